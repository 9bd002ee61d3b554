"""Learning from a study's own ears, which resemble one another more than they resemble a textbook."""

import heapq
from collections import defaultdict

import numpy as np

from abrviewer.analysis.detection.detect import detect
from abrviewer.analysis.picking.learning import LEAST_FROM_STUDY, learn
from abrviewer.analysis.picking.propose import propose
from abrviewer.analysis.picking.taught import kind_of
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.flags import Flag
from abrviewer.model.lesson import Lesson
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.response import Response
from abrviewer.model.source import AUTO
from abrviewer.model.trace import Trace

_MOST_PER_KIND = 60  # more would hardly move a median
_LEAST_CLEAR_SHARE = 0.5  # below this, what was called clear may be no more than the false alarms


def renew_study_lessons(project: Project) -> None:
    """Learn again if the traces have changed. Proposals that rested on another lesson become outdated.

    Nothing that an examiner has accepted is touched: that is a copy, in their own source.
    """
    if not project.study_lessons_are_stale:
        return
    protocol = project.settings.protocol
    lessons = tuple(
        lesson for traces in _loudest_by_kind(project) for lesson in learn_from_ears(traces, protocol)
    )
    changed = {lesson.sound for lesson in set(lessons) ^ set(project.study_lessons)}
    project.study_lessons, project.study_lessons_are_stale = lessons, False
    if changed:
        affected = [(trace.fields.stimulus, trace.fields.frequency_hz) in changed for trace in project.traces]
        project.sources[AUTO].results["current"][np.array(affected)] = 0
        project.epoch += 1


def learn_from_ears(traces: list[Trace], protocol: Protocol) -> tuple[Lesson, ...]:
    """Each trace is judged alone, with no lesson, and no examiner's marks play any part."""
    prepared = Prepared.of(traces, protocol)
    response = detect(prepared, [], protocol)["response"]
    if np.mean(response == Response.CLEAR) < _LEAST_CLEAR_SHARE:
        return ()
    marks = propose(prepared, [], response, protocol)
    upside_down = (marks["doubts"] & np.uint32(Flag.INVERTED)).any(axis=1, keepdims=True)
    return learn(
        prepared, np.where(upside_down, np.nan, marks["peak_ms"]), protocol.species, from_marks=False
    )


def _loudest_by_kind(project: Project) -> list[list[Trace]]:
    """The top level of each series, and the lone traces, whatever the order of their import."""
    counted = project.included.copy()
    for members in project.all_series.values():
        counted[members[1:]] = False
    kinds = defaultdict(list)
    for position in np.flatnonzero(counted).tolist():
        if not (trace := project.traces[position]).hump:
            kinds[kind_of(trace.fields)].append(trace)
    return [
        heapq.nsmallest(_MOST_PER_KIND, kinds[kind], key=lambda trace: trace.id)
        for kind in sorted(kinds, key=repr)
        if len(kinds[kind]) >= LEAST_FROM_STUDY
    ]
