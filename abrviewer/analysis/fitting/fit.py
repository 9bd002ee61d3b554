"""Solving fit problems: search on binned samples from several starts, then polish on all of them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from abrviewer.analysis.fitting.closeness import closeness
from abrviewer.analysis.fitting.constraints import Problem
from abrviewer.analysis.fitting.gaussians import ALL_BUT_FLOOR, FLOOR, PER_WAVE, columns_of
from abrviewer.analysis.fitting.solver import RESIDUAL, Box, Effort, Samples, descend, linearise
from abrviewer.analysis.fitting.starts import grid_starts, revived, swapped
from abrviewer.analysis.fitting.uncertainty import standard_errors
from abrviewer.analysis.signal.noise import Noise
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.review import Component, Fit
from abrviewer.model.waves import Floats, Ints, Wave, or_none

_NARROW_MS = 0.7  # latency bounds no wider than this are covered well by the grid of starts
_SEARCH_BINS = 40
_SHORT_WINDOW_SAMPLES = (
    255  # longer windows are fitted apart, by octave, or all would be padded to the longest
)
_SEARCH_NARROW = Effort(steps=10, tolerance=3e-4, damping=3e-3)
_SEARCH_WIDE = _SEARCH_NARROW._replace(steps=22, damping=0.1)
_SEARCH_AGAIN = Effort(steps=8, tolerance=3e-4, damping=1e-2)
_POLISH = Effort(steps=16, tolerance=3e-5, damping=1e-4)
_POLISH_AGAIN = Effort(steps=30, tolerance=3e-5, damping=1e-2)


class Solution(Struct, frozen=True, gc=False):
    fit: Fit
    components: tuple[Component, ...]


def solve(problems: Sequence[Problem], waveforms: Sequence[Waveform], noise: Noise) -> list[Solution]:
    """The three arguments run in step."""
    alike = defaultdict(list)
    for row, (problem, waveform) in enumerate(zip(problems, waveforms, strict=True)):
        length = int((problem.window_ms.high - problem.window_ms.low) / waveform.step_ms)
        alike[len(problem.waves), max(length, _SHORT_WINDOW_SAMPLES).bit_length()].append(row)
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
    fitted, errors = descend(samples, _search(coarse, start, box), box, _POLISH)
    _revive_main_waves(problems, samples, box, fitted, errors)
    residual = linearise(samples, fitted)[:, RESIDUAL]
    icc, nrmse = closeness((samples.value_uv - fitted[:, FLOOR]) * samples.weight, residual, samples.weight)

    columns = columns_of(fitted)
    free = (fitted > low) & (fitted < high)
    free[:, ALL_BUT_FLOOR] &= np.tile(fitted[:, columns.amplitudes] != 0, PER_WAVE)
    floor_from = np.array([problem.floor_from_ms for problem in problems])
    spread = standard_errors(coarse, fitted, free, floor_from, noise)
    # Traces × waves × the fields of a `Component`: A, L and W, and then their standard errors
    parts = (columns.amplitudes, columns.latencies, columns.widths)
    components = np.stack([table[:, part] for table in (fitted, spread) for part in parts], axis=2)
    fits = np.column_stack([fitted[:, FLOOR], icc, nrmse])
    return [
        Solution(Fit(problem.window_ms, *fit), tuple(Component(*wave) for wave in waves))
        for problem, fit, waves in zip(problems, or_none(fits), or_none(components), strict=True)
    ]


def _revive_main_waves(
    problems: list[Problem], samples: Samples, box: Box, fitted: Floats, errors: Floats
) -> None:
    """A main wave can live on a flaw of the binning during the search, and vanish only in the polish."""
    is_main = np.array([[wave in (Wave.I, Wave.V) for wave in problem.waves] for problem in problems])
    lost = np.flatnonzero((is_main & (fitted[:, columns_of(fitted).amplitudes] == 0)).any(axis=1))
    useful, restarts = revived(samples.rows(lost), fitted[lost], box.rows(lost))
    if len(again := lost[useful]):
        ends, reached = descend(samples.rows(again), restarts, box.rows(again), _POLISH_AGAIN)
        better = reached < errors[again]
        fitted[again[better]] = ends[better]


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
    count = len(start)
    # The grid covers narrow bounds well. Within wide ones, the protocol's own start is followed too.
    wide = np.flatnonzero((box.high - box.low)[:, columns_of(start).latencies].max(axis=1) > _NARROW_MS)
    rows = np.concatenate([np.tile(np.arange(count), 2), wide])
    starts = np.vstack([*grid_starts(coarse, start, box), start[wide]])
    cautious = np.isin(rows, wide)
    fitted, errors = start.copy(), np.full(count, np.inf)

    def keep_best(of: Ints, ends: Floats, reached: Floats) -> None:
        np.fmin.at(errors, of, reached)
        better = reached <= errors[of]
        fitted[of[better]] = ends[better]

    effort = Effort(
        steps=np.where(cautious, _SEARCH_WIDE.steps, _SEARCH_NARROW.steps),
        tolerance=_SEARCH_NARROW.tolerance,
        damping=np.where(cautious, _SEARCH_WIDE.damping, _SEARCH_NARROW.damping),
    )
    keep_best(rows, *descend(coarse.rows(rows), starts, box.rows(rows), effort))
    again, restarts = map(
        np.concatenate, zip(revived(coarse, fitted, box), *swapped(fitted, box), strict=True)
    )
    if len(again):
        keep_best(again, *descend(coarse.rows(again), restarts, box.rows(again), _SEARCH_AGAIN))
    return fitted
