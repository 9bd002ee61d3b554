"""Whether a trace is livelier after the stimulus than before it, or than long after it."""

from functools import lru_cache

import numpy as np
from scipy.special import fdtrc

from abrviewer.analysis.detection.chance import z_of
from abrviewer.analysis.detection.species import Search
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import band_pass
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS
from abrviewer.model.protocol import Filter
from abrviewer.model.waves import Bools, Floats, Ints, Span

_SPREAD_BACK_MS = 0.5  # zero-phase filters spread a ringing artefact to before the stimulus
_LATE_GAP_MS, _LATE_ENDS_MS = 1.5, 20.0
_TUBE_ARTEFACT_MS, _EARLIEST_RESPONSE_MS = Span(-1.05, -0.55), 0.4
_SECOND_TRY_Z = 0.2  # what noise gains, on average, from being allowed the better of two tries
_SHORTEST_MS = 0.7
_FREEDOM_SHARE = 0.8  # of the coefficients, since weighting whitens only 1/f noise exactly
_ABOVE_RESPONSE_HZ = Span(3500, 6000)
_WHITENING = 0.5  # amplitudes are weighted by frequency to this power, which makes 1/f noise white
_ABOVE_BAND = 1.6  # a whistle above this many times the band would leak into it through a stretch's edges
_NOISELESS = 1e-4  # of the power, left above the response's band
_CONSTANT_UV = 1e-9  # a smaller step between samples is none


def against_quiet(
    samples_uv: Floats, recorded: Bools, start_ms: Floats, end_ms: Floats, ringing: Bools, search: Search
) -> Floats:
    """The z of an F test on the quick part of the spectrum, or NaN for a record with no quiet stretch.

    A response is looked for from `start_ms` to `end_ms`.
    """
    during = recorded & (start_ms[:, None] <= TIME_MS) & (end_ms[:, None] >= TIME_MS)
    slow_uv = band_pass(samples_uv, STEP_MS, Filter(None, _ABOVE_BAND * search.quick_band_hz.high, order=4))
    power, count = _quick_power(slow_uv, during, search.quick_band_hz)
    # Instruments pad records with a constant. Only where there is no noise at all is such silence real.
    above, _ = _quick_power(samples_uv, during, _ABOVE_RESPONSE_HZ)
    changing = np.abs(np.gradient(samples_uv, axis=1)) > _CONSTANT_UV
    measured = recorded & (changing | (above < _NOISELESS * power)[:, None])
    late = measured & (end_ms[:, None] + _LATE_GAP_MS < TIME_MS) & (TIME_MS < _LATE_ENDS_MS)
    before = measured & (np.where(ringing, -_SPREAD_BACK_MS, 0)[:, None] > TIME_MS)
    before_tube = before & (_TUBE_ARTEFACT_MS.low > TIME_MS)
    after_tube = (
        measured & (_TUBE_ARTEFACT_MS.high < TIME_MS) & (TIME_MS < _EARLIEST_RESPONSE_MS) & ~ringing[:, None]
    )

    def z_against(*stretches: Bools) -> Floats:
        quiet_power, quiet_count = np.sum(
            [_quick_power(slow_uv, each, search.quick_band_hz) for each in stretches], axis=0
        )
        freedom, quiet_freedom = (_FREEDOM_SHARE * np.maximum(each, 1) for each in (count, quiet_count))
        ratio = (power / freedom) / (quiet_power / quiet_freedom + 1e-300)
        return np.where((count > 0) & (quiet_count > 0), z_of(fdtrc(freedom, quiet_freedom, ratio)), np.nan)

    plain_z = z_against(before, late)
    # Where an earphone's delay was taken off, its electrical artefact lies before the sound.
    either_z = np.fmax(plain_z, z_against(before_tube, after_tube, late)) - _SECOND_TRY_Z
    return np.where(before_tube.any(axis=1), either_z, plain_z)


def _quick_power(samples_uv: Floats, stretch: Bools, band_hz: Span) -> tuple[Floats, Floats]:
    """The summed squares of each row's cosine coefficients in the band, and their number."""
    first = stretch.argmax(axis=1)
    length: Ints = np.where(stretch.any(axis=1), len(TIME_MS) - stretch[:, ::-1].argmax(axis=1) - first, 0)
    power, count = np.zeros((2, len(first)))
    for start, points in set(zip(first.tolist(), length.tolist(), strict=True)):
        if points >= time_grid.points(_SHORTEST_MS):
            rows, cosines = (first == start) & (length == points), _cosines(points, band_hz)
            power[rows] = ((samples_uv[rows, start : start + points] @ cosines) ** 2).sum(axis=1)
            count[rows] = cosines.shape[1]
    return power, count


@lru_cache(maxsize=256)
def _cosines(points: int, band_hz: Span) -> Floats:
    half_cycles = np.arange(1, points)
    frequency_hz = half_cycles * 500 / (points * STEP_MS)
    kept = (frequency_hz >= band_hz.low) & (frequency_hz <= band_hz.high)
    cosines = np.cos(np.pi * (np.arange(points)[:, None] + 0.5) * half_cycles[kept] / points)
    return np.asarray(cosines * np.sqrt(2 / points) * frequency_hz[kept] ** _WHITENING)
