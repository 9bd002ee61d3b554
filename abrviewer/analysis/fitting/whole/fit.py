"""Fitting the whole waveform of many traces, and writing what is found into their rows of results."""

import numpy as np

from abrviewer.analysis.fitting.constraints import CUT_MS
from abrviewer.analysis.fitting.gaussians import PER_WAVE
from abrviewer.analysis.fitting.solver import Samples
from abrviewer.analysis.fitting.whole.parameters import Layout, lay_out
from abrviewer.analysis.fitting.whole.peaks import peaks_to_fit
from abrviewer.analysis.fitting.whole.rules import WaveConstants
from abrviewer.analysis.fitting.whole.solve import WholeSolution, solve_whole
from abrviewer.analysis.signal.artefact import artefact_end_ms
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.stack import Stack
from abrviewer.model.flags import Flag, raise_flag
from abrviewer.model.rows import KNOT_LEVELS, KNOT_TIMES, Rows
from abrviewer.model.waves import Bools, Complex, Ints, Side

_SHORT_WINDOW_SAMPLES = 256


def fit_whole(prepared: Prepared, marks: Rows, constants: WaveConstants, results: Rows) -> None:
    """The arguments have a row per trace, and `results` is changed in place."""
    peak_ms = peaks_to_fit(marks, prepared.gridded, constants)
    rows = np.flatnonzero(prepared.fittable & ~np.isnan(peak_ms).all(axis=1))
    if not len(rows):
        return
    stack = prepared.stack.rows(rows)
    gridded, fields = prepared.gridded.rows(rows), [prepared.waveforms[row].trace.fields for row in rows]
    artefact_ms = artefact_end_ms(gridded.samples_uv, gridded.recorded, fields, prepared.waveforms[0].species)
    layout = lay_out(peak_ms[rows], marks[rows], stack, prepared.smoothed_uv[rows], artefact_ms, constants)
    window_ms = np.clip(layout.window_ms, stack.start_ms, stack.end_ms)
    start_ms, end_ms = window_ms.T
    results["window_start_ms"][rows, Complex.WHOLE] = start_ms
    results["window_end_ms"][rows, Complex.WHOLE] = end_ms
    _put(results, "bound_low_ms", rows, layout.bound_low_ms, layout.present)
    _put(results, "bound_high_ms", rows, layout.bound_high_ms, layout.present)
    cut = np.diff(layout.window_ms) - np.diff(window_ms) > np.maximum(2 * stack.step_ms, CUT_MS)
    _flag(results, rows, Flag.CUT_WINDOW, layout.present & cut)

    # Windows of very different lengths are fitted apart, or the short ones would be padded to the longest.
    first, counts = stack.within(start_ms[:, None], end_ms[:, None])
    octaves = np.log2(np.maximum(counts[:, 0], _SHORT_WINDOW_SAMPLES)).astype(int)
    for octave in np.unique(octaves):
        alike = np.flatnonzero(octaves == octave)
        samples, present = _gather(stack.rows(alike), first[alike], counts[alike]), layout.present[alike]
        enough = samples.weight.sum(axis=1) >= PER_WAVE * present.sum(axis=1) + len(Side)
        enough &= ~np.isnan(layout.knot_ms[alike]).all(axis=(1, 2))
        _flag(results, rows[alike], Flag.NO_WINDOW, present & ~enough[:, None])
        if enough.any():
            chosen = alike[enough]
            at, own = rows[chosen], layout.rows(chosen)
            solution = solve_whole(
                prepared.rows(at),
                own,
                samples.rows(enough),
                counts[chosen, 0],
                results["baseline_uv"][at],
                constants,
            )
            _write(results, at, own, solution)


def _gather(stack: Stack, first: Ints, counts: Ints) -> Samples:
    along = np.arange(max(counts.max(), 1))
    index = first + along
    counted = (along < counts) & stack.is_recorded(index)
    return Samples(stack.start_ms + stack.step_ms * index, stack.sample(index), counted.astype(float))


def _write(results: Rows, rows: Ints, layout: Layout, solution: WholeSolution) -> None:
    for column, values in solution.columns.items():
        _put(results, column, rows, values, layout.present)
    for side in Side:
        results[KNOT_TIMES[side]][rows] = layout.knot_ms[..., side]
        results[KNOT_LEVELS[side]][rows] = solution.knot_uv[..., side]
    results["fit_icc"][rows, Complex.WHOLE] = solution.icc
    results["fit_nrmse"][rows, Complex.WHOLE] = solution.nrmse
    _flag(results, rows, Flag.AT_BOUND, layout.present & solution.width_at_bound)
    _flag(results, rows, Flag.LOOSE_WIDTH, layout.present & solution.width_is_loose)


def _put(results: Rows, column: str, rows: Ints, values: np.ndarray, where: Bools) -> None:
    """The other waves may belong to a complex, whose numbers stay."""
    results[column][rows] = np.where(where, values, results[column][rows])


def _flag(results: Rows, rows: Ints, flag: Flag, where: Bools) -> None:
    results["flags"][rows] = raise_flag(results["flags"][rows], flag, where)
