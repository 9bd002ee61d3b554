"""Where to start the solver, so that it does not end in a poor local minimum."""

from functools import cache
from itertools import pairwise, product

import numpy as np

from abrviewer.analysis.fitting.gaussians import ALL_BUT_FLOOR, FLOOR, PER_WAVE, columns_of, unit_gaussian
from abrviewer.analysis.fitting.solver import RESIDUAL, Box, Samples, linearise
from abrviewer.model.waves import Floats, Ints

# Shares of the way from the lower bound to the upper.
_LATENCIES, _WIDTHS = np.array(list(product((0.05, 0.5, 0.95), (0.12, 0.6)))).T
_FINE_LATENCIES, _FINE_WIDTHS = np.array(list(product(np.linspace(0, 1, 7), (0.0, 0.15, 0.5, 1.0)))).T
_PASSES = 3  # over the amplitudes of each cell of the grid
_UNLIKE_SHARE = 0.4  # per wave: two starts whose shares differ by more, in sum, are unlike
_USEFUL_GAIN = 1e-6  # of the squared error


def grid_starts(samples: Samples, start: Floats, box: Box) -> list[Floats]:
    """The best of a coarse grid of latencies and widths, and the best that is unlike it."""
    size, rows = columns_of(start).waves, np.arange(len(start))[:, None]
    latency, width, shapes = _shapes(samples, box, _LATENCIES, _WIDTHS)
    flat = shapes.reshape(len(start), -1, shapes.shape[-1])
    overlap = flat @ flat.transpose(0, 2, 1)
    match = (flat @ ((samples.value_uv - start[:, FLOOR]) * samples.weight)[..., None])[..., 0]
    cells = _combinations(size)
    columns = cells + len(_LATENCIES) * np.arange(size)[:, None]
    gram = [[overlap[:, mine, theirs] for theirs in columns] for mine in columns]
    left = [match[:, mine] for mine in columns]
    amplitudes, explained = np.zeros((size, *left[0].shape)), np.zeros(left[0].shape)
    for k in list(range(size)) * _PASSES:  # bounded least squares, one amplitude at a time
        wanted = amplitudes[k] + left[k] / (gram[k][k] + 1e-12)
        change = np.minimum(np.maximum(wanted, box.low[:, [k]]), box.high[:, [k]]) - amplitudes[k]
        explained += change * (2 * left[k] - change * gram[k][k])
        amplitudes[k] += change
        left = [each - change * gram[k][other] for other, each in enumerate(left)]

    def start_at(best: Ints) -> Floats:
        cell = (rows, np.arange(size), cells[:, best].T)
        return np.hstack([amplitudes[:, rows[:, 0], best].T, latency[cell], width[cell], start[:, FLOOR]])

    first = explained.argmax(axis=1)
    distance = np.abs(_LATENCIES[cells][:, None] - _LATENCIES[cells][:, first, None]).sum(axis=0)
    distance += np.abs(_WIDTHS[cells][:, None] - _WIDTHS[cells][:, first, None]).sum(axis=0)
    return [
        start_at(first),
        start_at(np.where(distance > _UNLIKE_SHARE * size, explained, -np.inf).argmax(axis=1)),
    ]


def revived(samples: Samples, fitted: Floats, box: Box) -> tuple[Ints, Floats]:
    """New starts for the rows in which a vanished component would be of use somewhere else.

    At zero amplitude a component's latency and width have no gradient, so the solver cannot move it.
    """
    columns = columns_of(fitted)
    rows = np.flatnonzero((fitted[:, columns.amplitudes] == 0).any(axis=1))
    if not len(rows):
        return rows, fitted[rows]
    samples, box, start = samples.rows(rows), box.rows(rows), fitted[rows]
    latency, width, shapes = _shapes(samples, box, _FINE_LATENCIES, _FINE_WIDTHS)
    residual = linearise(samples, start)[:, RESIDUAL]
    match, energy = (shapes * residual[:, None, None]).sum(axis=3), (shapes**2).sum(axis=3) + 1e-9
    gain = np.maximum(match, 0) ** 2 / energy
    useful = (start[:, columns.amplitudes] == 0) & (
        gain.max(axis=2) > _USEFUL_GAIN * (residual**2).sum(axis=1, keepdims=True)
    )
    cell = (np.arange(len(rows))[:, None], np.arange(columns.waves), gain.argmax(axis=2))
    moved = np.hstack([(match / energy)[cell], latency[cell], width[cell]])
    start[:, ALL_BUT_FLOOR] = np.where(np.tile(useful, PER_WAVE), moved, start[:, ALL_BUT_FLOOR])
    return rows[useful.any(axis=1)], start[useful.any(axis=1)]


def swapped(fitted: Floats, box: Box) -> list[tuple[Ints, Floats]]:
    """New starts in which neighbours with overlapping bounds change places, where that may free one."""
    columns, starts = columns_of(fitted), []
    latency, low, high = (each[:, columns.latencies].T for each in (fitted, box.low, box.high))
    for early, late in pairwise(range(columns.waves)):
        stuck = (
            (latency[early] >= high[early]) | (latency[late] <= low[late]) | (latency[early] > latency[late])
        )
        rows = np.flatnonzero(stuck & (high[early] > low[late] - 1e-9))
        start = fitted[rows]
        for part in (columns.amplitudes, columns.latencies, columns.widths):
            at = part.start + early
            start[:, [at, at + 1]] = start[:, [at + 1, at]]
        starts.append((rows, start))
    return starts


def _shapes(samples: Samples, box: Box, latencies: Floats, widths: Floats) -> tuple[Floats, Floats, Floats]:
    """Rows × components × cells: latencies, widths, and along a last axis the weighted unit Gaussians."""
    columns = columns_of(box.low)

    def spread(part: slice, shares: Floats) -> Floats:
        low, high = (side[:, part, None] for side in box)
        return low + (high - low) * shares

    latency, width = spread(columns.latencies, latencies), spread(columns.widths, widths)
    z = (samples.time_ms[:, None, None] - latency[..., None]) / width[..., None]
    return latency, width, unit_gaussian(z) * samples.weight[:, None, None]


@cache
def _combinations(size: int) -> Ints:
    return np.array(list(product(range(len(_LATENCIES)), repeat=size))).T
