"""Between rows as they are stored and as they are shown: the delay and the polarity."""

import numpy as np
from numpy.typing import ArrayLike

from abrviewer.model.rows.layout import KNOT_TIMES, SET_KNOT_LEVELS, SET_KNOT_TIMES, Rows, columns_of
from abrviewer.model.waves import (
    TIME_DECIMALS,
)

TIMES = frozenset(
    [
        *("peak_ms", "trough_ms", "set_bound_low_ms", "set_bound_high_ms", "set_window_start_ms"),
        *("set_window_end_ms", "bound_low_ms", "bound_high_ms", "fit_latency_ms"),
        *("window_start_ms", "window_end_ms", "expected_v_ms", *KNOT_TIMES, *SET_KNOT_TIMES),
    ]
)
_SET_LEVELS = frozenset(["set_floor_uv", "set_baseline_uv", *SET_KNOT_LEVELS])


def shifted(times_ms: Rows, by_ms: ArrayLike) -> Rows:
    """`by_ms` has one value, or one for each row."""
    return np.round((times_ms.T + np.asarray(by_ms)).T, TIME_DECIMALS)


def convert(rows: Rows, by_ms: ArrayLike, sign: ArrayLike) -> Rows:
    """Shift the times of `rows` and turn over the levels that a person set, in place."""
    for name in columns_of(rows.dtype):
        if name in TIMES:
            rows[name] = shifted(rows[name], by_ms)
        elif name in _SET_LEVELS:
            rows[name] = (rows[name].T * sign).T
    return rows
