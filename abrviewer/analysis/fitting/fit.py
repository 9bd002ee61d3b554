"""Solving fit problems: search on binned samples from several starts, then polish on all of them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from abrviewer.analysis.fitting.closeness import closeness
from abrviewer.analysis.fitting.constraints import Problem
from abrviewer.analysis.fitting.solver import Box, Samples, descend, linearise
from abrviewer.analysis.fitting.starts import grid_starts, revived, swapped
from abrviewer.analysis.fitting.uncertainty import standard_errors
from abrviewer.analysis.signal.noise import Noise
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.review import Component, Fit
from abrviewer.model.waves import Floats, Ints, Wave, or_none

_NARROW_MS = 0.7
_SEARCH_BINS = 40


class Solution(Struct, frozen=True, gc=False):
    fit: Fit
    components: tuple[Component, ...]


def solve(problems: Sequence[Problem], waveforms: Sequence[Waveform], noise: Noise) -> list[Solution]:
    """The three arguments run in step."""
    alike = defaultdict(list)
    for row, (problem, waveform) in enumerate(zip(problems, waveforms, strict=True)):
        length = int((problem.window_ms.high - problem.window_ms.low) / waveform.step_ms)
        alike[len(problem.waves), max(length, 255).bit_length()].append(row)
    solved: dict[int, Solution] = {}
    for rows in alike.values():
        solutions = _solve_alike(
            [problems[row] for row in rows], [waveforms[row] for row in rows], noise.rows(rows)
        )
        solved.update(zip(rows, solutions, strict=True))
    return [solved[row] for row in range(len(problems))]


def _solve_alike(problems: list[Problem], waveforms: list[Waveform], noise: Noise) -> list[Solution]:
    samples, counts = _gather(problems, waveforms)
    start, low, high = np.array([problem.parameters for problem in problems]).transpose(2, 0, 1)
    box, coarse = Box(low, high), samples.binned(counts, _SEARCH_BINS)
    found, errors = descend(samples, _search(coarse, start, box), box, steps=16, tolerance=3e-5, damping=1e-4)
    _revive_main_waves(problems, samples, box, found, errors)
    residual = linearise(samples, found)[:, -1]
    icc, nrmse = closeness((samples.value_uv - found[:, -1:]) * samples.weight, residual, samples.weight)

    size = found.shape[1] // 3
    free = (found > low) & (found < high)
    free[:, :-1] &= np.tile(found[:, :size] != 0, 3)
    floor_from = np.array([problem.floor_from_ms for problem in problems])
    spread = standard_errors(coarse, found, free, floor_from, noise)
    table = np.hstack([found[:, :-1], spread[:, :-1], found[:, -1:], icc[:, None], nrmse[:, None]])
    rows = or_none(table)
    return [
        Solution(Fit(problem.window_ms, *row[-3:]), tuple(Component(*row[k:-3:size]) for k in range(size)))
        for problem, row in zip(problems, rows, strict=True)
    ]


def _revive_main_waves(
    problems: list[Problem], samples: Samples, box: Box, found: Floats, errors: Floats
) -> None:
    """A main wave can live on a flaw of the binning during the search, and vanish only in the polish."""
    is_main = np.array([[wave in (Wave.I, Wave.V) for wave in problem.waves] for problem in problems])
    lost = np.flatnonzero((is_main & (found[:, : is_main.shape[1]] == 0)).any(axis=1))
    useful, restarts = revived(samples.rows(lost), found[lost], box.rows(lost))
    if len(again := lost[useful]):
        ends, reached = descend(samples.rows(again), restarts, box.rows(again), 30, 3e-5, 1e-2)
        better = reached < errors[again]
        found[again[better]] = ends[better]


def _gather(problems: list[Problem], waveforms: list[Waveform]) -> tuple[Samples, Ints]:
    parts = [
        waveform.within(problem.window_ms) for problem, waveform in zip(problems, waveforms, strict=True)
    ]
    counts = np.array([part.stop - part.start for part in parts])
    samples = Samples(*np.zeros((3, len(parts), counts.max())))
    for row, (waveform, part, count) in enumerate(zip(waveforms, parts, counts.tolist(), strict=True)):
        samples.time_ms[row, :count] = waveform.time_ms[part]
        samples.value_uv[row, :count] = waveform.samples_uv[part]
        samples.weight[row, :count] = 1 if waveform.missing is None else ~waveform.missing[part]
    return samples, counts


def _search(coarse: Samples, start: Floats, box: Box) -> Floats:
    count, size = len(start), start.shape[1] // 3
    # The grid covers narrow bounds well. Within wide ones, the protocol's own start is followed too.
    wide = np.flatnonzero((box.high - box.low)[:, size : 2 * size].max(axis=1) > _NARROW_MS)
    rows = np.concatenate([np.tile(np.arange(count), 2), wide])
    starts = np.vstack([*grid_starts(coarse, start, box), start[wide]])
    cautious = np.isin(rows, wide)
    found, errors = start.copy(), np.full(count, np.inf)

    def keep_best(of: Ints, ends: Floats, reached: Floats) -> None:
        np.fmin.at(errors, of, reached)
        better = reached <= errors[of]
        found[of[better]] = ends[better]

    keep_best(
        rows,
        *descend(
            coarse.rows(rows),
            starts,
            box.rows(rows),
            np.where(cautious, 22, 10),
            3e-4,
            np.where(cautious, 0.1, 3e-3),
        ),
    )
    again, restarts = map(np.concatenate, zip(revived(coarse, found, box), *swapped(found, box), strict=True))
    if len(again):
        keep_best(again, *descend(coarse.rows(again), restarts, box.rows(again), 8, 3e-4, 1e-2))
    return found
