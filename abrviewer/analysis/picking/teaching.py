"""Learning from a source's confirmed marks, and trying out what that would change."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from abrviewer.analysis.batch import Batch, proposal_batches
from abrviewer.analysis.picking.learning import LEAST_FROM_MARKS, learn
from abrviewer.analysis.picking.taught import kind_of
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import EditRefused
from abrviewer.model.lesson import Lesson, Teaching
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.rows import Rows
from abrviewer.model.waves import Bools, Ints, Origin, Status, Wave

_MOST_PER_KIND = 200  # of the latest traces; more would hardly move a median
_SAME_MS = 1e-6


def corrected_count(project: Project, source: str) -> int:
    """The traces on which a source has a peak that is not the program's."""
    if source not in project.sources:
        return 0
    table = project.sources[source]
    own = (table.annotations["origin"] >= Origin.PLACED) & (table.annotations["status"] == Status.PRESENT)
    return int(np.count_nonzero(own.any(axis=1) & table.covered & project.included))


def teaching_from(project: Project, source: str) -> Teaching:
    """From peaks that were placed, imported or accepted. One that is only proposed teaches nothing."""
    table, protocol = project.sources[source], project.settings.protocol
    marks = table.annotations
    confirmed = (marks["origin"] != Origin.PROPOSED) & (marks["status"] == Status.PRESENT)
    usable = np.flatnonzero(confirmed[:, [Wave.I, Wave.V]].any(axis=1) & table.covered & project.included)
    kinds = defaultdict(list)
    for position in usable[np.argsort(marks["time_us"][usable], kind="stable")].tolist():
        if not (trace := project.traces[position]).hump:
            kinds[kind_of(trace.fields)].append(position)
    at = sorted(position for positions in kinds.values() for position in positions[-_MOST_PER_KIND:])
    lessons: tuple[Lesson, ...] = ()
    if at:
        peak_ms = np.where(confirmed[at], project.shown(marks[at], at)["peak_ms"], np.nan)
        prepared = Prepared.of([project.traces[position] for position in at], protocol)
        lessons = learn(prepared, peak_ms, protocol.species, from_marks=True)
    lessons = tuple(lesson for lesson in lessons if lesson.first or lesson.fifth)
    if not lessons:
        raise EditRefused(
            f"{source} has too few marks to learn from. It takes a confirmed wave I or V on at least "
            f"{LEAST_FROM_MARKS} traces of one stimulus and rate."
        )
    teacher, corrected = project.first_name(source), corrected_count(project, source)
    return Teaching(teacher, project.study_id, protocol.species, lessons, corrected, protocol.delay_ms)


def teach(project: Project, pupil: str, teaching: Teaching | None) -> SetSettings:
    """The change after which the proposals of `auto`, or of one examiner, follow a teaching, or none."""
    key = project.pupil_key(pupil)
    others = {name: each for name, each in project.settings.teachings.items() if name != key}
    return SetSettings(teachings=others if teaching is None else others | {key: teaching})


def untouched(project: Project, examiner: str) -> Ints:
    """The traces on which an examiner sees the proposals, having done nothing there yet."""
    return np.flatnonzero(project.included & ~project.sources[examiner].covered)


@dataclass(frozen=True)
class Standing:
    """The proposals that some traces have now."""

    response: np.ndarray
    marks: Rows


def _standing(project: Project, examiner: str, at: Ints) -> Standing | None:
    table = project.proposals_for(examiner)
    if not table.results["current"][at].all():
        return None
    return Standing(table.results["response"][at], project.shown(table.annotations[at], at))


@dataclass(frozen=True)
class Trial:
    """It carries all that it needs, so it can run on another thread while the examiner works."""

    teaching: Teaching
    positions: Ints
    batches: list[Batch]
    lessons: tuple[Lesson, ...]
    standing: list[Standing | None]  # per batch; None where the proposals have yet to be made

    @classmethod
    def of(cls, project: Project, examiner: str, most_traces: int | None = None) -> "Trial":
        teaching, positions = teaching_from(project, examiner), untouched(project, examiner)[:most_traces]
        batches = list(proposal_batches(project, examiner, positions.tolist()))
        standing = [_standing(project, examiner, batch.positions) for batch in batches]
        return cls(teaching, positions, batches, project.taught_lessons(examiner, teaching), standing)

    def changed(self, progress: Progress = silent) -> Ints:
        """The traces on which a wave that the study marks would move, appear or go."""
        changed = [np.zeros(0, np.intp)]
        for done, (batch, standing) in enumerate(zip(self.batches, self.standing, strict=True)):
            progress(done, len(self.batches))
            prepared = Prepared.of(batch.traces, batch.settings.protocol)
            response = standing.response if standing else batch.detect(prepared)["response"]
            before = standing.marks if standing else batch.propose(prepared, response)
            after = replace(batch, taught=self.lessons).propose(prepared, response)
            changed.append(
                batch.positions[_differ(before, after)[:, batch.settings.options.waves].any(axis=1)]
            )
        return np.intersect1d(np.concatenate(changed), self.positions)


def _differ(before: Rows, after: Rows) -> Bools:
    moved = np.abs(before["peak_ms"] - after["peak_ms"]) > _SAME_MS
    return np.asarray(moved | (before["status"] != after["status"]))
