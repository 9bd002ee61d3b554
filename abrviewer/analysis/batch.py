"""Bringing a project's proposals and fits up to date, a batch at a time.

A batch carries all that it needs, so it can be computed on another thread while the project changes.
"""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from abrviewer.analysis.detection.detect import detect
from abrviewer.analysis.evaluate import evaluate
from abrviewer.analysis.picking.anyway import expected_v_ms
from abrviewer.analysis.picking.propose import propose
from abrviewer.analysis.picking.study_lessons import renew_study_lessons
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.lesson import Lesson
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.response import Response
from abrviewer.model.rows import DETECTION_COLUMNS, Rows
from abrviewer.model.settings import Settings
from abrviewer.model.source import AUTO, TRUTH
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Ints, Wave

BATCH_TRACES = 400
_BATCH_SAMPLES = 2_000_000
WORKERS = min(os.cpu_count() or 1, 4)

Outcome = tuple[Rows, Rows | None]  # the results, and the marks if they were proposed


@dataclass(frozen=True)
class Batch:
    source: str
    positions: Ints
    traces: list[Trace]
    series: list[range]
    marks: Rows | None  # None if they are to be proposed, for `auto` or for one examiner
    settings: Settings
    epoch: int
    study_lessons: tuple[Lesson, ...]
    taught: tuple[Lesson, ...]

    def detect(self, prepared: Prepared) -> Rows:
        """No one's marks play a part, since the answer holds for every source."""
        return detect(prepared, self.series, self.settings.protocol, self.study_lessons)

    def propose(self, prepared: Prepared, response: np.ndarray) -> Rows:
        lessons = self.study_lessons + self.taught
        return propose(prepared, self.series, response, self.settings.protocol, lessons)

    def compute(self) -> Outcome:
        prepared = Prepared.of(self.traces, self.settings.protocol)
        if self.marks is not None:
            return evaluate(prepared, self.marks, self.settings), None
        protocol = self.settings.protocol
        detected = self.detect(prepared)
        proposals = self.propose(prepared, detected["response"])
        results = evaluate(prepared, proposals, self.settings)
        results[list(DETECTION_COLUMNS)] = detected
        fields = [trace.fields for trace in self.traces]
        expected_ms = expected_v_ms(fields, self.series, proposals["peak_ms"][:, Wave.V], protocol)
        results["expected_v_ms"] = np.where(
            detected["response"] == Response.INCONCLUSIVE, expected_ms, np.nan
        )
        return results, proposals

    def deliver(self, project: Project, outcome: Outcome) -> None:
        """Keep what still applies: the protocol or the marks may have changed meanwhile."""
        results, proposals = outcome
        if project.epoch != self.epoch:
            return
        if proposals is not None:
            project.store_proposals(self.source, self.positions, results, proposals)
        elif self.marks is not None:
            revisions = project.sources[self.source].annotations["revision"][self.positions]
            same = revisions == self.marks["revision"]
            project.store(self.source, self.positions[same], results[same])


def batches(
    project: Project, source: str, positions: Iterable[int], size: int = BATCH_TRACES
) -> Iterator[Batch]:
    return _batches(project, source, positions, size, proposing=source == AUTO)


def proposal_batches(
    project: Project, examiner: str, positions: Iterable[int], size: int = BATCH_TRACES
) -> Iterator[Batch]:
    return _batches(project, examiner, positions, size, proposing=True)


def _batches(
    project: Project, source: str, positions: Iterable[int], size: int, proposing: bool
) -> Iterator[Batch]:
    """Proposals depend on the whole level series, so a series is never split."""
    members: list[int] = []
    series: list[range] = []
    seen: set[int] = set()
    samples = 0
    for position in positions:
        if position in seen:
            continue
        group = project.series(position) if proposing else [position]
        seen.update(group)
        if len(group) > 1:
            series.append(range(len(members), len(members) + len(group)))
        members += group
        samples += len(group) * len(project.traces[position].samples_uv)
        if len(members) >= size or samples >= _BATCH_SAMPLES:
            yield _batch(project, source, members, series, proposing)
            members, series, samples = [], [], 0
    if members:
        yield _batch(project, source, members, series, proposing)


def outdated(project: Project) -> dict[str, Ints]:
    renew_study_lessons(project)
    by_source = {name: project.outdated(name) for name in project.sources if name != TRUTH}
    return {name: positions for name, positions in by_source.items() if len(positions)}


def refresh(project: Project, progress: Progress = silent) -> int:
    """Compute whatever is missing or outdated, and return how many reviews that was."""
    work = outdated(project)
    total, done = sum(map(len, work.values())), 0
    waiting = (
        batch for name, positions in work.items() for batch in batches(project, name, positions.tolist())
    )
    running: deque[tuple[Batch, Future[Outcome]]] = deque()
    with ThreadPoolExecutor(WORKERS) as pool:
        while True:
            while len(running) <= WORKERS and (batch := next(waiting, None)):
                running.append((batch, pool.submit(batch.compute)))
            if not running:
                return total
            batch, future = running.popleft()
            batch.deliver(project, future.result())
            done += len(batch.positions)
            progress(min(done, total), total)


def refresh_traces(project: Project, source: str, positions: Iterable[int]) -> None:
    """Compute a few traces' results now, if they are outdated."""
    renew_study_lessons(project)
    table = project.source(source)
    stale = [
        position
        for position in positions
        if not table.results["current"][position] and (source == AUTO or table.annotations["state"][position])
    ]
    for batch in batches(project, source, stale if source != TRUTH else []):
        batch.deliver(project, batch.compute())


def outdated_proposals(project: Project, examiner: str) -> Ints:
    """Of the proposals that an examiner does not share with `auto`."""
    if not project.has_own_proposals(examiner):
        return np.zeros(0, np.intp)
    wanted = project.included & (project.proposals_for(examiner).results["current"] == 0)
    if examiner in project.sources:
        wanted &= ~project.sources[examiner].covered
    return np.flatnonzero(wanted)


def refresh_proposal(project: Project, examiner: str, position: int) -> None:
    renew_study_lessons(project)
    if not project.proposals_for(examiner).results["current"][position]:
        for batch in proposal_batches(project, examiner, [position]):
            batch.deliver(project, batch.compute())


def add_detection(project: Project) -> None:
    """For proposals from before there was detection. They and their fits stay as they are."""
    results = project.sources[AUTO].results
    for batch in batches(project, AUTO, np.flatnonzero(results["current"]).tolist()):
        protocol = batch.settings.protocol
        detected = detect(Prepared.of(batch.traces, protocol), batch.series, protocol)
        for name in DETECTION_COLUMNS:
            results[name][batch.positions] = detected[name]


def _batch(project: Project, source: str, members: list[int], series: list[range], proposing: bool) -> Batch:
    at = np.array(members, np.intp)
    marks = None if proposing else project.shown(project.sources[source].annotations[at], at)
    return Batch(
        source,
        at,
        [project.traces[p] for p in members],
        series,
        marks,
        project.settings,
        project.epoch,
        project.study_lessons,
        project.taught_lessons(source) if proposing else (),
    )
