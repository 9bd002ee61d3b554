"""Standard errors of the whole waveform's Gaussians, which include the priors."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.fitting.solver import PARAMETERS
from abrviewer.analysis.fitting.uncertainty import noise_variance
from abrviewer.analysis.fitting.whole.objective import HEIGHTS, KNOTS, LATENCIES, LOG_WIDTHS, Posterior
from abrviewer.analysis.signal.noise import Noise
from abrviewer.model.floor import knot_shares
from abrviewer.model.waves import Bools, Floats, or_zero

_GAUSSIANS = slice(0, KNOTS.start)
_SHAPES = slice(LATENCIES.start, LOG_WIDTHS.stop)


class Readings(NamedTuple):
    """Where the waveform was read to set the problem up. Each has a row per trace."""

    centre_ms: Floats  # for the priors of the heights
    knot_ms: Floats  # for the priors of the knots
    baseline_ms: Floats  # the start and end of the baseline's stretch, or NaN if no knot is held on it


class Errors(NamedTuple):
    standard: Floats  # rows × the Gaussians' parameters; NaN for one that is held at a bound
    log_width_from_data: Floats  # the SD that each log width would have without its own prior


def errors_of(
    posterior: Posterior, fitted: Floats, free: Bools, readings: Readings, noise: Noise, size_uv: Floats
) -> Errors:
    """The scatter that noise causes, and to that the doubt that the priors of latency and width leave."""
    jacobian = posterior.linearise(fitted)[:, PARAMETERS] * free[..., None]
    precision = posterior.prior_precision
    curvature = jacobian @ jacobian.transpose(0, 2, 1)
    diagonal = np.arange(fitted.shape[1])
    curvature[:, diagonal, diagonal] += precision
    covariance = np.linalg.inv(curvature)[:, _GAUSSIANS] * free[:, None]

    # Noise acts through the samples, and through the centres of the priors that were read off the waveform.
    through_samples = covariance @ jacobian * posterior.weight[:, None]
    through_centres = covariance * precision[:, None]
    through_peaks = through_centres[..., HEIGHTS]
    under_peaks = knot_shares(readings.knot_ms, readings.centre_ms) * free[:, KNOTS, None]
    through_knots = through_centres[..., KNOTS] - through_peaks @ under_peaks.transpose(0, 2, 1)
    per_uv = np.concatenate([through_samples, through_peaks, through_knots], axis=2) / size_uv[..., None]
    time_ms = or_zero(np.hstack([posterior.time_ms, readings.centre_ms, readings.knot_ms]))
    variance = noise_variance(per_uv, time_ms, readings.baseline_ms, noise)
    variance += (covariance * through_centres)[..., _SHAPES].sum(axis=2)

    with_prior = covariance.diagonal(axis1=1, axis2=2)[:, LOG_WIDTHS]
    from_data = 1 / np.maximum(with_prior, 1e-12) - precision[:, LOG_WIDTHS]
    return Errors(
        standard=np.where(free[:, _GAUSSIANS], np.sqrt(variance), np.nan),
        log_width_from_data=np.maximum(from_data, 1e-12) ** -0.5,
    )
