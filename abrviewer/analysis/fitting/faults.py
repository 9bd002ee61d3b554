"""Judging each Gaussian by itself. A sum can follow the waveform closely while its parts mean nothing."""

import numpy as np

from abrviewer.model.flags import Flag, raise_flag
from abrviewer.model.review import FWHM_WIDTHS, ONSET_WIDTHS, SUCCESS_ICC
from abrviewer.model.rows import Rows, of_own_fit
from abrviewer.model.waves import WAVES, Bools, Floats, Status, or_zero

_NEAR_BOUND = 0.02  # of the range between the bounds
_NO_HEIGHT = 1e-3  # of the trace's tallest Gaussian
_LEAST_HEIGHT_UV = 1e-6
_FAR_MS, _FAR_WIDTHS = 0.2, 0.75  # a centre further than both from its mark is far
LOOSE_WIDTH = 0.5  # a standard error of this share of the width
_SHAPE_COLUMNS = ("fit_latency_ms", "fit_width_ms", "fit_latency_se_ms", "fit_width_se_ms")
_SHAPE_FAULTS = np.uint32(Flag.AT_BOUND | Flag.LOOSE_WIDTH)


def near_bound(value: Floats, low: Floats, high: Floats) -> Bools:
    return np.asarray(np.minimum(value - low, high - value) <= _NEAR_BOUND * (high - low))


def judge_components(marks: Rows, results: Rows) -> None:
    """Raise the flags of `results`, and take the shape from Gaussians of no height. Times are latencies."""
    height_uv = results["fit_amplitude_uv"]
    fitted = ~np.isnan(height_uv)
    tallest_uv = np.fmax.reduce(np.abs(height_uv), axis=1, keepdims=True, initial=0)
    flat = np.abs(height_uv) <= np.maximum(_NO_HEIGHT * tallest_uv, _LEAST_HEIGHT_UV)
    height_uv[flat] = 0
    for column in _SHAPE_COLUMNS:
        results[column][flat] = np.nan
    results["flags"][flat] &= ~_SHAPE_FAULTS

    latency_ms, width_ms = results["fit_latency_ms"], results["fit_width_ms"]
    mark_ms = np.where(marks["status"] == Status.PRESENT, marks["peak_ms"], np.nan)
    start_ms, end_ms = (of_own_fit(results, f"window_{end}_ms") for end in ("start", "end"))
    mark_outside = (mark_ms < start_ms - 1e-9) | (mark_ms > end_ms + 1e-9)
    bounds_outside = (results["bound_high_ms"] < start_ms) | (results["bound_low_ms"] > end_ms)
    swallows = _swallowing(mark_ms, height_uv, latency_ms, width_ms)
    faults = {
        Flag.POOR_FIT: fitted & ~(of_own_fit(results, "fit_icc") >= SUCCESS_ICC),
        Flag.OUTSIDE_WINDOW: fitted & (mark_outside | bounds_outside),
        Flag.NO_HEIGHT: flat,
        Flag.AT_BOUND: near_bound(latency_ms, results["bound_low_ms"], results["bound_high_ms"]),
        Flag.FAR_FROM_MARK: np.abs(latency_ms - mark_ms) > np.maximum(_FAR_MS, _FAR_WIDTHS * width_ms),
        Flag.EARLY_ONSET: latency_ms - ONSET_WIDTHS * width_ms < 0,
        Flag.LOOSE_WIDTH: results["fit_width_se_ms"] > LOOSE_WIDTH * width_ms,
        Flag.SWALLOWS: swallows.any(axis=2),
        Flag.SWALLOWED: swallows.any(axis=1),
    }
    for flag, where in faults.items():
        results["flags"] = raise_flag(results["flags"], flag, where)


def _swallowing(mark_ms: Floats, height_uv: Floats, latency_ms: Floats, width_ms: Floats) -> Bools:
    """Traces × Gaussians × marks: another wave's mark lies under the upper half of this Gaussian, and has
    less than half as much of its own Gaussian there, or one of the opposite sign.
    """
    apart = (mark_ms[:, None] - latency_ms[..., None]) / width_ms[..., None]
    at_marks_uv = or_zero(height_uv[..., None] * np.exp(-0.5 * np.minimum(apart**2, 100)))
    own_uv = at_marks_uv.diagonal(axis1=1, axis2=2)[:, None]
    others = ~np.eye(len(WAVES), dtype=bool)
    return np.asarray(
        others & (np.abs(apart) < FWHM_WIDTHS / 2) & (own_uv * at_marks_uv < at_marks_uv**2 / 2)
    )
