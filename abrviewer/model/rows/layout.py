"""The columns of the two tables: what was marked, and what was computed from it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abrviewer.model.waves import WAVES, Complex

Rows = NDArray[Any]

_PER_WAVE, _PER_COMPLEX = (len(WAVES),), (len(Complex),)
KNOT_TIMES, KNOT_LEVELS = ("knot_before_ms", "knot_after_ms"), ("knot_before_uv", "knot_after_uv")
SET_KNOT_TIMES = ("set_knot_before_ms", "set_knot_after_ms")
SET_KNOT_LEVELS = ("set_knot_before_uv", "set_knot_after_uv")
DETECTION_NUMBERS = (
    "response_p",
    "residual_noise_uv",
    "response_size_uv",
    "replicate_gap_uv",
    "fmp",
    "expected_v_ms",
)
DETECTION_COLUMNS = ("response", "response_evidence", *DETECTION_NUMBERS)

ANNOTATION = np.dtype(
    [
        ("status", "u1", _PER_WAVE),
        ("peak_ms", "f8", _PER_WAVE),
        ("trough_ms", "f8", _PER_WAVE),
        ("origin", "u1", _PER_WAVE),
        ("trough_origin", "u1", _PER_WAVE),
        ("doubts", "u4", _PER_WAVE),
        ("probability", "f8", _PER_WAVE),
        ("in_bulk", "u1", _PER_WAVE),
        ("set_bound_low_ms", "f8", _PER_WAVE),
        ("set_bound_high_ms", "f8", _PER_WAVE),
        *((name, "f8", _PER_WAVE) for name in SET_KNOT_TIMES + SET_KNOT_LEVELS),
        ("set_window_start_ms", "f8", _PER_COMPLEX),
        ("set_window_end_ms", "f8", _PER_COMPLEX),
        ("set_floor_uv", "f8", _PER_COMPLEX),
        ("set_baseline_uv", "f8"),
        ("mode", "O"),
        ("state", "u1"),
        ("threshold", "u1"),
        ("note", "O"),
        ("trace", "i4"),
        ("revision", "i8"),
        ("time_us", "i8"),
        ("action", "O"),
        ("follows", "i8"),  # the revision that stood when this one was made
        ("joins", "i8"),  # in a version that a merge made, the revision that stood in the other copy
        ("settles", "u4"),  # a bit for each part of the review whose conflict this version settled
    ]
)

RESULT = np.dtype(
    [
        ("peak_uv", "f8", _PER_WAVE),
        ("trough_uv", "f8", _PER_WAVE),
        ("bound_low_ms", "f8", _PER_WAVE),
        ("bound_high_ms", "f8", _PER_WAVE),
        ("fit_amplitude_uv", "f8", _PER_WAVE),
        ("fit_latency_ms", "f8", _PER_WAVE),
        ("fit_width_ms", "f8", _PER_WAVE),
        ("fit_amplitude_se_uv", "f4", _PER_WAVE),
        ("fit_latency_se_ms", "f4", _PER_WAVE),
        ("fit_width_se_ms", "f4", _PER_WAVE),
        ("flags", "u4", _PER_WAVE),
        *((name, "f8", _PER_WAVE) for name in KNOT_TIMES + KNOT_LEVELS),
        ("window_start_ms", "f8", _PER_COMPLEX),
        ("window_end_ms", "f8", _PER_COMPLEX),
        ("floor_uv", "f8", _PER_COMPLEX),
        ("fit_icc", "f8", _PER_COMPLEX),
        ("fit_nrmse", "f8", _PER_COMPLEX),
        ("baseline_uv", "f8"),
        ("noise_uv", "f8"),
        ("response", "u1"),
        ("response_evidence", "u1"),
        *((name, "f8") for name in DETECTION_NUMBERS),
        ("current", "u1"),
    ]
)


def columns_of(dtype: np.dtype[Any]) -> tuple[str, ...]:
    return dtype.names or ()


def blank(dtype: np.dtype[Any], count: int) -> Rows:
    """Numbers are NaN, texts are empty and codes are 0."""
    rows = np.zeros(count, dtype)
    for name in columns_of(dtype):
        if dtype[name].base.kind == "f":
            rows[name] = np.nan
        elif dtype[name].base.kind == "O":
            rows[name] = ""
    return rows
