"""The threshold of a level series: from detection, from confirmed marks, or set by the examiner."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.measures.threshold_rule import Answers, Verdict, doubts_about, verdict_of
from abrviewer.model.project import Project
from abrviewer.model.protocol import Species
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation, State, Threshold
from abrviewer.model.source import AUTO, RESERVED
from abrviewer.model.waves import Origin, Status, Wave

_RODENT_WAVES = (Wave.I, Wave.II, Wave.III, Wave.IV, Wave.V)


def level_series(project: Project) -> list[list[int]]:
    """Those with more than one level."""
    return [
        series
        for series in project.all_series.values()
        if level_of(project, series[0]) != level_of(project, series[-1])
    ]


def level_of(project: Project, position: int) -> float:
    return project.traces[position].fields.level_db or 0.0


def telling_waves(project: Project) -> list[Wave]:
    """The waves that show a response, of those that the study marks."""
    waves = (Wave.V,) if project.settings.protocol.species is Species.HUMAN else _RODENT_WAVES
    return [wave for wave in waves if wave in project.settings.options.waves]


def detected_answers(project: Project, series: Sequence[int]) -> Answers:
    results, at = project.sources[AUTO].results, list(series)
    said = np.where(results["current"][at], results["response"][at], Response.UNKNOWN)
    return _by_level(project, series, said)


def marked_answers(project: Project, source: str, series: Sequence[int]) -> Answers:
    """UNKNOWN where the source has confirmed too little to tell."""
    return _by_level(project, series, _marked(project, source, series))


def detected_threshold(project: Project, series: Sequence[int]) -> Verdict:
    return verdict_of(detected_answers(project, series), false_alarms=True)


def marked_threshold(project: Project, source: str, series: Sequence[int]) -> Verdict:
    said = _marked(project, source, series)
    verdict = verdict_of(_by_level(project, series, said))
    levels = np.array([level_of(project, position) for position in series])
    for level_db in np.intersect1d(levels[said == Response.CLEAR], levels[said == Response.ABSENT]):
        verdict = verdict.flagged(f"the repeats at {level_db:g} dB disagree")
    if verdict.kind and not is_finished(project, source, series):
        verdict = verdict.flagged("not every level is reviewed")
    return verdict


def provisional_threshold(project: Project, examiner: str, series: Sequence[int]) -> Verdict:
    """For the window alone: detection stands in at the levels that the examiner has yet to confirm."""
    marked, detected = marked_answers(project, examiner, series), detected_answers(project, series)
    return verdict_of({level: marked[level] or detected[level] for level in marked}, false_alarms=True)


def set_threshold(project: Project, source: str, series: Sequence[int]) -> Verdict | None:
    """The source's own verdict, flagged where their marks go against it."""
    if verdict := stated_threshold(project, source, series):
        return verdict.flagged(*doubts_about(verdict, marked_answers(project, source, series)))
    return None


def stated_threshold(project: Project, source: str, series: Sequence[int]) -> Verdict | None:
    """The same without flags, which is quicker. After a merge there can be several, and the latest stands."""
    if source not in project.sources:
        return None
    rows = project.sources[source].annotations
    kinds, states, times_us = rows["threshold"], rows["state"], rows["time_us"]
    given = [position for position in series if kinds[position] and states[position]]
    if not given:
        return None
    latest = max(given, key=lambda position: int(times_us[position]))
    return verdict_at(project, series, latest, Threshold(kinds[latest]))


def verdict_at(project: Project, series: Sequence[int], position: int, kind: Threshold) -> Verdict:
    """What a verdict means when it is kept on that trace."""
    if kind in (Threshold.HERE, Threshold.AT_MOST):
        return Verdict(kind, level_of(project, position))
    return Verdict(kind, level_of(project, series[-1]) if kind is Threshold.ALL_RESPOND else None)


def is_finished(project: Project, source: str, series: Sequence[int]) -> bool:
    if source not in project.sources:
        return False
    return bool((project.sources[source].annotations["state"][list(series)] == State.REVIEWED).all())


def with_threshold(reviews: dict[int, Annotation], position: int, kind: Threshold) -> dict[int, Annotation]:
    return {
        at: replace(review, threshold=kind if at == position else Threshold.NONE)
        for at, review in reviews.items()
    }


def _marked(project: Project, source: str, series: Sequence[int]) -> np.ndarray:
    """Each trace's answer."""
    if source not in project.sources:
        return np.full(len(series), Response.UNKNOWN)
    rows, waves = project.sources[source].annotations[list(series)], telling_waves(project)
    confirmed = (rows["origin"][:, waves] != Origin.PROPOSED) | (source in RESERVED)
    said = np.where(confirmed & (rows["state"] > 0)[:, None], rows["status"][:, waves], Status.UNMARKED)
    # In a rodent, one absent wave says nothing while the others are still to be looked at.
    looked_at_all = (rows["state"] == State.REVIEWED) | (said != Status.UNMARKED).all(axis=1)
    return np.select(
        [
            (said == Status.PRESENT).any(axis=1),
            ((said == Status.UNSCORABLE) | (said == Status.OPEN)).any(axis=1),
            (said == Status.ABSENT).any(axis=1) & looked_at_all,
        ],
        [Response.CLEAR, Response.INCONCLUSIVE, Response.ABSENT],
        Response.UNKNOWN,
    )


def _by_level(project: Project, series: Sequence[int], said: np.ndarray) -> Answers:
    """A level responds if at least half of its repeats that could be judged do."""
    repeats = defaultdict(list)
    for position, answer in zip(series, said.tolist(), strict=True):
        repeats[level_of(project, position)].append(answer)
    answers = {}
    for level_db, given in repeats.items():
        clear, absent = given.count(Response.CLEAR), given.count(Response.ABSENT)
        if clear or absent:
            answers[level_db] = Response.CLEAR if clear >= absent else Response.ABSENT
        else:
            answers[level_db] = Response.INCONCLUSIVE if any(given) else Response.UNKNOWN
    return answers
