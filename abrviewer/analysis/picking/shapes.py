"""Stretches of waveform as unit vectors, so that a dot product is a correlation."""

import numpy as np

from abrviewer.analysis.signal import time_grid
from abrviewer.model.waves import Floats, or_zero

# Places as shares of the way from wave I to wave V. Warping each response onto this one axis lets ears of
# any speed be compared (Krumbholz, Hardy and de Boer 2020).
WARPED = np.linspace(-0.2, 1.45, 44)
AROUND_MS = np.linspace(-0.9, 0.9, 19)
AFTER_RODENT_FIRST_MS = np.linspace(-0.9, 2.7, 37)


def warped(smoothed_uv: Floats, first_ms: Floats, fifth_ms: Floats) -> Floats:
    """The times have a row per trace and any further axes. The result has one axis more."""
    return _sampled(smoothed_uv, first_ms[..., None] + WARPED * (fifth_ms - first_ms)[..., None])


def around(smoothed_uv: Floats, time_ms: Floats, offsets_ms: Floats) -> Floats:
    return _sampled(smoothed_uv, time_ms[..., None] + offsets_ms)


def normalised(values: Floats) -> Floats:
    """Less their mean and slope, which drift decides, and of length 1."""
    ramp = np.linspace(-1, 1, values.shape[-1])
    level = values - values.mean(axis=-1, keepdims=True)
    level -= (level @ ramp / (ramp @ ramp))[..., None] * ramp
    return np.asarray(level / np.sqrt((level * level).sum(axis=-1, keepdims=True) + 1e-300))


def _sampled(smoothed_uv: Floats, time_ms: Floats) -> Floats:
    """0 throughout where a time is NaN."""
    at = time_grid.index(or_zero(time_ms)).reshape(len(time_ms), -1)
    return normalised(np.take_along_axis(smoothed_uv, at, axis=1).reshape(time_ms.shape))
