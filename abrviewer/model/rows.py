"""Annotations and results as rows of NumPy tables, so that a large study stays small and quick.

Rows hold record times and the polarity as recorded. That is why a change of delay or polarity
cannot move a mark: it changes only how rows are read.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abrviewer.model.floor import floor_through
from abrviewer.model.response import Detection, Response
from abrviewer.model.review import (
    Annotation,
    Component,
    Fit,
    Frame,
    Knots,
    Mark,
    Reading,
    Result,
    State,
    Threshold,
)
from abrviewer.model.waves import COMPLEX_OF, WAVES, Complex, Floats, Ints, Knot, Origin, Span, Status

Rows = NDArray[Any]

_PER_WAVE, _PER_COMPLEX = (len(WAVES),), (len(Complex),)
KNOT_TIMES, KNOT_LEVELS = ("knot_before_ms", "knot_after_ms"), ("knot_before_uv", "knot_after_uv")
SET_KNOT_TIMES = ("set_knot_before_ms", "set_knot_after_ms")
SET_KNOT_LEVELS = ("set_knot_before_uv", "set_knot_after_uv")
_DETECTION_NUMBERS = (
    "response_p",
    "residual_noise_uv",
    "response_size_uv",
    "replicate_gap_uv",
    "fmp",
    "expected_v_ms",
)
DETECTION_COLUMNS = ("response", "response_evidence", *_DETECTION_NUMBERS)

ANNOTATION = np.dtype(
    [
        ("status", "u1", _PER_WAVE),
        ("peak_ms", "f8", _PER_WAVE),
        ("trough_ms", "f8", _PER_WAVE),
        ("origin", "u1", _PER_WAVE),
        ("trough_origin", "u1", _PER_WAVE),
        ("doubts", "u4", _PER_WAVE),
        ("probability", "f8", _PER_WAVE),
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
        *((name, "f8") for name in _DETECTION_NUMBERS),
        ("current", "u1"),
    ]
)

TIMES = frozenset(
    [
        *("peak_ms", "trough_ms", "set_bound_low_ms", "set_bound_high_ms", "set_window_start_ms"),
        *("set_window_end_ms", "bound_low_ms", "bound_high_ms", "fit_latency_ms"),
        *("window_start_ms", "window_end_ms", "expected_v_ms", *KNOT_TIMES, *SET_KNOT_TIMES),
    ]
)
_LEVELS = frozenset(["set_floor_uv", "set_baseline_uv", *SET_KNOT_LEVELS])
_COMPONENT_FIELDS = Component.__struct_fields__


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


def own_fits(results: Rows) -> Ints:
    """Traces × waves: the `Complex` that each wave was fitted with."""
    groups = np.array([COMPLEX_OF.get(wave, Complex.WHOLE) for wave in WAVES])
    return np.where(np.isnan(results["window_start_ms"][:, groups]), Complex.WHOLE, groups)


def of_own_fit(results: Rows, name: str) -> Floats:
    """Traces × waves, from a column that has a value per fit."""
    return np.take_along_axis(results[name], own_fits(results), axis=1)


def floors_under_waves(results: Rows) -> Floats:
    """Traces × waves: the level that each Gaussian's centre stands on."""
    knot_ms, knot_uv = (np.hstack([results[name] for name in names]) for names in (KNOT_TIMES, KNOT_LEVELS))
    order = np.argsort(knot_ms, axis=1)
    middle_ms = (results["bound_low_ms"] + results["bound_high_ms"]) / 2  # for a Gaussian of no height
    centre_ms = np.where(np.isnan(results["fit_latency_ms"]), middle_ms, results["fit_latency_ms"])
    knot_ms, knot_uv = np.take_along_axis(knot_ms, order, axis=1), np.take_along_axis(knot_uv, order, axis=1)
    following_uv = floor_through(knot_ms, knot_uv, centre_ms)
    floor_uv = np.where(own_fits(results) == Complex.WHOLE, following_uv, of_own_fit(results, "floor_uv"))
    return np.where(np.isnan(results["fit_amplitude_uv"]), np.nan, floor_uv)


def pack_annotations(annotations: Sequence[Annotation]) -> Rows:
    rows = blank(ANNOTATION, len(annotations))
    marks = [mark for annotation in annotations for mark in annotation.marks]
    frames = [frame for annotation in annotations for frame in annotation.frames]
    for name in ("status", "peak_ms", "trough_ms", "origin", "trough_origin", "doubts", "probability"):
        _fill(rows, name, [getattr(mark, name) for mark in marks])
    _fill_pairs(rows, "set_bound_low_ms", "set_bound_high_ms", [mark.bounds_ms for mark in marks])
    for side, names in enumerate(zip(SET_KNOT_TIMES, SET_KNOT_LEVELS, strict=True)):
        _fill_pairs(rows, *names, [mark.knots[side] for mark in marks])
    _fill_pairs(rows, "set_window_start_ms", "set_window_end_ms", [frame.window_ms for frame in frames])
    _fill(rows, "set_floor_uv", [frame.floor_uv for frame in frames])
    _fill(rows, "set_baseline_uv", [annotation.baseline_uv for annotation in annotations])
    for name in ("mode", "state", "threshold", "note"):
        _fill(rows, name, [getattr(annotation, name) for annotation in annotations])
    return rows


def pack_results(results: Sequence[Result]) -> Rows:
    rows = blank(RESULT, len(results))
    readings = [reading for result in results for reading in result.readings]
    fits = [fit for result in results for fit in result.fits]
    for name in ("peak_uv", "trough_uv", "flags"):
        _fill(rows, name, [getattr(reading, name) for reading in readings])
    _fill_pairs(rows, "bound_low_ms", "bound_high_ms", [reading.bounds_ms for reading in readings])
    for name in _COMPONENT_FIELDS:
        _fill(rows, f"fit_{name}", [getattr(reading.component, name, None) for reading in readings])
    for side, names in enumerate(zip(KNOT_TIMES, KNOT_LEVELS, strict=True)):
        _fill_pairs(rows, *names, [reading.knots[side] for reading in readings])
    _fill_pairs(rows, "window_start_ms", "window_end_ms", [fit.window_ms for fit in fits])
    _fill(rows, "floor_uv", [fit.floor_uv for fit in fits])
    for name in ("icc", "nrmse"):
        _fill(rows, f"fit_{name}", [getattr(fit, name) for fit in fits])
    for name in ("baseline_uv", "noise_uv"):
        _fill(rows, name, [getattr(result, name) for result in results])
    for name in DETECTION_COLUMNS:
        _fill(rows, name, [getattr(result.detection, name) for result in results])
    rows["current"] = 1
    return rows


def unpack_annotations(rows: Rows) -> list[Annotation]:
    def mark(row: dict[str, Any], wave: int) -> Mark:
        return Mark(
            status=Status(row["status"][wave]),
            peak_ms=_known(row["peak_ms"][wave]),
            trough_ms=_known(row["trough_ms"][wave]),
            origin=Origin(row["origin"][wave]),
            trough_origin=Origin(row["trough_origin"][wave]),
            doubts=row["doubts"][wave],
            probability=_known(row["probability"][wave]),
            bounds_ms=_span(row["set_bound_low_ms"][wave], row["set_bound_high_ms"][wave]),
            knots=_knots(row, wave, SET_KNOT_TIMES, SET_KNOT_LEVELS),
        )

    def frame(row: dict[str, Any], group: int) -> Frame:
        window_ms = _span(row["set_window_start_ms"][group], row["set_window_end_ms"][group])
        return Frame(window_ms, _known(row["set_floor_uv"][group]))

    return [
        Annotation(
            marks=tuple(mark(row, wave) for wave in WAVES),
            frames=tuple(frame(row, group) for group in Complex),
            baseline_uv=_known(row["set_baseline_uv"]),
            mode=row["mode"],
            state=State(row["state"]),
            threshold=Threshold(row["threshold"]),
            note=row["note"],
        )
        for row in _as_dicts(rows)
    ]


def unpack_results(rows: Rows) -> list[Result]:
    def component(row: dict[str, Any], wave: int) -> Component | None:
        if math.isnan(row["fit_latency_ms"][wave]):
            return None
        values: dict[str, Any] = {name: _known(row[f"fit_{name}"][wave]) for name in _COMPONENT_FIELDS}
        return Component(**values)

    def reading(row: dict[str, Any], wave: int) -> Reading:
        return Reading(
            peak_uv=_known(row["peak_uv"][wave]),
            trough_uv=_known(row["trough_uv"][wave]),
            bounds_ms=_span(row["bound_low_ms"][wave], row["bound_high_ms"][wave]),
            component=component(row, wave),
            flags=row["flags"][wave],
            knots=_knots(row, wave, KNOT_TIMES, KNOT_LEVELS),
        )

    def fit(row: dict[str, Any], group: int) -> Fit:
        return Fit(
            window_ms=_span(row["window_start_ms"][group], row["window_end_ms"][group]),
            floor_uv=_known(row["floor_uv"][group]),
            icc=_known(row["fit_icc"][group]),
            nrmse=_known(row["fit_nrmse"][group]),
        )

    return [
        Result(
            readings=tuple(reading(row, wave) for wave in WAVES),
            fits=tuple(fit(row, group) for group in Complex),
            baseline_uv=_known(row["baseline_uv"]),
            noise_uv=_known(row["noise_uv"]),
            detection=Detection(
                response=Response(row["response"]),
                response_evidence=row["response_evidence"],
                **{name: _known(row[name]) for name in _DETECTION_NUMBERS},
            ),
        )
        for row in _as_dicts(rows)
    ]


def _fill(rows: Rows, name: str, values: Sequence[object]) -> None:
    """None becomes NaN."""
    rows[name] = np.array(values, rows[name].dtype).reshape(rows[name].shape)


def _fill_pairs(rows: Rows, first: str, second: str, pairs: Sequence[Span | Knot | None]) -> None:
    for part, name in enumerate((first, second)):
        _fill(rows, name, [None if pair is None else pair[part] for pair in pairs])


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _span(low: float, high: float) -> Span | None:
    return None if math.isnan(low) else Span(low, high)


def _knots(row: dict[str, Any], wave: int, times: Sequence[str], levels: Sequence[str]) -> Knots:
    before, after = (
        None if math.isnan(row[time][wave]) else Knot(row[time][wave], row[level][wave])
        for time, level in zip(times, levels, strict=True)
    )
    return before, after


def _as_dicts(rows: Rows) -> Iterator[dict[str, Any]]:
    names = columns_of(rows.dtype)
    for values in zip(*(rows[name].tolist() for name in names), strict=True):
        yield dict(zip(names, values, strict=True))
