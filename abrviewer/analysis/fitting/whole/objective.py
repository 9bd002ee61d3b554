"""The whole waveform's squared error, with the priors as further residuals.

    y(t) = floor(t) + Σ A·exp(−(t − L)² / 2W²)

A row of parameters holds the heights A, the latencies L, the widths as log W, and the knots' levels.
"""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.fitting.gaussians import LEAST_EXPONENT, unit_gaussian
from abrviewer.analysis.fitting.solver import PARAMETERS, RESIDUAL
from abrviewer.model.waves import WAVES, Floats

HEIGHTS = slice(0, len(WAVES))
LATENCIES = slice(len(WAVES), 2 * len(WAVES))
LOG_WIDTHS = slice(2 * len(WAVES), 3 * len(WAVES))
KNOTS = slice(3 * len(WAVES), None)
_ROWS_AT_ONCE = 48  # so that their Jacobians stay in the processor's cache


class Posterior(NamedTuple):
    time_ms: Floats  # rows × samples
    value: Floats
    weight: Floats  # 1 over the SD that each sample's residual is judged by
    weighted_shares: Floats  # rows × knots × samples
    prior_centre: Floats  # rows × parameters
    prior_precision: Floats  # 1 over the prior's variance

    def rows(self, which: np.ndarray | slice) -> "Posterior":
        return Posterior(*(part[which] for part in self))

    def linearise(self, parameters: Floats) -> Floats:
        """Rows × (parameters + 1) × samples: the weighted Jacobian, and last the weighted residual."""
        count = parameters.shape[1]
        linear = np.empty((len(parameters), count + 1, self.time_ms.shape[1]))
        per_width = np.exp(-parameters[:, LOG_WIDTHS, None])
        z = (self.time_ms[:, None] - parameters[:, LATENCIES, None]) * per_width
        z_squared = z * z
        shapes = np.exp(np.maximum(-0.5 * z_squared, LEAST_EXPONENT))
        np.multiply(shapes, self.weight[:, None], out=linear[:, HEIGHTS])
        gaussians = linear[:, HEIGHTS] * parameters[:, HEIGHTS, None]
        np.multiply(gaussians, z * per_width, out=linear[:, LATENCIES])
        np.multiply(gaussians, z_squared, out=linear[:, LOG_WIDTHS])
        linear[:, KNOTS.start : count] = self.weighted_shares
        floor = (parameters[:, None, KNOTS] @ self.weighted_shares)[:, 0]
        linear[:, RESIDUAL] = self.value * self.weight - floor - gaussians.sum(axis=1)
        return linear

    def products(self, parameters: Floats) -> Floats:
        count = parameters.shape[1] + 1
        products = np.empty((len(parameters), count, count))
        for first in range(0, len(parameters), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            linear = self.rows(part).linearise(parameters[part])
            np.matmul(linear, linear.transpose(0, 2, 1), out=products[part])
        off_centre = self.prior_centre - parameters
        pull = self.prior_precision * off_centre
        diagonal = np.arange(parameters.shape[1])
        products[:, diagonal, diagonal] += self.prior_precision
        products[:, PARAMETERS, RESIDUAL] += pull
        products[:, RESIDUAL, RESIDUAL] += (pull * off_centre).sum(axis=1)
        return products


def gaussians_at(parameters: Floats, time_ms: Floats) -> Floats:
    """Rows × waves × times."""
    z = (time_ms[:, None] - parameters[:, LATENCIES, None]) * np.exp(-parameters[:, LOG_WIDTHS, None])
    return np.asarray(parameters[:, HEIGHTS, None] * unit_gaussian(z))
