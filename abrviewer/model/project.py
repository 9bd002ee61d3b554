"""A study in memory: its traces, its settings and every source's work."""

import copy
import secrets
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from msgspec.structs import asdict, replace
from numpy.typing import ArrayLike

from abrviewer.model import parts
from abrviewer.model import rows as row_tables
from abrviewer.model.decisions import Decision, DisputeKey
from abrviewer.model.edits import (
    AddTrace,
    Change,
    Edit,
    LogEntry,
    RenameExaminer,
    SetAnnotation,
    SetFields,
    SetSettings,
)
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Lesson, Teaching
from abrviewer.model.lineage import displacements, lineage
from abrviewer.model.review import MAX_NOTE_LENGTH, Annotation, Result, State
from abrviewer.model.revisions import NOTHING, Key, Kind, Revisions
from abrviewer.model.rows import Rows
from abrviewer.model.settings import Settings
from abrviewer.model.source import AUTO, RESERVED, TRUTH, Source, examiner_name, name_key
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Bools, Floats, Ints

MAX_TRACES = 1_000_000
_DERIVED = ("delays_ms", "signs", "displaced", "included", "all_series", "by_subject")


def new_id() -> int:
    return secrets.randbits(62) + 1


def now_us() -> int:
    return time.time_ns() // 1000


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
        self._own_proposals: dict[str, tuple[int, Source]] = {}  # by examiner, each with its epoch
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
        named = {trace.name: trace for trace in self.traces}
        fresh: dict[str, Trace] = {}
        for trace in traces:
            if trace.id in self.positions or trace.id in fresh or _same(trace, named.get(trace.name)):
                continue
            if trace.name in named:
                trace = replace(trace, name=_free_name(trace, named))
            fresh[trace.id] = named[trace.name] = trace
        first = len(self.traces)
        if first + len(fresh) > MAX_TRACES:
            raise EditRefused(f"A project can hold at most {MAX_TRACES:,} traces.")
        if fresh:
            displaced = self.displaced
            for source in self.sources.values():
                source.grow(first + len(fresh))
            self.traces += fresh.values()
            self.positions.update(zip(fresh, range(first, len(self.traces)), strict=True))
            self._traces_changed()
            if first:
                self._outdate_series([*range(first, len(self.traces)), *displaced.keys() ^ self.displaced])
        return list(range(first, len(self.traces)))

    def positions_of(self, traces: Sequence[Trace]) -> list[int]:
        """Where traces that were offered to `add_traces` are, whether they were new or not."""
        named = {trace.name: position for position, trace in enumerate(self.traces)}
        return [self.positions[t.id] if t.id in self.positions else named[t.name] for t in traces]

    def replace_traces(self, traces: Sequence[Trace]) -> None:
        """Take new descriptions of known traces. Their results and their series' proposals expire."""
        positions = [self.positions[trace.id] for trace in traces]
        displaced = self.displaced
        self._outdate_series(positions)
        for position, trace in zip(positions, traces, strict=True):
            self.traces[position] = trace
        self._traces_changed()
        self._outdate_series([*positions, *displaced.keys() ^ self.displaced])
        self.outdate(positions)

    @cached_property
    def delays_ms(self) -> Floats:
        return np.array([t.fields.delay_ms for t in self.traces], float) + self.settings.protocol.delay_ms

    @cached_property
    def signs(self) -> Ints:
        inverted = np.array([t.fields.inverted for t in self.traces], bool)
        return np.where(inverted != self.settings.protocol.inverted, -1, 1)

    @cached_property
    def displaced(self) -> dict[int, int]:
        """The traces that are counted through a sum, each with the position of that sum."""
        return displacements(self.traces, self.positions)

    @cached_property
    def included(self) -> Bools:
        """The traces that count, in series, statistics and exports. Nothing else decides this."""
        fields = (trace.fields for trace in self.traces)
        counted = np.array([not (f.excluded or f.removed or f.is_difference) for f in fields], bool)
        counted[list(self.displaced)] = False
        return counted

    def lineage(self, position: int) -> set[int]:
        return lineage(self.traces, self.positions, position)

    def parents(self, position: int) -> list[int]:
        return [self.positions[parent] for parent in self.traces[position].parents]

    @cached_property
    def all_series(self) -> dict[object, list[int]]:
        """Level series from the highest level down. A trace with no subject or level is in none."""
        found = defaultdict(list)
        for position in np.flatnonzero(self.included).tolist():
            trace = self.traces[position]
            fields = trace.fields
            if fields.in_series and not trace.hump:
                found[fields.series].append((-(fields.level_db or 0), position))
        return {key: [position for _, position in sorted(members)] for key, members in found.items()}

    @cached_property
    def by_subject(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for position, trace in enumerate(self.traces):
            found[trace.fields.subject].append(position)
        return {subject: positions for subject, positions in found.items() if subject}

    def derive(self) -> None:
        """Work out now what is otherwise worked out on first use, which takes a moment in a large study."""
        for name in _DERIVED:
            getattr(self, name)

    def series(self, position: int) -> list[int]:
        members = self.all_series.get(self.traces[position].fields.series, [])
        return members if position in members else [position]

    # ---- Reviews

    @property
    def examiners(self) -> list[str]:
        return sorted(name for name, s in self.sources.items() if name not in RESERVED and s.covered.any())

    def marked(self) -> Bools:
        """The traces that any examiner has worked on."""
        found = np.zeros(len(self.traces), bool)
        for name in self.examiners:
            found |= self.sources[name].covered
        return found

    def spelled(self, typed: str) -> str:
        """A valid examiner's name, as the project knows it now."""
        return self.present_name(examiner_name(typed))

    def present_name(self, name: str) -> str:
        """Of a source that once had this name, in any letter case."""
        if name in self.sources:
            return name
        known = self.renamed | {present: present for present in self.sources}
        return next((known[each] for each in reversed(known) if name_key(each) == name_key(name)), name)

    def first_name(self, examiner: str) -> str:
        """What they were called before any renaming, which is the same in every copy."""
        return next((first for first, present in self.renamed.items() if present == examiner), examiner)

    def is_name_free(self, name: str, examiner: str) -> bool:
        """Whether the examiner can take that name without being mistaken for another."""
        holder = self.spelled(name)
        has_worked = holder in self.sources and len(self.sources[holder].versions()) > 0
        return holder == examiner or not (has_worked or holder in self.renamed.values())

    def rename(self, old: str, new: str) -> None:
        self.renamed[self.first_name(old)] = new
        source = self.sources.pop(old, None)
        self.sources = {name: each for name, each in self.sources.items() if name_key(name) != name_key(new)}
        if source:
            self.sources[new] = source
        self.epoch += 1

    def source(self, name: str) -> Source:
        if name not in self.sources:
            self.sources[name] = Source.empty(len(self.traces))
        return self.sources[name]

    def shown(self, rows: Rows, positions: ArrayLike) -> Rows:
        """A copy of stored rows, as latencies and in the polarity now set."""
        at = np.asarray(positions, np.intp)
        return row_tables.convert(rows.copy(), -self.delays_ms[at], self.signs[at])

    def stored(self, rows: Rows, positions: ArrayLike) -> Rows:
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
        """What the teaching of `auto` or of an examiner is kept under. No renaming changes it."""
        return name_key(self.first_name(pupil))

    def teaching_of(self, pupil: str) -> Teaching | None:
        teaching = self.settings.teachings.get(self.pupil_key(pupil))
        if teaching and teaching.study_id == self.study_id:
            return teaching.at_delay(self.settings.protocol.delay_ms)
        return teaching

    def may_reach(self, teaching: Teaching, examiner: str) -> bool:
        """Marks made in this study shape no examiner's proposals but their maker's."""
        return teaching.study_id != self.study_id or name_key(teaching.teacher) == self.pupil_key(examiner)

    def taught_lessons(self, pupil: str, instead: Teaching | None = None) -> tuple[Lesson, ...]:
        """The pupil's own, or those of `instead`; and for other sounds, what they may have of `auto`'s."""
        shared = self.teaching_of(AUTO)
        lessons: list[Lesson] = []
        for teaching in (
            instead or self.teaching_of(pupil),
            shared if shared and self.may_reach(shared, pupil) else None,
        ):
            if teaching and teaching.species is self.settings.protocol.species:
                known = {lesson.sound for lesson in lessons}
                lessons += [lesson for lesson in teaching.lessons if lesson.sound not in known]
        return tuple(lessons)

    def has_own_proposals(self, examiner: str) -> bool:
        return self.taught_lessons(examiner) != self.taught_lessons(AUTO)

    def proposals_for(self, examiner: str) -> Source:
        """What an examiner is shown where they have done nothing yet.

        Their own proposals are kept apart from their reviews, so that nothing can count them as their
        work. They follow from the teachings, and are computed again when needed rather than saved.
        """
        if not self.has_own_proposals(examiner):
            return self.sources[AUTO]
        if examiner not in self._own_proposals or self._own_proposals[examiner][0] != self.epoch:
            self._own_proposals[examiner] = self.epoch, Source.empty(len(self.traces))
        return self._own_proposals[examiner][1]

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
        """An edit that is later than all it replaces, even if this computer's clock is behind."""
        time_us, changes = now_us(), tuple(changes)
        own = self.sources.get(self.present_name(author))
        for change in changes:
            if isinstance(change, SetAnnotation) and own:
                standing = own.annotations[self.positions[change.trace]]
                time_us = max(time_us, int(standing["time_us"]) + 1)
            elif isinstance(change, SetFields | AddTrace) and change.trace in self.positions:
                time_us = max(time_us, self.traces[self.positions[change.trace]].fields_time_us + 1)
            elif isinstance(change, Decision) and change.key in self.standing_decisions:
                time_us = max(time_us, self.standing_decisions[change.key].time_us + 1)
        edit = Edit(new_id(), time_us, author, action, changes)
        self._check(edit)
        return edit

    def inverse(self, changes: Iterable[Change]) -> list[Change]:
        """What would undo `changes`, if they were applied now."""
        return [self._standing(change) for change in changes]

    def apply(self, edit: Edit) -> None:
        self._check(edit)
        marked = [change for change in edit.changes if isinstance(change, SetAnnotation)]
        if marked:
            self._record(edit, marked)
        for change in edit.changes:
            if isinstance(change, SetFields | AddTrace) and change.trace in self.positions:
                before = self.traces[self.positions[change.trace]].fields
                for name in parts.differing_fields(before, change.fields):
                    old, new = (parts.encoded(getattr(fields, name)) for fields in (before, change.fields))
                    self.revisions.record(Key(Kind.FIELD, change.trace, name), old, new, edit.id, edit.author)
        described = [
            replace(
                self.traces[self.positions[change.trace]], fields=change.fields, fields_time_us=edit.time_us
            )
            for change in edit.changes
            # Adding a trace that was removed brings it back, with its marks.
            if isinstance(change, SetFields | AddTrace) and change.trace in self.positions
        ]
        if added := [
            change.as_trace(edit.time_us) for change in edit.changes if isinstance(change, AddTrace)
        ]:
            self.add_traces(added)
        if described:
            self.replace_traces(described)
        for change in edit.changes:
            if isinstance(change, SetSettings):
                self._apply_settings(edit, change)
            elif isinstance(change, RenameExaminer):
                self._apply_name(edit, self.spelled(change.old), examiner_name(change.new))
        stamp = {"arbiter": edit.author, "time_us": edit.time_us, "edit": edit.id}
        self.record_decisions([replace(each, **stamp) for each in edit.changes if isinstance(each, Decision)])
        if len(marked) < len(edit.changes) or not edit.changes:
            self.log.append(LogEntry(edit.id, edit.time_us, edit.author, edit.action))

    def record_decisions(self, decisions: Sequence[Decision]) -> None:
        """Each was made in sight of the one that stands."""
        for decision in decisions:
            before, after = map(parts.decision_value, (self.standing_decisions.get(decision.key), decision))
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
        self.log.append(LogEntry(new_id(), now_us(), author, action))

    def add_to_log(self, entries: list[LogEntry]) -> None:
        united = {entry.id: entry for entry in entries + self.log}
        self.log = sorted(united.values(), key=lambda entry: (entry.time_us, entry.id))

    def edit_ids(self) -> set[int]:
        known = {entry.id for entry in self.log}
        for source in self.sources.values():
            known.update(source.annotations["revision"].tolist(), source.earlier["revision"].tolist())
        return known

    def _check(self, edit: Edit) -> None:
        for change in edit.changes:
            if isinstance(change, SetSettings):
                continue
            if isinstance(change, RenameExaminer):
                self._check_name(change)
                continue
            needed = change.parents if isinstance(change, AddTrace) else (change.trace,)
            if any(trace not in self.positions for trace in needed):
                raise EditRefused("The edit is for a trace that this project does not hold.")
            if isinstance(change, SetFields):
                trace = self.traces[self.positions[change.trace]]
                if trace.parents and change.fields.is_difference != trace.fields.is_difference:
                    raise EditRefused("A difference of polarities stays one, and a sum cannot become one.")
            if isinstance(change, SetAnnotation):
                if change.source != edit.author or change.source in RESERVED:
                    raise EditRefused(f"{edit.author} cannot change the marks of {change.source}.")
                if len(change.annotation.note) > MAX_NOTE_LENGTH:
                    raise EditRefused(f"A note can have at most {MAX_NOTE_LENGTH} characters.")

    def _check_name(self, change: RenameExaminer) -> None:
        examiner = self.spelled(change.old)
        if examiner not in self.sources:
            raise EditRefused(f"This project has no examiner called {change.old}.")
        if not self.is_name_free(change.new, examiner):
            raise EditRefused(f"“{change.new}” is, or was, another examiner's name. Choose another.")

    def _standing(self, change: Change) -> Change:
        if isinstance(change, RenameExaminer):
            return RenameExaminer(change.new, self.spelled(change.old))
        if isinstance(change, SetSettings):
            touched = (name for name, value in asdict(change).items() if value is not None)
            return SetSettings(**{name: getattr(self.settings, name) for name in touched})
        if isinstance(change, Decision):
            return self.standing_decisions.get(change.key, Decision(*change.key))
        if isinstance(change, AddTrace) and change.trace not in self.positions:
            return SetFields(change.trace, replace(change.fields, removed=True))
        position = self.positions[change.trace]
        if isinstance(change, SetFields | AddTrace):
            return SetFields(change.trace, self.traces[position].fields)
        before = self.annotation(self.present_name(change.source), position) or Annotation(state=State.NONE)
        return self.annotate(change.source, position, before)

    def _record(self, edit: Edit, changes: list[SetAnnotation]) -> None:
        rows = row_tables.pack_annotations([change.annotation for change in changes])
        row_tables.convert(rows, [change.delay_ms for change in changes], [change.sign for change in changes])
        rows["trace"] = [self.positions[change.trace] for change in changes]
        rows["revision"], rows["time_us"], rows["action"] = edit.id, edit.time_us, edit.action
        source = self.source(self.spelled(edit.author))
        rows["follows"] = source.annotations["revision"][rows["trace"]]
        source.record(rows)

    def _apply_name(self, edit: Edit, old: str, new: str) -> None:
        key = Key(Kind.EXAMINER, self.first_name(old))
        self.revisions.record(key, parts.encoded(old), parts.encoded(new), edit.id, edit.author)
        self.rename(old, new)

    def _apply_settings(self, edit: Edit, change: SetSettings) -> None:
        settings = replace(self.settings, **{k: v for k, v in asdict(change).items() if v is not None})
        before, after = parts.settings_values(self.settings), parts.settings_values(settings)
        for key in before | after:
            old, new = before.get(key, NOTHING), after.get(key, NOTHING)
            if old != new:
                self.revisions.record(key, old, new, edit.id, edit.author)
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Take new settings. Results that no longer follow from them expire."""
        before, modes = self.settings.protocol, self.settings.library
        teachings, shared = self.settings.teachings, self.taught_lessons(AUTO)
        self.settings = settings
        if settings.teachings != teachings:
            self.epoch += 1
        if self.taught_lessons(AUTO) != shared:
            self.sources[AUTO].results["current"] = 0
        redefined = any(self.settings.library.get(name, mode) != mode for name, mode in modes.items())
        if self.settings.protocol != before or redefined:
            self._traces_changed()
            self.outdate(slice(None))

    def _traces_changed(self) -> None:
        self.study_lessons_are_stale = True
        self.epoch += 1
        for name in _DERIVED:
            self.__dict__.pop(name, None)

    def outdate(self, positions: list[int] | slice) -> None:
        for name, source in self.sources.items():
            if name != TRUTH:
                source.results["current"][positions] = 0

    def _outdate_series(self, positions: Iterable[int]) -> None:
        for key in {self.traces[position].fields.series for position in positions}:
            self.sources[AUTO].results["current"][self.all_series.get(key, [])] = 0


def _same(trace: Trace, other: Trace | None) -> bool:
    """An export that comes back has lost the label in its id, but not its name and samples."""
    return (
        other is not None
        and not trace.parents
        and abs(trace.start_ms - other.start_ms) < 1e-4
        and abs(trace.step_ms / other.step_ms - 1) < 1e-5
        and np.array_equal(trace.samples_uv, other.samples_uv, equal_nan=True)
    )


def _free_name(trace: Trace, taken: dict[str, Trace]) -> str:
    stem = trace.file.rsplit(".", 1)[0]
    if stem and taken[trace.name].file != trace.file and f"{trace.name} ({stem})" not in taken:
        return f"{trace.name} ({stem})"
    numbered = (f"{trace.name} #{number}" for number in range(2, 100))
    return next((name for name in numbered if name not in taken), f"{trace.name} #{trace.id[:8]}")
