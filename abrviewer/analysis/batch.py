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
from abrviewer.analysis.prepared import Prepared
from abrviewer.analysis.study_lessons import renew_study_lessons
from abrviewer.model.lesson import Lesson
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.records import DETECTION_COLUMNS, Rows
from abrviewer.model.response import Response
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
    marks: Rows | None
    settings: Settings
    epoch: int
    lessons: tuple[Lesson, ...]

    def compute(self) -> Outcome:
        prepared = Prepared.of(self.traces, self.settings.protocol)
        if self.marks is not None:
            return evaluate(prepared, self.marks, self.settings), None
        protocol = self.settings.protocol
        detected = detect(prepared, self.series, protocol, self.lessons)
        proposals = propose(prepared, self.series, detected["response"], protocol, self.lessons)
        results = evaluate(prepared, proposals, self.settings)
        results[list(DETECTION_COLUMNS)] = detected
        fields = [trace.fields for trace in self.traces]
        expected_ms = expected_v_ms(fields, self.series, proposals["peak_ms"][:, Wave.V], protocol.species)
        results["expected_v_ms"] = np.where(
            detected["response"] == Response.INCONCLUSIVE, expected_ms, np.nan
        )
        return results, proposals

    def deliver(self, project: Project, outcome: Outcome) -> None:
        """Keep what still applies: the protocol or the marks may have changed meanwhile."""
        results, proposals = outcome
        if project.epoch != self.epoch:
            return
        same = np.ones(len(results), bool)
        if self.marks is not None:
            same = (
                project.sources[self.source].annotations["revision"][self.positions] == self.marks["revision"]
            )
        project.store(self.source, self.positions[same], results[same], proposals)


def batches(
    project: Project, source: str, positions: Iterable[int], size: int = BATCH_TRACES
) -> Iterator[Batch]:
    """Proposals depend on the whole level series, so a series is never split."""
    members: list[int] = []
    series: list[range] = []
    seen: set[int] = set()
    samples = 0
    for position in positions:
        if position in seen:
            continue
        group = project.series(position) if source == AUTO else [position]
        seen.update(group)
        if len(group) > 1:
            series.append(range(len(members), len(members) + len(group)))
        members += group
        samples += len(group) * len(project.traces[position].samples_uv)
        if len(members) >= size or samples >= _BATCH_SAMPLES:
            yield _batch(project, source, members, series)
            members, series, samples = [], [], 0
    if members:
        yield _batch(project, source, members, series)


def outdated(project: Project) -> dict[str, Ints]:
    renew_study_lessons(project)
    found = {name: project.outdated(name) for name in project.sources if name != TRUTH}
    return {name: positions for name, positions in found.items() if len(positions)}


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


def add_detection(project: Project) -> None:
    """For proposals from before there was detection. They and their fits stay as they are."""
    results = project.sources[AUTO].results
    for batch in batches(project, AUTO, np.flatnonzero(results["current"]).tolist()):
        protocol = batch.settings.protocol
        detected = detect(Prepared.of(batch.traces, protocol), batch.series, protocol)
        for name in DETECTION_COLUMNS:
            results[name][batch.positions] = detected[name]


def _batch(project: Project, source: str, members: list[int], series: list[range]) -> Batch:
    at = np.array(members, np.intp)
    marks = None if source == AUTO else project.shown(project.sources[source].annotations[at], at)
    return Batch(
        source,
        at,
        [project.traces[p] for p in members],
        series,
        marks,
        project.settings,
        project.epoch,
        project.study_lessons,
    )
