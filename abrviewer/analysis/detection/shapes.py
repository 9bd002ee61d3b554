"""What responses look like: banks of templates, for a trace that has nothing else to be compared with."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.detection.likeness import Spectra, Window, unit
from abrviewer.analysis.picking.expectations import Expected, Prior
from abrviewer.analysis.picking.shapes import WARPED
from abrviewer.analysis.picking.textbook import LOUD_HUMAN, RODENT, Bumps
from abrviewer.analysis.signal.time_grid import TIME_MS
from abrviewer.model.lesson import Lesson
from abrviewer.model.population import Population, Species
from abrviewer.model.waves import Floats

# Near threshold only wave V is left, with the trough after it. Here the places are in ms from its peak.
_SOFT_HUMAN = ((0.6, 0.0, 0.35), (0.5, -0.6, 1.0), (-0.5, 1.2, 0.55), (-0.4, 2.8, 1.3))
# An electrocochleogram is mostly SP, wave I and its trough, in ms from wave I.
_COCHLEAR = ((0.2, -0.6, 0.3), (1.0, 0.0, 0.23), (-0.55, 0.65, 0.28), (0.1, 1.2, 0.2), (0.15, 2.15, 0.25))
_COCHLEAR_LOG_ODDS, _EARLIEST_FIRST_MS = -1.0, 0.7
_SOFT_SLOWNESSES = (1.0, 1.6)
_HUMAN_INTERVAL = Prior(4.0, 0.35, 0.55)
_HUMAN_INTERVALS_MS = np.arange(3.1, 5.7, 0.2)
_RODENT_FIRST, _RODENT_INTERVAL = Prior(1.5, 0.35, 0.8), Prior(3.8, 0.5, 0.6)
_RODENT_FIRSTS_MS, _RODENT_INTERVALS_MS = np.arange(0.9, 3.3, 0.1), np.arange(2.8, 5.3, 0.25)
_LATENCY_STEP_MS, _REACH_SPREADS = 0.1, 2.0
_LESSON_SPREADS, TEXTBOOK_LOG_ODDS = np.linspace(-2.4, 2.4, 9), -4.0
PER_LOG_ODDS = 0.03  # the correlation that a template must gain to make up for being e times less likely


class Bank(NamedTuple):
    spectra: Spectra
    handicaps: Floats
    fifth_ms: Floats  # the latency of each template's wave V


@lru_cache(maxsize=128)
def bank_for(population: Population, window: Window, expected_v: Expected) -> Bank:
    """The templates of adults or of mice, moved and stretched to suit the population."""
    if population.species is Species.RODENT:
        return _rodent_bank(population, window)
    return _human_bank(population.pace, window, expected_v)


def _rodent_bank(population: Population, window: Window) -> Bank:
    first_ms, interval_ms = (each.ravel() for each in np.meshgrid(_RODENT_FIRSTS_MS, _RODENT_INTERVALS_MS))
    log_odds = _RODENT_FIRST.score(first_ms) + _RODENT_INTERVAL.score(interval_ms)
    first_ms = first_ms + (population.first_ms.centre - population.reference.first_ms.centre)
    interval_ms = population.pace * interval_ms
    curves = _curves(RODENT, first_ms, interval_ms, interval_ms / _RODENT_INTERVAL.centre_ms)
    return Bank(unit(window.spectra(curves)), -PER_LOG_ODDS * log_odds, first_ms + interval_ms)


def _human_bank(pace: float, window: Window, expected_v: Expected) -> Bank:
    """Three families: a loud response with all its waves, a soft one, and an electrocochleogram."""
    usual_ms, early_ms, late_ms = expected_v
    timing = Prior(usual_ms, early_ms, late_ms)
    latencies_ms = np.arange(
        usual_ms - _REACH_SPREADS * early_ms, usual_ms + _REACH_SPREADS * late_ms, _LATENCY_STEP_MS
    )
    fifth_ms, interval_ms = (each.ravel() for each in np.meshgrid(latencies_ms, pace * _HUMAN_INTERVALS_MS))
    possible = fifth_ms - interval_ms > _EARLIEST_FIRST_MS
    fifth_ms, interval_ms = fifth_ms[possible], interval_ms[possible]
    loud = _curves(LOUD_HUMAN, fifth_ms - interval_ms, interval_ms, interval_ms / _HUMAN_INTERVAL.centre_ms)
    usual_interval_ms = pace * _HUMAN_INTERVAL.centre_ms
    first_ms = latencies_ms[latencies_ms - usual_interval_ms > _EARLIEST_FIRST_MS] - usual_interval_ms
    cochlear = _curves(_COCHLEAR, first_ms, np.ones(len(first_ms)), np.ones(len(first_ms)))
    soft_ms, slowness = (each.ravel() for each in np.meshgrid(latencies_ms, _SOFT_SLOWNESSES))
    soft = _curves(_SOFT_HUMAN, soft_ms, slowness, slowness)
    log_odds = np.concatenate(
        [
            timing.score(fifth_ms) + _HUMAN_INTERVAL.score(interval_ms / pace),
            timing.score(soft_ms),
            timing.score(first_ms + usual_interval_ms) + _COCHLEAR_LOG_ODDS,
        ]
    )
    return Bank(
        unit(window.spectra(np.vstack([loud, soft, cochlear]))),
        -PER_LOG_ODDS * log_odds,
        np.concatenate([fifth_ms, soft_ms, first_ms + usual_interval_ms]),
    )


def with_lesson(bank: Bank, window: Window, lesson: Lesson, moved_ms: float) -> Bank:
    """A study's own typical response is a better guess than the textbook's, which stays for the odd ear."""
    if not (lesson.shape and lesson.first and lesson.interval):
        return bank
    first_spreads, interval_spreads = (each.ravel() for each in np.meshgrid(_LESSON_SPREADS, _LESSON_SPREADS))
    first_ms = lesson.first.centre_ms + moved_ms + first_spreads * lesson.first.spread_ms
    interval_ms = lesson.interval.centre_ms + interval_spreads * lesson.interval.spread_ms
    curves = np.array(
        [
            np.interp(TIME_MS, at + WARPED * span, lesson.shape)
            for at, span in zip(first_ms, interval_ms, strict=True)
        ]
    )
    spread = Prior(0, 1, 1)
    log_odds = spread.score(first_spreads) + spread.score(interval_spreads)
    return Bank(
        np.vstack([bank.spectra, unit(window.spectra(curves))]),
        np.concatenate([bank.handicaps - PER_LOG_ODDS * TEXTBOOK_LOG_ODDS, -PER_LOG_ODDS * log_odds]),
        np.concatenate([bank.fifth_ms, first_ms + interval_ms]),
    )


def _curves(bumps: Bumps, origin_ms: Floats, unit_ms: Floats, slowness: Floats) -> Floats:
    total = np.zeros((len(origin_ms), len(TIME_MS)))
    for height, place, width_ms in bumps:
        z = (TIME_MS - (origin_ms + place * unit_ms)[:, None]) / (width_ms * slowness)[:, None]
        total += height * np.exp(-0.5 * np.minimum(z * z, 100))
    return total
