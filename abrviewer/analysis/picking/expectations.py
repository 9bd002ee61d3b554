"""Where waves are to be expected. Scores are log-likelihoods, 0 at best."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from abrviewer.model.population import ADULT, Population
from abrviewer.model.protocol import Species
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats


class Expected(NamedTuple):
    """A wave's usual latency, and how much earlier and later it may well be."""

    usual_ms: float
    early_ms: float
    late_ms: float


class Spread(NamedTuple):
    """A spread of latencies that widens as the wave is delayed."""

    least_ms: float
    per_ms: float

    def at(self, delay_ms: float) -> float:
        return self.least_ms + self.per_ms * max(delay_ms, 0)


_PE_SPL_AT_0_NHL, _TONE_SPL_AT_0_NHL = 35.0, 25.0
_LOUD_NHL, _USUAL_TONE_NHL, _LOWEST_TONE_HZ = 80.0, 70.0, 250.0
# An adult's wave V for a loud click, and its delay as the level falls: about 0.04 ms/dB near 30 dB nHL.
_LOUD_V_MS, _CLICK_DELAY_MS, _CLICK_DELAY_DB = 5.6, 3.6, 38.0
# How much earlier and later than usual wave V may well be, in ms and per ms of that delay
_CLICK_EARLY, _CLICK_LATE, _TONE_EARLY = Spread(0.7, 0.2), Spread(1.3, 0.3), Spread(0.6, 0.3)
_TONE_LATE_MS, _UNKNOWN_LEVEL_SPREADS_MS = 2.0, (0.75, 1.8)
_CHIRP_LEAD_MS, _CHIRP_SPREADS_MS = 0.2, (1.5, 2.5)  # makers put a chirp's time zero in different places
_RODENT_MS_PER_DB = 0.008
_EARLY_FREEDOM, _LATE_FREEDOM = 15, 4  # the degrees of freedom of Student's t on each side


@dataclass(frozen=True)
class Prior:
    """Disease, youth and earphones all delay waves and little hastens them, so the late side is wider."""

    centre_ms: Floats | float
    early_ms: Floats | float
    late_ms: Floats | float

    def score(self, time_ms: Floats) -> Floats:
        """Student's t, with a heavy tail on the late side, so that a clear but late wave stays findable."""
        off_ms = time_ms - self.centre_ms
        early = off_ms < 0
        freedom = np.where(early, _EARLY_FREEDOM, _LATE_FREEDOM)
        spreads = off_ms / np.where(early, self.early_ms, self.late_ms)
        return np.asarray(-(freedom + 1) / 2 * np.log1p(spreads**2 / freedom))


def level_nhl(fields: Fields) -> float | None:
    if fields.level_db is None or "SPL" not in fields.level_reference.upper():
        return fields.level_db
    return fields.level_db - (_TONE_SPL_AT_0_NHL if fields.frequency_hz else _PE_SPL_AT_0_NHL)


def wave_v_expected(fields: Fields, population: Population = ADULT) -> Expected:
    """Of a human ear."""
    usual_ms, early_ms, late_ms = _of_adults(level_nhl(fields), fields.frequency_hz, fields.stimulus)
    return Expected(usual_ms + _loud_v_ms(population) - _loud_v_ms(ADULT), early_ms, late_ms)


def later_by_ms(reference: Fields, fields: Fields, species: Species) -> float:
    """How much later the waves usually come for one stimulus than for another."""
    if species is Species.HUMAN:
        return wave_v_expected(fields).usual_ms - wave_v_expected(reference).usual_ms
    if reference.level_db is None or fields.level_db is None:
        return 0.0
    return _RODENT_MS_PER_DB * (reference.level_db - fields.level_db)


def latency_priors(fields: Sequence[Fields], population: Population) -> tuple[Prior, Prior]:
    """For a human's waves I and V, as columns. A slower stimulus makes both later, and less certain."""
    expected = np.array([wave_v_expected(each, population) for each in fields])
    usual_ms, early_ms, late_ms = expected.T[..., None]
    first = population.first_ms
    first_early_ms = first.early + np.maximum(early_ms - _CLICK_EARLY.least_ms, 0)
    first_late_ms = first.late * late_ms / _CLICK_LATE.least_ms
    return (
        Prior(usual_ms - population.interval_ms.centre, first_early_ms, first_late_ms),
        Prior(usual_ms, early_ms, late_ms),
    )


def _loud_v_ms(population: Population) -> float:
    return population.first_ms.centre + population.interval_ms.centre


@lru_cache(maxsize=4096)
def _of_adults(level: float | None, frequency_hz: float | None, stimulus: str) -> Expected:
    if frequency_hz:
        spl = (_USUAL_TONE_NHL if level is None else min(max(level, 0), 100)) + _TONE_SPL_AT_0_NHL
        usual_ms = _neely_ms(spl, max(frequency_hz, _LOWEST_TONE_HZ) / 1000)
        return Expected(usual_ms, _TONE_EARLY.at(usual_ms - _LOUD_V_MS), _TONE_LATE_MS)
    if level is None:
        return Expected(_LOUD_V_MS, *_UNKNOWN_LEVEL_SPREADS_MS)
    slowness, loud_slowness = np.exp(-np.array([min(max(level, 0), 100), _LOUD_NHL]) / _CLICK_DELAY_DB)
    delay_ms = _CLICK_DELAY_MS * float(slowness - loud_slowness)
    if stimulus == "chirp":
        return Expected(_LOUD_V_MS - _CHIRP_LEAD_MS + delay_ms, *_CHIRP_SPREADS_MS)
    return Expected(_LOUD_V_MS + delay_ms, _CLICK_EARLY.at(delay_ms), _CLICK_LATE.at(delay_ms))


def _neely_ms(level_spl: float, frequency_khz: float) -> float:
    """Wave V of a tone burst (Neely, Norton, Gorga and Jesteadt 1988): a + b·c^(−i)·f^(−d)."""
    return float(5 + 12.9 * 5 ** (-level_spl / 100) * frequency_khz**-0.413)
