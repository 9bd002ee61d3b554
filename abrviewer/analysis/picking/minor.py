"""Finding a human ear's waves II, IV and VI between and after the main ones."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.picking.candidates import Candidates
from abrviewer.analysis.picking.textbook import THIRD_SHARE
from abrviewer.model.population import ADULT
from abrviewer.model.waves import Floats, Ints, Span, Wave

# In ms for an adult, and stretched with the ear's own I–V interval. They follow the textbook's bumps.
_AFTER_I, _BEFORE_III, _AFTER_III, _BEFORE_V = 0.6, 0.45, 0.55, 0.3
_II_PAST_HALFWAY, _IV_BEFORE_V, _VI_AFTER_V, _VI_RANGE = 0.1, 0.7, 1.5, Span(0.8, 2.3)
_SPREAD, _VI_SPREAD = 0.35, 0.5
_SHOULDER_WORTH = 0.6  # of a peak that bends as much
_PACES = Span(0.75, 1.35)


class _Place(NamedTuple):
    earliest_ms: Floats
    latest_ms: Floats
    usual_ms: Floats
    spread_ms: float


def minor_waves(candidates: Candidates, time_ms: dict[Wave, Floats]) -> dict[Wave, Ints]:
    """The candidate for each of II, IV and VI, or −1."""
    first, third, fifth = (time_ms[wave][:, None] for wave in (Wave.I, Wave.III, Wave.V))
    usual_ms = ADULT.interval_ms.centre
    pace = np.nan_to_num(np.clip((fifth - first) / usual_ms, *_PACES), nan=1)
    likely_third = np.where(
        np.isnan(fifth), first + THIRD_SHARE * usual_ms, fifth - (1 - THIRD_SHARE) * usual_ms * pace
    )
    third = np.where(np.isnan(third), likely_third, third)
    places = {
        Wave.II: _Place(
            earliest_ms=first + _AFTER_I * pace,
            latest_ms=third - _BEFORE_III * pace,
            usual_ms=(first + third) / 2 + _II_PAST_HALFWAY,
            spread_ms=_SPREAD,
        ),
        Wave.IV: _Place(
            earliest_ms=third + _AFTER_III * pace,
            latest_ms=fifth - _BEFORE_V * pace,
            usual_ms=fifth - _IV_BEFORE_V * pace,
            spread_ms=_SPREAD,
        ),
        Wave.VI: _Place(
            earliest_ms=fifth + _VI_RANGE.low * pace,
            latest_ms=fifth + _VI_RANGE.high * pace,
            usual_ms=fifth + _VI_AFTER_V * pace,
            spread_ms=_VI_SPREAD,
        ),
    }
    chosen = {}
    for wave, place in places.items():
        allowed = (
            candidates.real
            & (candidates.time_ms > place.earliest_ms)
            & (candidates.time_ms < place.latest_ms)
        )
        worth = (candidates.bend + 1e-9) * np.where(candidates.shoulder, _SHOULDER_WORTH, 1)
        nearness = np.exp(-0.5 * ((candidates.time_ms - place.usual_ms) / place.spread_ms) ** 2)
        worth = np.where(allowed, worth * nearness, -1)
        chosen[wave] = np.where(allowed.any(axis=1), worth.argmax(axis=1), -1)
    return chosen
