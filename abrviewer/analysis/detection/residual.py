"""The noise that is left in an average, and the size of what it holds."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.detection.species import Search
from abrviewer.analysis.signal.filters import band_pass
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS
from abrviewer.model.protocol import Filter
from abrviewer.model.waves import Bools, Floats

_SAME_UV = 1e-9  # halves that differ by no more than this are copies of each other


class Sizes(NamedTuple):
    """A value per row, in the band and the window of the search."""

    rms_uv: Floats
    peak_to_trough_uv: Floats  # the deepest fall
    noise_uv: Floats  # the RMS of the half-difference; NaN without halves
    gap_uv: Floats  # the mean distance between the halves, superimposed; NaN without them


def sizes_of(
    samples_uv: Floats, difference_uv: Floats, start_ms: Floats, end_ms: Floats, search: Search
) -> Sizes:
    during = (start_ms[:, None] <= TIME_MS) & (end_ms[:, None] >= TIME_MS)
    passed_uv = _passed(samples_uv, during, search)
    fall_uv = np.maximum.accumulate(np.where(during, passed_uv, -np.inf), axis=1) - passed_uv
    noise_uv, gap_uv = np.full((2, len(during)), np.nan)
    halved = np.flatnonzero(np.ptp(difference_uv, axis=1) > _SAME_UV)
    if len(halved):
        apart_uv = _passed(difference_uv[halved], during[halved], search)
        noise_uv[halved] = np.sqrt(_mean(apart_uv**2, during[halved]))
        gap_uv[halved] = 2 * _mean(np.abs(apart_uv), during[halved])
    deepest_uv = np.where(during, fall_uv, 0).max(axis=1)
    return Sizes(np.sqrt(_mean(passed_uv**2, during)), deepest_uv, noise_uv, gap_uv)


def _passed(samples_uv: Floats, during: Bools, search: Search) -> Floats:
    """The artefact is cut off before filtering, or it would ring into the window."""
    first = during.argmax(axis=1)[:, None]
    after_artefact = np.take_along_axis(samples_uv, np.maximum(np.arange(len(TIME_MS)), first), axis=1)
    passed_uv = band_pass(after_artefact, STEP_MS, Filter(*search.band_hz))
    return np.asarray(passed_uv - _mean(passed_uv, during)[:, None])


def _mean(values: Floats, during: Bools) -> Floats:
    return np.asarray((values * during).sum(axis=1) / np.maximum(during.sum(axis=1), 1))
