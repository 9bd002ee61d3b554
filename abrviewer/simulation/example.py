"""The example study: simulated subjects, recordings and examiners, all from one seed."""

from dataclasses import replace
from typing import NamedTuple

import msgspec
import numpy as np

from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.settings import Fact, Settings
from abrviewer.model.trace import Fields, Trace
from abrviewer.simulation.example_ears import FIRST_VISIT, SIMULATION, Recording, Trouble, draw_ear, record
from abrviewer.simulation.example_examiner import examine
from abrviewer.simulation.example_tones import tone_bursts
from abrviewer.simulation.template import FAST_RATE_HZ, LOUD_DB, SLOW_RATE_HZ, Ear


class Click(NamedTuple):
    level_db: float
    rate_hz: float = SLOW_RATE_HZ
    masker: str = ""


SEED = 11
EXAMINERS = ("Simulated examiner 1", "Simulated examiner 2")
_SUBJECTS = 14
_WITH_SWEEPS, _WITH_WHOLE_SERIES = 2, 6  # the first so many subjects; the series is the right ear's
_SWEEP_COUNT = 2048.0
_MARKED = Click(LOUD_DB)
_LOUD_CLICKS = (_MARKED, Click(LOUD_DB, FAST_RATE_HZ), Click(LOUD_DB, masker="masked"), Click(90))
_STEP_DB, _SHORT_SERIES_ENDS_DB = 10, 60
_FOLLOW_UP, _RETURNING = "month 6", ("SIM01", "SIM04", "SIM09", "SIM12")
_RAISED_EAR, _RAISED_BY_DB = ("SIM01", "right"), 40
_WITH_TONES = "SIM02"
_HARD_EARS = {
    ("SIM02", "left"): Trouble.DEAF,
    ("SIM03", "left"): Trouble.MUSCLE,
    ("SIM05", "right"): Trouble.INVERTED,
    ("SIM06", "left"): Trouble.NOISY,
    ("SIM07", "left"): Trouble.RESTLESS,
    ("SIM07", "right"): Trouble.RESTLESS,
    ("SIM08", "right"): Trouble.ARTEFACT,
    ("SIM10", "left"): Trouble.PROLONGED,
    ("SIM11", "right"): Trouble.LARGE_IV,
}
# Each examiner judges three right ears, and the second is more cautious about one of them.
_THRESHOLDS_DB = ({"SIM01": 20, "SIM02": 30, "SIM03": 20}, {"SIM01": 20, "SIM02": 40, "SIM03": 20})


def example_study(settings: Settings, seed: int = SEED) -> Project:
    rng = np.random.default_rng(seed)
    facts: list[Fact] = []
    recordings: list[Recording] = []
    ears: dict[tuple[str, str], Ear] = {}
    for number in range(1, _SUBJECTS + 1):
        subject, impaired = f"SIM{number:02d}", number % 2 == 0
        nerve, of_subject = _draw_subject(rng, impaired)
        facts += [Fact(subject, "", name, value) for name, value in of_subject.items()]
        for side in ("right", "left"):
            loss_db, of_ear = _draw_hearing(rng, impaired)
            facts += [Fact(subject, side, name, value) for name, value in of_ear.items()]
            trouble = _HARD_EARS.get((subject, side), Trouble.NONE)
            ear = ears[subject, side] = draw_ear(rng, nerve, loss_db, trouble)
            whole = side == "right" and number <= _WITH_WHOLE_SERIES
            whole |= trouble in (Trouble.DEAF, Trouble.RESTLESS)
            keep_sweeps = number <= _WITH_SWEEPS or trouble is Trouble.RESTLESS
            for click in (*_LOUD_CLICKS, *_series(LOUD_DB - _STEP_DB, whole)):
                fields = _fields(subject, side, click, FIRST_VISIT)
                recordings.append(record(rng, ear, fields, trouble, keep_sweeps, seed))
    project = Project(Settings(settings.protocol, settings.library, settings.options, tuple(facts)))
    project.add_traces(recording.trace for recording in recordings)
    _mark(rng, project, recordings)
    _set_thresholds(project)
    project.add_traces(_follow_up(ears, seed))
    project.add_traces(_tones(ears, seed))
    return project


def is_example(project: Project) -> bool:
    """It ceases to be the example once it holds any recording from elsewhere."""
    recordings = (trace for position, trace in enumerate(project.traces) if not project.parents(position))
    return bool(project.traces) and all(trace.simulation.startswith(SIMULATION) for trace in recordings)


def loud_click_of(project: Project, trouble: Trouble) -> int | None:
    """The position of the first visit's loud click in an ear with that trouble, unless it was taken out."""
    for position, trace in enumerate(project.traces):
        fields = trace.fields
        wanted = _trouble_of(fields) is trouble and _is_marked(fields) and fields.visit == FIRST_VISIT
        if wanted and project.included[position]:
            return position
    return None


def _trouble_of(fields: Fields) -> Trouble:
    return _HARD_EARS.get((fields.subject, fields.ear), Trouble.NONE)


def _draw_subject(rng: np.random.Generator, impaired: bool) -> tuple[float, dict[str, str]]:
    """The size of the nerve's response, and the subject's facts. The relations are made up."""
    age = rng.uniform(42, 68) if impaired else rng.uniform(20, 45)
    nerve = float(np.clip(1.45 - age / 75 + rng.normal(0, 0.1), 0.45, 1.3))
    return nerve, {
        "group": "high-frequency loss" if impaired else "normal hearing",
        "age": f"{age:.0f}",
        "word_score": f"{min(45 + 40 * nerve + rng.normal(0, 5), 100):.0f}",
    }


def _draw_hearing(rng: np.random.Generator, impaired: bool) -> tuple[float, dict[str, str]]:
    """An ear's high-frequency loss, and its facts, with the audiogram in steps of 5 dB."""
    loss_db = rng.uniform(25, 50) if impaired else rng.uniform(0, 10)
    return loss_db, {
        "hl_1000": str(5 * rng.integers(0, 3)),
        "hl_8000": str(5 * round(loss_db / 5 + 1)),
        "dpoae_threshold_4000_db": str(round(22 + 0.6 * loss_db + rng.normal(0, 3))),
    }


def _series(from_db: int, whole: bool) -> list[Click]:
    lowest_db = 0 if whole else _SHORT_SERIES_ENDS_DB
    return [Click(level_db) for level_db in range(from_db, lowest_db - 1, -_STEP_DB)]


def _fields(subject: str, side: str, click: Click, visit: str) -> Fields:
    return Fields(
        subject=subject,
        ear=side,
        stimulus="click",
        level_db=float(click.level_db),
        level_reference="nHL",
        rate_hz=click.rate_hz,
        masker=click.masker,
        sweep_count=_SWEEP_COUNT,
        visit=visit,
    )


def _mark(rng: np.random.Generator, project: Project, recordings: list[Recording]) -> None:
    for name in EXAMINERS:
        changes = [
            project.annotate(name, position, examine(rng, recording, project.settings.protocol))
            for position, recording in enumerate(recordings)
            if _is_marked(recording.trace.fields)
        ]
        project.apply(project.draft(name, "Simulated marking", changes))


def _is_marked(fields: Fields) -> bool:
    loud = (fields.level_db, fields.rate_hz, fields.masker) == _MARKED
    return loud and fields.stimulus == "click" and _trouble_of(fields) is not Trouble.INVERTED


def _set_thresholds(project: Project) -> None:
    for name, levels_db in zip(EXAMINERS, _THRESHOLDS_DB, strict=True):
        changes = [
            project.annotate(name, position, Annotation(threshold=Threshold.HERE))
            for position, trace in enumerate(project.traces)
            if trace.fields.ear == "right" and levels_db.get(trace.fields.subject) == trace.fields.level_db
        ]
        project.apply(project.draft(name, "Simulated thresholds", changes))


def _follow_up(ears: dict[tuple[str, str], Ear], seed: int) -> list[Trace]:
    """A few subjects come back, and one ear has lost hearing. Nobody has marked these yet."""
    rng = np.random.default_rng([seed, 2])  # a stream of its own, which leaves the first visit as it is
    traces = []
    for (subject, side), ear in ears.items():
        if subject not in _RETURNING:
            continue
        raised = (subject, side) == _RAISED_EAR
        today = replace(ear, threshold_db=ear.threshold_db + _RAISED_BY_DB) if raised else ear
        for click in _series(LOUD_DB, whole=raised):
            fields = _fields(subject, side, click, _FOLLOW_UP)
            traces.append(record(rng, today, fields, Trouble.NONE, keep_sweeps=False, seed=seed).trace)
    return traces


def _tones(ears: dict[tuple[str, str], Ear], seed: int) -> list[Trace]:
    rng = np.random.default_rng([seed, 3])
    traces = []
    for side in ("right", "left"):
        for frequency_hz, level_db, ear in tone_bursts(ears[_WITH_TONES, side]):
            of_click = _fields(_WITH_TONES, side, Click(level_db), FIRST_VISIT)
            fields = msgspec.structs.replace(of_click, stimulus="tone", frequency_hz=frequency_hz)
            traces.append(record(rng, ear, fields, Trouble.NONE, keep_sweeps=False, seed=seed).trace)
    return traces
