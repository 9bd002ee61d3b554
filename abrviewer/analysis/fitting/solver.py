"""Bounded Levenberg–Marquardt for sums of Gaussians, many fits at a time.

Rows never influence one another, so a fit is the same alone or in a batch. For a complex, a row of
parameters holds the amplitudes, the latencies, the widths, and last the floor.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from abrviewer.model.waves import Floats, Ints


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


class Box(NamedTuple):
    low: Floats
    high: Floats

    def rows(self, which: np.ndarray) -> "Box":
        return Box(self.low[which], self.high[which])

    def clip(self, parameters: Floats) -> Floats:
        return np.minimum(np.maximum(parameters, self.low), self.high)


def linearise(samples: Samples, parameters: Floats) -> Floats:
    """Rows × (parameters + 1) × samples: the weighted Jacobian, and last the weighted residual."""
    size = parameters.shape[1] // 3
    amplitude, latency, width = (parameters[:, k * size : (k + 1) * size, None] for k in range(3))
    out = np.empty((len(parameters), 3 * size + 2, samples.time_ms.shape[1]))
    shape, slope = out[:, :size], out[:, size : 2 * size]
    z = (samples.time_ms[:, None] - latency) / width
    # Far tails are cut off: they would underflow, which is many times slower.
    np.multiply(np.exp(np.maximum(-0.5 * z * z, -60)), samples.weight[:, None], out=shape)
    scaled = shape * amplitude
    np.multiply(scaled, z / width, out=slope)
    np.multiply(slope, z, out=out[:, 2 * size : 3 * size])
    out[:, -2] = samples.weight
    out[:, -1] = (samples.value_uv - parameters[:, -1:]) * samples.weight - scaled.sum(axis=1)
    return out


def descend(
    objective: Objective,
    start: Floats,
    box: Box,
    steps: Ints | int,
    tolerance: float,
    damping: Floats | float,
) -> tuple[Floats, Floats]:
    """The parameters and squared errors reached when a step gains less than `tolerance` of the error."""
    at = box.clip(start)
    products = objective.products(at)
    found, errors = at.copy(), products[:, -1, -1].copy()
    rows, caution = np.arange(len(at)), np.full(len(at), damping)
    limits = np.broadcast_to(steps, len(at))
    for step in range(1, limits.max() + 1):
        trial = _step(products, at, box, caution)
        tried = objective.products(trial)
        gain = products[:, -1, -1] - tried[:, -1, -1]
        better = gain > 0
        at[better], products[better] = trial[better], tried[better]
        found[rows], errors[rows] = at, products[:, -1, -1]
        settled = (np.abs(gain) <= tolerance * products[:, -1, -1]) & (caution < 0.2)
        caution = np.maximum(caution * np.where(better, 0.25, 6), 1e-9)
        going = ~settled & (caution < 1e4) & (step < limits[rows])
        if not going.all():
            if not going.any():
                break
            rows, at, products, caution = rows[going], at[going], products[going], caution[going]
            objective, box = objective.rows(going), box.rows(going)
    return found, errors


def _step(products: Floats, at: Floats, box: Box, caution: Floats) -> Floats:
    normal, gradient = products[:, :-1, :-1], products[:, :-1, -1]
    diagonal = normal.diagonal(axis1=1, axis2=2)
    added = caution[:, None] * diagonal + 1e-13 * diagonal.max(axis=1, keepdims=True) + 1e-300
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
