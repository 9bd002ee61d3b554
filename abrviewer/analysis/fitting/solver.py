"""Bounded Levenberg–Marquardt for sums of Gaussians, many fits at a time.

Rows never influence one another, so a fit is the same alone or in a batch.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from abrviewer.analysis.fitting.gaussians import FLOOR, columns_of, unit_gaussian
from abrviewer.model.waves import Floats, Ints

# The last place of a linearisation and of its products belongs to the residual, and the others to parameters.
RESIDUAL, PARAMETERS = -1, slice(None, -1)
# Marquardt's damping falls after a step that gains, and rises after one that does not.
_AFTER_GAIN, _AFTER_LOSS, _LEAST_DAMPING = 0.25, 6, 1e-9
_SETTLED_DAMPING = 0.2  # with more, a small gain means a timid step and not a minimum
_HOPELESS_DAMPING = 1e4
_RIDGE = 1e-13  # of the largest curvature, so that a parameter without effect leaves the system solvable


class Objective(Protocol):
    """A squared error to be made small, for each of many rows."""

    def rows(self, which: np.ndarray) -> Self: ...

    def products(self, parameters: Floats) -> Floats:
        """Rows × (parameters + 1)²: the normal equations, bordered by the gradient and the squared error."""


class Samples(NamedTuple):
    """Rows × samples. Short rows are padded, and gaps left out, by a weight of 0."""

    time_ms: Floats
    value_uv: Floats
    weight: Floats  # the square root of the number of samples that each stands for

    def rows(self, which: np.ndarray) -> "Samples":
        return Samples(*(part[which] for part in self))

    def products(self, parameters: Floats) -> Floats:
        linear = linearise(self, parameters)
        return linear @ linear.transpose(0, 2, 1)

    def binned(self, counts: Ints, bins: int) -> "Samples":
        """Means of neighbouring samples: the same minima at a fraction of the cost."""
        edges = counts[:, None] * np.arange(bins + 1) // bins
        totals = np.zeros((3, len(counts), self.weight.shape[1] + 1))
        parts = np.array([self.time_ms * self.weight, self.value_uv * self.weight, self.weight])
        np.cumsum(parts, axis=2, out=totals[..., 1:])
        time, value, count = np.diff(totals[:, np.arange(len(counts))[:, None], edges], axis=2)
        held = np.maximum(count, 1)
        return Samples(time / held, value / held, np.sqrt(count))


class Effort(NamedTuple):
    """How long a descent goes on. The steps and the damping may have a value per row."""

    steps: Ints | int
    tolerance: float  # it ends when a step gains less than this share of the error
    damping: Floats | float  # at the start


class Box(NamedTuple):
    low: Floats
    high: Floats

    def rows(self, which: np.ndarray) -> "Box":
        return Box(self.low[which], self.high[which])

    def clip(self, parameters: Floats) -> Floats:
        return np.minimum(np.maximum(parameters, self.low), self.high)


def linearise(samples: Samples, parameters: Floats) -> Floats:
    """Rows × (parameters + 1) × samples: the weighted Jacobian, and last the weighted residual."""
    columns = columns_of(parameters)
    amplitude = parameters[:, columns.amplitudes, None]
    latency, width = parameters[:, columns.latencies, None], parameters[:, columns.widths, None]
    out = np.empty((len(parameters), parameters.shape[1] + 1, samples.time_ms.shape[1]))
    jacobian = out[:, PARAMETERS]
    by_amplitude, by_latency = jacobian[:, columns.amplitudes], jacobian[:, columns.latencies]
    z = (samples.time_ms[:, None] - latency) / width
    np.multiply(unit_gaussian(z), samples.weight[:, None], out=by_amplitude)
    gaussians = by_amplitude * amplitude
    np.multiply(gaussians, z / width, out=by_latency)
    np.multiply(by_latency, z, out=jacobian[:, columns.widths])
    jacobian[:, FLOOR] = samples.weight[:, None]
    out[:, RESIDUAL] = (samples.value_uv - parameters[:, FLOOR]) * samples.weight - gaussians.sum(axis=1)
    return out


def descend(objective: Objective, start: Floats, box: Box, effort: Effort) -> tuple[Floats, Floats]:
    """The parameters that are reached, and their squared errors."""
    at = box.clip(start)
    products = objective.products(at)
    fitted, errors = at.copy(), _squared_error(products).copy()
    rows, damping = np.arange(len(at)), np.full(len(at), effort.damping)
    limits = np.broadcast_to(effort.steps, len(at))
    for step in range(1, limits.max() + 1):
        trial = _step(products, at, box, damping)
        tried = objective.products(trial)
        gain = _squared_error(products) - _squared_error(tried)
        better = gain > 0
        at[better], products[better] = trial[better], tried[better]
        fitted[rows], errors[rows] = at, _squared_error(products)
        settled = (np.abs(gain) <= effort.tolerance * _squared_error(products)) & (damping < _SETTLED_DAMPING)
        damping = np.maximum(damping * np.where(better, _AFTER_GAIN, _AFTER_LOSS), _LEAST_DAMPING)
        going = ~settled & (damping < _HOPELESS_DAMPING) & (step < limits[rows])
        if not going.all():
            if not going.any():
                break
            rows, at, products, damping = rows[going], at[going], products[going], damping[going]
            objective, box = objective.rows(going), box.rows(going)
    return fitted, errors


def _squared_error(products: Floats) -> Floats:
    return products[:, RESIDUAL, RESIDUAL]


def _step(products: Floats, at: Floats, box: Box, damping: Floats) -> Floats:
    normal, gradient = products[:, PARAMETERS, PARAMETERS], products[:, PARAMETERS, RESIDUAL]
    diagonal = normal.diagonal(axis1=1, axis2=2)
    added = damping[:, None] * diagonal + _RIDGE * diagonal.max(axis=1, keepdims=True) + 1e-300
    free = ((at > box.low) | (gradient > 0)) & ((at < box.high) | (gradient < 0))
    wanted = at + _solve(normal, added, gradient, free)
    reached = box.clip(wanted)
    stopped = reached != wanted
    if not stopped.any():
        return reached
    # The others' step counted on a move that a bound has cut short: solve for them again.
    moved = (reached - at) * stopped
    remaining = gradient - (normal @ moved[..., None])[..., 0]
    return box.clip(np.where(stopped, reached, at + _solve(normal, added, remaining, free & ~stopped)))


def _solve(normal: Floats, added: Floats, gradient: Floats, free: np.ndarray) -> Floats:
    matrix = normal * (free[:, :, None] & free[:, None])
    matrix.reshape(len(matrix), -1)[:, :: matrix.shape[1] + 1] += np.where(free, added, 1)
    return np.linalg.solve(matrix, (gradient * free)[..., None])[..., 0]
