"""Tone bursts for one subject of the example study, which give it an audiogram."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from abrviewer.model.waves import WAVES, Wave
from abrviewer.simulation.template import Ear


class Tone(NamedTuple):
    frequency_hz: float
    travel_ms: float  # how much later than a click it reaches its place in the cochlea
    early_wave_gain: float  # low tones leave little but wave V
    threshold_db: float  # of a hearing ear, with a loss that slopes


# Chosen to look right; they rest on no measurement.
_TONES = (
    Tone(500.0, travel_ms=2.6, early_wave_gain=0.1, threshold_db=18),
    Tone(1000.0, travel_ms=1.6, early_wave_gain=0.25, threshold_db=15),
    Tone(2000.0, travel_ms=0.8, early_wave_gain=0.6, threshold_db=24),
    Tone(4000.0, travel_ms=0.3, early_wave_gain=0.9, threshold_db=36),
)
_LEVELS_DB = (70, 60, 50, 40, 30, 20)
_DEAF_LEVELS_DB = (90, 80)  # nobody goes on down from a level that gives no response


def tone_bursts(ear: Ear) -> Iterator[tuple[float, float, Ear]]:
    """Each frequency and level that is recorded, with the ear as that tone finds it."""
    for tone in _TONES:
        at_its_place = replace(
            ear,
            gains=tuple(ear.gains[wave] * (1 if wave is Wave.V else tone.early_wave_gain) for wave in WAVES),
            shifts_ms=tuple(shift_ms + tone.travel_ms for shift_ms in ear.shifts_ms),
            threshold_db=tone.threshold_db,
        )
        for level_db in _LEVELS_DB if any(ear.gains) else _DEAF_LEVELS_DB:
            yield tone.frequency_hz, level_db, at_its_place
