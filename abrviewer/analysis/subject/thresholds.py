"""A threshold as a level and what that level means, and the user's correction to estimated HL."""

from enum import Enum, auto
from typing import NamedTuple

from abrviewer.analysis.subject.cells import decibels
from abrviewer.analysis.subject.page import EarSeries, level_unit
from abrviewer.model.project import Project
from abrviewer.model.review import Threshold
from abrviewer.model.settings import Settings
from abrviewer.model.trace import Fields

CORRECTED_REFERENCE = "nHL"
ESTIMATED_UNIT = "dB eHL"


class Sound(NamedTuple):
    stimulus: str
    frequency_hz: float | None


class Bound(Enum):
    EXACT = auto()
    AT_MOST = auto()  # the threshold is at this level or below it
    ABOVE = auto()  # there was no response at this level, the highest that was recorded


class ThresholdLevel(NamedTuple):
    level_db: float
    bound: Bound
    unit: str
    position: int  # a trace at that level

    def __str__(self) -> str:
        sign = {Bound.EXACT: "", Bound.AT_MOST: "≤ ", Bound.ABOVE: "> "}[self.bound]
        return f"{sign}{decibels(self.level_db)} {self.unit}"


def measured_level(series: EarSeries) -> ThresholdLevel | None:
    """None where there is no threshold, or it is inconclusive."""
    if series.threshold is None:
        return None
    verdict = series.threshold.verdict
    if verdict.kind is Threshold.NO_RESPONSE:
        level_db, bound = series.levels[0].level_db, Bound.ABOVE
    else:
        level_db, bound = verdict.level_db, Bound.EXACT if verdict.kind is Threshold.HERE else Bound.AT_MOST
    if level_db is None:
        return None
    level = next(level for level in series.levels if level.level_db == level_db)
    return ThresholdLevel(level_db, bound, level_unit(series.fields), level.traces[0].position)


def estimated_level(settings: Settings, series: EarSeries) -> ThresholdLevel | None:
    measured, add_db = measured_level(series), correction_db(settings, series.fields)
    if measured is None or add_db is None:
        return None
    return measured._replace(level_db=measured.level_db + add_db, unit=ESTIMATED_UNIT)


def correction_db(settings: Settings, fields: Fields) -> float | None:
    """Only for levels in nHL, and only for the very stimulus and frequency: nothing is interpolated."""
    if fields.level_reference != CORRECTED_REFERENCE:
        return None
    for correction in settings.hearing_corrections:
        if (correction.stimulus, correction.frequency_hz) == (fields.stimulus, fields.frequency_hz):
            return correction.add_db
    return None


def correction_table(project: Project) -> dict[Sound, float | None]:
    """What is added for each sound that has a correction, and None for the study's other sounds in nHL."""
    described = (trace.fields for trace in project.traces if not trace.fields.removed)
    table: dict[Sound, float | None] = {
        Sound(fields.stimulus, fields.frequency_hz): None
        for fields in described
        if fields.level_reference == CORRECTED_REFERENCE
    }
    for correction in project.settings.hearing_corrections:
        table[Sound(correction.stimulus, correction.frequency_hz)] = correction.add_db
    in_order = sorted(table, key=lambda sound: (sound.frequency_hz or 0, sound.stimulus))
    return {sound: table[sound] for sound in in_order}


def threshold_words(series: EarSeries) -> str:
    measured = measured_level(series)
    if measured is None:
        is_inconclusive = series.threshold and series.threshold.verdict.kind is Threshold.INCONCLUSIVE
        return "inconclusive" if is_inconclusive else "not set"
    if measured.bound is Bound.ABOVE:
        return f"no response at {decibels(measured.level_db)} {measured.unit}"
    return str(measured)
