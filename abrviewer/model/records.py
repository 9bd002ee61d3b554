"""Annotations and results as rows of NumPy tables, so that a large study stays small and quick.

Rows hold record times and the polarity as recorded. That is why a change of delay or polarity
cannot move a mark: it changes only how rows are read.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abrviewer.model.review import Annotation, Component, Fit, Frame, Mark, Reading, Result, State, Threshold
from abrviewer.model.waves import COMPLEXES, WAVES, Origin, Span, Status

Rows = NDArray[Any]

_PER_WAVE, _PER_COMPLEX = (len(WAVES),), (len(COMPLEXES),)

ANNOTATION = np.dtype(
    [
        ("status", "u1", _PER_WAVE),
        ("peak_ms", "f8", _PER_WAVE),
        ("trough_ms", "f8", _PER_WAVE),
        ("origin", "u1", _PER_WAVE),
        ("trough_origin", "u1", _PER_WAVE),
        ("doubts", "u4", _PER_WAVE),
        ("set_bound_low_ms", "f8", _PER_WAVE),
        ("set_bound_high_ms", "f8", _PER_WAVE),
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
        ("window_start_ms", "f8", _PER_COMPLEX),
        ("window_end_ms", "f8", _PER_COMPLEX),
        ("floor_uv", "f8", _PER_COMPLEX),
        ("fit_icc", "f8", _PER_COMPLEX),
        ("fit_nrmse", "f8", _PER_COMPLEX),
        ("baseline_uv", "f8"),
        ("noise_uv", "f8"),
        ("current", "u1"),
    ]
)

TIMES = frozenset(
    [
        *("peak_ms", "trough_ms", "set_bound_low_ms", "set_bound_high_ms", "set_window_start_ms"),
        *("set_window_end_ms", "bound_low_ms", "bound_high_ms", "fit_latency_ms"),
        *("window_start_ms", "window_end_ms"),
    ]
)
_LEVELS = frozenset(["set_floor_uv", "set_baseline_uv"])
_NO_SPAN = (None, None)
_NO_COMPONENT = (None,) * 6


def columns_of(dtype: np.dtype[Any]) -> tuple[str, ...]:
    return dtype.names or ()


def blank(dtype: np.dtype[Any], count: int) -> Rows:
    rows = np.zeros(count, dtype)
    for name in columns_of(dtype):
        kind = dtype[name].base.kind
        if kind in "fO":
            rows[name] = np.nan if kind == "f" else ""
    return rows


def shifted(times_ms: Rows, by_ms: ArrayLike) -> Rows:
    """Rounding to a picosecond makes a shift and its reverse cancel exactly."""
    return np.round((times_ms.T + np.asarray(by_ms)).T, 9)


def convert(rows: Rows, by_ms: ArrayLike, sign: ArrayLike) -> Rows:
    """Shift the times of `rows` and turn over the levels that a person set, in place."""
    for name in columns_of(rows.dtype):
        if name in TIMES:
            rows[name] = shifted(rows[name], by_ms)
        elif name in _LEVELS:
            rows[name] = (rows[name].T * sign).T
    return rows


def pack_annotations(annotations: Sequence[Annotation]) -> Rows:
    def row(a: Annotation) -> tuple[object, ...]:
        marks = (
            (
                m.status,
                m.peak_ms,
                m.trough_ms,
                m.origin,
                m.trough_origin,
                m.doubts,
                *(m.bounds_ms or _NO_SPAN),
            )
            for m in a.marks
        )
        frames = ((*(f.window_ms or _NO_SPAN), f.floor_uv) for f in a.frames)
        rest = (a.baseline_uv, a.mode, a.state, a.threshold, a.note, 0, 0, 0, "")
        return (*zip(*marks, strict=True), *zip(*frames, strict=True), *rest)

    return np.array([row(a) for a in annotations], ANNOTATION)


def pack_results(results: Sequence[Result]) -> Rows:
    def numbers(c: Component | None) -> tuple[float | None, ...]:
        if c is None:
            return _NO_COMPONENT
        return c.amplitude_uv, c.latency_ms, c.width_ms, c.amplitude_se_uv, c.latency_se_ms, c.width_se_ms

    def row(result: Result) -> tuple[object, ...]:
        readings = (
            (r.peak_uv, r.trough_uv, *(r.bounds_ms or _NO_SPAN), *numbers(r.component), r.flags)
            for r in result.readings
        )
        fits = ((*(f.window_ms or _NO_SPAN), f.floor_uv, f.icc, f.nrmse) for f in result.fits)
        return (
            *zip(*readings, strict=True),
            *zip(*fits, strict=True),
            result.baseline_uv,
            result.noise_uv,
            1,
        )

    return np.array([row(result) for result in results], RESULT)


def _known(value: float) -> float | None:
    return None if value != value else value


def _span(low: float, high: float) -> Span | None:
    return None if low != low else Span(low, high)


def _lists(rows: Rows) -> "zip[tuple[Any, ...]]":
    return zip(*(rows[name].tolist() for name in columns_of(rows.dtype)), strict=True)


def unpack_annotations(rows: Rows) -> list[Annotation]:
    def mark(status: int, peak: float, trough: float, origin: int, other: int, *rest: Any) -> Mark:
        times = _known(peak), _known(trough)
        return Mark(Status(status), *times, Origin(origin), Origin(other), rest[0], _span(*rest[1:]))

    return [
        Annotation(
            tuple(map(mark, *row[:8])),
            tuple(
                Frame(_span(low, high), _known(floor)) for low, high, floor in zip(*row[8:11], strict=True)
            ),
            *(_known(row[11]), row[12], State(row[13]), Threshold(row[14]), row[15]),
        )
        for row in _lists(rows)
    ]


def unpack_results(rows: Rows) -> list[Result]:
    def reading(peak: float, trough: float, low: float, high: float, *rest: Any) -> Reading:
        found = None if rest[0] != rest[0] else Component(rest[0], rest[1], rest[2], *map(_known, rest[3:6]))
        return Reading(_known(peak), _known(trough), _span(low, high), found, rest[6])

    def fit(start: float, end: float, floor: float, icc: float, nrmse: float) -> Fit:
        return Fit(_span(start, end), _known(floor), _known(icc), _known(nrmse))

    return [
        Result(tuple(map(reading, *row[:11])), tuple(map(fit, *row[11:16])), _known(row[16]), _known(row[17]))
        for row in _lists(rows)
    ]
