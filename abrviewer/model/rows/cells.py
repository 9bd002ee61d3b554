"""Moving values into and out of columns. A missing number is None in an object, and NaN in a table."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from abrviewer.model.review import (
    Knots,
)
from abrviewer.model.rows.layout import (
    Rows,
    columns_of,
)
from abrviewer.model.waves import Knot, Span


def fill(rows: Rows, name: str, values: Sequence[object]) -> None:
    """None becomes NaN."""
    rows[name] = np.array(values, rows[name].dtype).reshape(rows[name].shape)


def fill_pairs(rows: Rows, first: str, second: str, pairs: Sequence[Span | Knot | None]) -> None:
    for part, name in enumerate((first, second)):
        fill(rows, name, [None if pair is None else pair[part] for pair in pairs])


def none_if_nan(value: float) -> float | None:
    return None if math.isnan(value) else value


def span_or_none(low: float, high: float) -> Span | None:
    return None if math.isnan(low) else Span(low, high)


def knots_of(row: dict[str, Any], wave: int, times: Sequence[str], levels: Sequence[str]) -> Knots:
    before, after = (
        None if math.isnan(row[time][wave]) else Knot(row[time][wave], row[level][wave])
        for time, level in zip(times, levels, strict=True)
    )
    return before, after


def as_dicts(rows: Rows) -> Iterator[dict[str, Any]]:
    names = columns_of(rows.dtype)
    for values in zip(*(rows[name].tolist() for name in names), strict=True):
        yield dict(zip(names, values, strict=True))
