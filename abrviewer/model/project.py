"""A study in memory: its traces, its settings and every source's work.

`Project` holds the state and knows what expires when. The rules lie beside it: admission.py, indexes.py,
examiner_names.py, taught.py and editing/.
"""

import copy
import secrets
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abrviewer.model import examiner_names, indexes, parts, stamps, taught
from abrviewer.model import rows as row_tables
from abrviewer.model.admission import new_traces
from abrviewer.model.decisions import Decision, DisputeKey
from abrviewer.model.editing.applying import apply_edit
from abrviewer.model.editing.drafting import draft_edit
from abrviewer.model.editing.inverting import inverse_of
from abrviewer.model.edits import (
    Change,
    Edit,
    LogEntry,
    SetAnnotation,
)
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Lesson, Teaching
from abrviewer.model.lineage import displacements, lineage
from abrviewer.model.review import Annotation, Result, State
from abrviewer.model.revisions import Revisions
from abrviewer.model.rows import Rows
from abrviewer.model.settings import Settings
from abrviewer.model.source import AUTO, RESERVED, TRUTH, Source, examiner_name
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Bools, Floats, Ints

MAX_TRACES = 1_000_000
_CACHED_INDEXES = ("delays_ms", "signs", "displaced", "included", "all_series", "by_subject")


class _OwnProposals(NamedTuple):
    epoch: int  # the project's, for as long as they apply
    proposals: Source


class Project:
    """Traces keep their position for the life of the object, and sources' rows follow that order."""

    def __init__(self, settings: Settings, study_id: str = "") -> None:
        self.study_id = study_id or secrets.token_hex(8)
        self.settings = settings
        self.traces: list[Trace] = []
        self.positions: dict[str, int] = {}
        self.sources = {AUTO: Source.empty(0)}
        self.log: list[LogEntry] = []
        self.decisions: list[Decision] = []
        self.standing_decisions: dict[DisputeKey, Decision] = {}
        self.revisions = Revisions()
        self.renamed: dict[str, str] = {}  # from an examiner's first name in the study to their present one
        self.study_lessons: tuple[Lesson, ...] = ()  # what the proposals have learned from the study's ears
        self.study_lessons_are_stale = True
        self._own_proposals: dict[str, _OwnProposals] = {}  # by examiner
        self.epoch = 0  # grows whenever results computed a moment ago may no longer apply

    def copy(self) -> "Project":
        """To be changed without changing this one. Samples never change, so they are shared."""
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        twin.sources = {name: source.copy() for name, source in self.sources.items()}
        return twin

    def exchange(self, other: "Project") -> None:
        """Swap contents, so that all who hold this object see a merge, or see it undone."""
        self.epoch = other.epoch = max(self.epoch, other.epoch) + 1
        self.__dict__, other.__dict__ = other.__dict__, self.__dict__

    # ---- Traces

    def add_traces(self, traces: Iterable[Trace]) -> list[int]:
        """Add those that are new, under unique names, and return their positions."""
        admitted = new_traces(traces, self.traces)
        if not admitted:
            return []
        count_before, count = len(self.traces), len(self.traces) + len(admitted)
        if count > MAX_TRACES:
            raise EditRefused(f"A project can hold at most {MAX_TRACES:,} traces.")
        displaced_before = self.displaced
        for source in self.sources.values():
            source.grow(count)
        added = list(range(count_before, count))
        self.traces += admitted
        self.positions.update({self.traces[position].id: position for position in added})
        self._traces_changed()
        if count_before:
            self._outdate_series([*added, *displaced_before.keys() ^ self.displaced])
        return added

    def trace_with_id(self, trace_id: str) -> Trace:
        return self.traces[self.positions[trace_id]]

    def positions_of(self, traces: Sequence[Trace]) -> list[int]:
        """Where traces that were offered to `add_traces` are, whether they were new or not."""
        named = {trace.name: position for position, trace in enumerate(self.traces)}
        return [self.positions[t.id] if t.id in self.positions else named[t.name] for t in traces]

    def replace_traces(self, traces: Sequence[Trace]) -> None:
        """Take new descriptions of known traces. Their results and their series' proposals expire."""
        positions = [self.positions[trace.id] for trace in traces]
        displaced_before = self.displaced
        self._outdate_series(positions)
        for position, trace in zip(positions, traces, strict=True):
            self.traces[position] = trace
        self._traces_changed()
        self._outdate_series([*positions, *displaced_before.keys() ^ self.displaced])
        self.outdate(positions)

    # ---- Indexes, worked out on first use and dropped when the traces or the protocol change

    @cached_property
    def delays_ms(self) -> Floats:
        return indexes.delays_ms(self.traces, self.settings.protocol)

    @cached_property
    def signs(self) -> Ints:
        return indexes.signs(self.traces, self.settings.protocol)

    @cached_property
    def displaced(self) -> dict[int, int]:
        """The traces that are counted through a sum, each with the position of that sum."""
        return displacements(self.traces, self.positions)

    @cached_property
    def included(self) -> Bools:
        """The traces that count, in series, statistics and exports. Nothing else decides this."""
        return indexes.included(self.traces, self.displaced)

    def lineage(self, position: int) -> set[int]:
        return lineage(self.traces, self.positions, position)

    def parents(self, position: int) -> list[int]:
        return [self.positions[parent] for parent in self.traces[position].parents]

    @cached_property
    def all_series(self) -> dict[object, list[int]]:
        """Level series from the highest level down. A trace with no subject or level is in none."""
        return indexes.level_series(self.traces, self.included)

    @cached_property
    def by_subject(self) -> dict[str, list[int]]:
        return indexes.by_subject(self.traces)

    def derive(self) -> None:
        """Work out now what is otherwise worked out on first use, which takes a moment in a large study."""
        for name in _CACHED_INDEXES:
            getattr(self, name)

    def series(self, position: int) -> list[int]:
        members = self.all_series.get(self.traces[position].fields.series, [])
        return members if position in members else [position]

    # ---- Examiners

    @property
    def examiners(self) -> list[str]:
        return sorted(
            name for name, source in self.sources.items() if name not in RESERVED and source.covered.any()
        )

    def marked(self) -> Bools:
        """The traces that any examiner has worked on."""
        marked = np.zeros(len(self.traces), bool)
        for name in self.examiners:
            marked |= self.sources[name].covered
        return marked

    def spelled(self, typed: str) -> str:
        """A valid examiner's name, as the project knows it now."""
        return self.present_name(examiner_name(typed))

    def present_name(self, name: str) -> str:
        return examiner_names.present_name(self, name)

    def first_name(self, examiner: str) -> str:
        return examiner_names.first_name(self, examiner)

    def rename(self, old: str, new: str) -> None:
        examiner_names.rename(self, old, new)

    # ---- Reviews

    def source(self, name: str) -> Source:
        if name not in self.sources:
            self.sources[name] = Source.empty(len(self.traces))
        return self.sources[name]

    def shown(self, rows: Rows, positions: ArrayLike) -> Rows:
        """A copy of stored rows, as latencies and in the polarity now set."""
        at = np.asarray(positions, np.intp)
        return row_tables.convert(rows.copy(), -self.delays_ms[at], self.signs[at])

    def stored(self, rows: Rows, positions: ArrayLike) -> Rows:
        """The reverse of `shown`."""
        at = np.asarray(positions, np.intp)
        return row_tables.convert(rows.copy(), self.delays_ms[at], self.signs[at])

    def annotations(self, source: str, positions: ArrayLike) -> list[Annotation]:
        at = np.asarray(positions, np.intp)
        return row_tables.unpack_annotations(self.shown(self.source(source).annotations[at], at))

    def annotation(self, source: str, position: int) -> Annotation | None:
        if source not in self.sources or self.sources[source].annotations["state"][position] == State.NONE:
            return None
        return self.annotations(source, [position])[0]

    def result(self, source: str, position: int) -> Result | None:
        """None unless it follows from the present marks and protocol."""
        if source not in self.sources or not self.sources[source].results["current"][position]:
            return None
        return row_tables.unpack_results(self.shown(self.sources[source].results[[position]], [position]))[0]

    def current_results(self, source: str, positions: Ints) -> Rows:
        """As shown, and blank where outdated."""
        rows = self.shown(self.sources[source].results[positions], positions)
        rows[rows["current"] == 0] = row_tables.blank(row_tables.RESULT, 1)
        return rows

    def column(self, source: str, name: str) -> Rows:
        """A column of a source for all traces, with times as latencies and outdated results missing."""
        table = self.sources[source]
        computed = name in row_tables.columns_of(row_tables.RESULT)
        values = np.array((table.results if computed else table.annotations)[name])
        if computed:
            values[table.results["current"] == 0] = np.nan if values.dtype.kind == "f" else 0
        return row_tables.shifted(values, -self.delays_ms) if name in row_tables.TIMES else values

    def outdated(self, source: str) -> Ints:
        """The traces whose results are missing or no longer follow from the marks and protocol."""
        table = self.sources[source]
        wanted = self.included if source == AUTO else self.included & table.covered
        return np.flatnonzero(wanted & (table.results["current"] == 0))

    def store(self, source: str, positions: ArrayLike, results: Rows, marks: Rows | None = None) -> None:
        """Keep computed results, and for the program's own sources the marks that they belong to."""
        if marks is not None and source not in RESERVED:
            raise EditRefused(f"Only {source} can change the marks of {source}.")
        self._keep(self.source(source), np.asarray(positions, np.intp), results, marks)

    def _keep(self, table: Source, at: Ints, results: Rows, marks: Rows | None) -> None:
        if marks is not None:
            table.annotations[at] = self.stored(marks, at)
            table.annotations["trace"][at] = at
        table.results[at] = self.stored(results, at)

    # ---- Proposals that have learned from marks

    def pupil_key(self, pupil: str) -> str:
        return taught.pupil_key(self, pupil)

    def teaching_of(self, pupil: str) -> Teaching | None:
        return taught.teaching_of(self, pupil)

    def may_reach(self, teaching: Teaching, examiner: str) -> bool:
        return taught.may_reach(self, teaching, examiner)

    def taught_lessons(self, pupil: str, instead: Teaching | None = None) -> tuple[Lesson, ...]:
        return taught.lessons_for(self, pupil, instead)

    def has_own_proposals(self, examiner: str) -> bool:
        return self.taught_lessons(examiner) != self.taught_lessons(AUTO)

    def proposals_for(self, examiner: str) -> Source:
        """What an examiner is shown where they have done nothing yet.

        Their own proposals are kept apart from their reviews, so that nothing can count them as their
        work. They follow from the teachings, and are computed again when needed rather than saved.
        """
        if not self.has_own_proposals(examiner):
            return self.sources[AUTO]
        own = self._own_proposals.get(examiner)
        if own is None or own.epoch != self.epoch:
            own = self._own_proposals[examiner] = _OwnProposals(self.epoch, Source.empty(len(self.traces)))
        return own.proposals

    def store_proposals(self, examiner: str, positions: Ints, results: Rows, marks: Rows) -> None:
        self._keep(self.proposals_for(examiner), positions, results, marks)

    def proposal(self, examiner: str, position: int) -> Annotation:
        rows = self.proposals_for(examiner).annotations[[position]]
        return row_tables.unpack_annotations(self.shown(rows, [position]))[0]

    def proposal_result(self, examiner: str, position: int) -> Result:
        rows = self.proposals_for(examiner).results[[position]]
        return row_tables.unpack_results(self.shown(rows, [position]))[0]

    # ---- Edits

    def annotate(self, source: str, position: int, annotation: Annotation) -> SetAnnotation:
        delay, sign = float(self.delays_ms[position]), int(self.signs[position])
        return SetAnnotation(source, self.traces[position].id, annotation, delay, sign)

    def draft(self, author: str, action: str, changes: Iterable[Change]) -> Edit:
        return draft_edit(self, author, action, changes)

    def inverse(self, changes: Iterable[Change]) -> list[Change]:
        """What would undo `changes`, if they were applied now."""
        return [inverse_of(self, change) for change in changes]

    def apply(self, edit: Edit) -> None:
        apply_edit(self, edit)

    # ---- Decisions and the log

    def record_decisions(self, decisions: Sequence[Decision]) -> None:
        """Each was made in sight of the one that stands."""
        for decision in decisions:
            before = parts.decision_value(self.standing_decisions.get(decision.key))
            after = parts.decision_value(decision)
            key = parts.decision_key(decision.key)
            self.revisions.record(key, before, after, decision.edit, decision.arbiter)
            self.decide([decision])

    def decide(self, decisions: Sequence[Decision]) -> None:
        """Keep them all. For each landmark the latest stands."""
        self.decisions += decisions
        for decision in decisions:
            if decision.order >= self.standing_decisions.get(decision.key, decision).order:
                self.standing_decisions[decision.key] = decision

    def remark(self, author: str, action: str) -> None:
        self.log.append(LogEntry(stamps.new_id(), stamps.now_us(), author, action))

    def add_to_log(self, entries: list[LogEntry]) -> None:
        united = {entry.id: entry for entry in entries + self.log}
        self.log = sorted(united.values(), key=lambda entry: (entry.time_us, entry.id))

    def edit_ids(self) -> set[int]:
        known = {entry.id for entry in self.log}
        for source in self.sources.values():
            known.update(source.annotations["revision"].tolist(), source.earlier["revision"].tolist())
        return known

    # ---- What expires when

    def configure(self, settings: Settings) -> None:
        """Take new settings. Results that no longer follow from them expire."""
        before, auto_lessons_before = self.settings, self.taught_lessons(AUTO)
        self.settings = settings
        if settings.teachings != before.teachings:
            self.epoch += 1
        if self.taught_lessons(AUTO) != auto_lessons_before:
            self.sources[AUTO].results["current"] = 0
        mode_redefined = any(
            settings.library.get(name, mode) != mode for name, mode in before.library.items()
        )
        if settings.protocol != before.protocol or mode_redefined:
            self._traces_changed()
            self.outdate(slice(None))

    def _traces_changed(self) -> None:
        self.study_lessons_are_stale = True
        self.epoch += 1
        for name in _CACHED_INDEXES:
            self.__dict__.pop(name, None)

    def outdate(self, positions: list[int] | slice) -> None:
        for name, source in self.sources.items():
            if name != TRUTH:
                source.results["current"][positions] = 0

    def _outdate_series(self, positions: Iterable[int]) -> None:
        for key in {self.traces[position].fields.series for position in positions}:
            self.sources[AUTO].results["current"][self.all_series.get(key, [])] = 0
