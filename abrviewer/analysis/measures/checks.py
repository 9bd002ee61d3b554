"""Reasons to look again that follow from the marks, whoever made them. Arrays are traces × waves."""

import numpy as np
from numpy.typing import NDArray

from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.stack import Stack
from abrviewer.model.column import TIME_DECIMALS
from abrviewer.model.flags import Flag, raise_flag
from abrviewer.model.population import Population, Species
from abrviewer.model.rows import Rows
from abrviewer.model.waves import COMPLEXES, WAVES, Bools, Floats, Origin, Span, Status, Wave

# Wide enough for healthy adults at any level, and stretched for a slower population.
# They prompt a look and diagnose nothing.
_USUAL_INTERVALS_MS = {
    (Wave.I, Wave.III): Span(1.5, 3.0),
    (Wave.III, Wave.V): Span(1.3, 2.7),
    (Wave.I, Wave.V): Span(3.2, 5.1),
}
_VALLEY_REACH_MS = 0.25
_NEVER_SHOULDERS = np.isin(WAVES, (Wave.I, Wave.III, Wave.V))


def mark_flags(prepared: Prepared, marks: Rows, population: Population) -> NDArray[np.uint32]:
    of_traces = np.array([[waveform.flags] for waveform in prepared.waveforms], np.uint32)
    flags = of_traces | np.where(marks["origin"] <= Origin.ACCEPTED, marks["doubts"], 0)
    peak_ms = np.where(marks["status"] == Status.PRESENT, marks["peak_ms"], np.nan)
    trough_ms = np.where(np.isnan(peak_ms), np.nan, marks["trough_ms"])

    out_of_order = trough_ms <= peak_ms
    out_of_order[:, 1:] |= np.fmax.accumulate(peak_ms, axis=1)[:, :-1] >= peak_ms[:, 1:]
    # A proposal is made afresh when the polarity or the filter changes. A confirmed mark stays where it is.
    confirmed = (marks["origin"] != Origin.PROPOSED) | (marks["trough_origin"] != Origin.PROPOSED)
    off_record, off_peak = _misplaced(prepared.stack, peak_ms, trough_ms)
    faults = {
        Flag.DISPUTED: _disputed(marks["status"]),
        Flag.OUT_OF_ORDER: out_of_order,
        Flag.OFF_RECORD: confirmed & off_record,
        Flag.OFF_PEAK: confirmed & off_peak & ~off_record,
        Flag.ODD_INTERVAL: _odd_intervals(peak_ms, population.pace) & (population.species is Species.HUMAN),
    }
    for flag, where in faults.items():
        flags = raise_flag(flags, flag, where)
    return flags


def _disputed(status: np.ndarray) -> Bools:
    """With the rest of its complex, which is not fitted until the dispute is settled."""
    disputed = np.asarray(status == Status.OPEN)
    for group in COMPLEXES:
        members = list(group.waves)
        disputed[:, members] = disputed[:, members].any(axis=1, keepdims=True)
    return disputed


def _odd_intervals(peak_ms: Floats, pace: float) -> Bools:
    odd = np.zeros(peak_ms.shape, bool)
    for (early, late), usual in _USUAL_INTERVALS_MS.items():
        interval_ms = np.round((peak_ms[:, late] - peak_ms[:, early]) / pace, TIME_DECIMALS)
        odd[:, late if early is Wave.I else early] |= (interval_ms < usual.low) | (interval_ms > usual.high)
    return odd


def _misplaced(stack: Stack, peak_ms: Floats, trough_ms: Floats) -> tuple[Bools, Bools]:
    """Marks where there are no samples, and peak marks in a trough."""
    times_ms = (peak_ms, trough_ms, peak_ms - _VALLEY_REACH_MS, peak_ms + _VALLEY_REACH_MS)
    peak_uv, trough_uv, before_uv, after_uv = np.hsplit(stack.at(np.hstack(times_ms)), len(times_ms))
    off_record = (~np.isnan(peak_ms) & np.isnan(peak_uv)) | (~np.isnan(trough_ms) & np.isnan(trough_uv))
    in_valley = _NEVER_SHOULDERS & (before_uv > peak_uv) & (after_uv > peak_uv)
    below_trough = (trough_uv > peak_uv) & (np.array(WAVES) != Wave.SP)
    return off_record, in_valley | below_trough
