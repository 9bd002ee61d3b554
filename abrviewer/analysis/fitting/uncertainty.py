"""Standard errors of fitted parameters under correlated noise.

Neighbouring samples of a filtered average share their noise, so the textbook formula is several
times too hopeful. This is the sandwich estimate, with the noise's covariance taken from its spectrum.
"""

import numpy as np

from abrviewer.analysis.fitting.solver import PARAMETERS, Samples, linearise
from abrviewer.analysis.signal.noise import BAND_HZ, Noise
from abrviewer.model.waves import Bools, Floats, or_zero

_BANDS = 24  # to 3 kHz; a component is too smooth to feel faster noise
_RADIANS_PER_MS = 2e-3 * np.pi * BAND_HZ[:_BANDS]
_FREEDOM_PER_MS, _LEAST_FREEDOM = 1.5, 3  # of the noise's estimate, by the length that it was measured on
_UNDETERMINED = 1e6  # such as the latency of a component of next to no height


def standard_errors(
    samples: Samples, fitted: Floats, free: Bools, floor_from_ms: Floats, noise: Noise
) -> Floats:
    """`floor_from_ms` holds the stretch of record whose mean became a fixed floor, or NaN."""
    jacobian = linearise(samples, fitted)[:, PARAMETERS] * free[..., None]
    normal = jacobian @ jacobian.transpose(0, 2, 1)
    diagonal = normal.diagonal(axis1=1, axis2=2)
    normal.reshape(len(normal), -1)[:, :: normal.shape[1] + 1] += np.where(diagonal > 0, 1e-10 * diagonal, 1)
    sensitivity = np.linalg.solve(normal, jacobian) * samples.weight[:, None]
    variance = noise_variance(sensitivity, samples.time_ms, floor_from_ms, noise)
    determined = free & (variance < _UNDETERMINED**2)
    return np.where(determined, np.sqrt(variance), np.nan)


def noise_variance(sensitivity: Floats, time_ms: Floats, floor_from_ms: Floats, noise: Noise) -> Floats:
    """Rows × parameters, from how far each moves for a µV at each time (rows × parameters × times)."""
    # Noise in a floor that was read off the record shifts every sample of the window.
    centre_ms, length_ms = floor_from_ms.mean(axis=1)[:, None], np.diff(floor_from_ms, axis=1)
    shared = or_zero(np.sinc(length_ms * _RADIANS_PER_MS / (2 * np.pi)))
    angle = ((time_ms - or_zero(centre_ms))[..., None] * _RADIANS_PER_MS).astype(np.float32)
    response = (sensitivity @ (np.cos(angle) - shared[:, None])) ** 2 + (sensitivity @ np.sin(angle)) ** 2
    variance = (response @ noise.with_drift_uv2()[:, :_BANDS, None])[..., 0]

    # The spectrum is itself an estimate. Widen the errors as Student's t would widen an interval.
    freedom = np.maximum(_FREEDOM_PER_MS * noise.measured_ms, _LEAST_FREEDOM)[:, None]
    return np.asarray(variance * _t_over_z(freedom) ** 2)


def _t_over_z(freedom: Floats) -> Floats:
    """Student's t for a 95 % interval, over the normal 1.96, as a series in 1 / freedom."""
    return 1 + 1.2 / freedom + 1.9 / freedom**2
