"""`Annotation` objects as rows, and back."""

from collections.abc import Sequence
from typing import Any

from abrviewer.model.review import (
    Annotation,
    Frame,
    Mark,
    State,
    Threshold,
)
from abrviewer.model.rows.cells import as_dicts, fill, fill_pairs, knots_of, none_if_nan, span_or_none
from abrviewer.model.rows.layout import ANNOTATION, SET_KNOT_LEVELS, SET_KNOT_TIMES, Rows, blank
from abrviewer.model.waves import WAVES, Complex, Origin, Status

_OF_A_MARK = ("status", "peak_ms", "trough_ms", "origin", "trough_origin", "doubts", "probability", "in_bulk")


def pack_annotations(annotations: Sequence[Annotation]) -> Rows:
    rows = blank(ANNOTATION, len(annotations))
    marks = [mark for annotation in annotations for mark in annotation.marks]
    frames = [frame for annotation in annotations for frame in annotation.frames]
    for name in _OF_A_MARK:
        fill(rows, name, [getattr(mark, name) for mark in marks])
    fill_pairs(rows, "set_bound_low_ms", "set_bound_high_ms", [mark.bounds_ms for mark in marks])
    for side, names in enumerate(zip(SET_KNOT_TIMES, SET_KNOT_LEVELS, strict=True)):
        fill_pairs(rows, *names, [mark.knots[side] for mark in marks])
    fill_pairs(rows, "set_window_start_ms", "set_window_end_ms", [frame.window_ms for frame in frames])
    fill(rows, "set_floor_uv", [frame.floor_uv for frame in frames])
    fill(rows, "set_baseline_uv", [annotation.baseline_uv for annotation in annotations])
    for name in ("mode", "state", "threshold", "note"):
        fill(rows, name, [getattr(annotation, name) for annotation in annotations])
    return rows


def unpack_annotations(rows: Rows) -> list[Annotation]:
    return [
        Annotation(
            marks=tuple(_mark(row, wave) for wave in WAVES),
            frames=tuple(_frame(row, group) for group in Complex),
            baseline_uv=none_if_nan(row["set_baseline_uv"]),
            mode=row["mode"],
            state=State(row["state"]),
            threshold=Threshold(row["threshold"]),
            note=row["note"],
        )
        for row in as_dicts(rows)
    ]


def _mark(row: dict[str, Any], wave: int) -> Mark:
    return Mark(
        status=Status(row["status"][wave]),
        peak_ms=none_if_nan(row["peak_ms"][wave]),
        trough_ms=none_if_nan(row["trough_ms"][wave]),
        origin=Origin(row["origin"][wave]),
        trough_origin=Origin(row["trough_origin"][wave]),
        doubts=row["doubts"][wave],
        probability=none_if_nan(row["probability"][wave]),
        in_bulk=bool(row["in_bulk"][wave]),
        bounds_ms=span_or_none(row["set_bound_low_ms"][wave], row["set_bound_high_ms"][wave]),
        knots=knots_of(row, wave, SET_KNOT_TIMES, SET_KNOT_LEVELS),
    )


def _frame(row: dict[str, Any], group: int) -> Frame:
    window_ms = span_or_none(row["set_window_start_ms"][group], row["set_window_end_ms"][group])
    return Frame(window_ms, none_if_nan(row["set_floor_uv"][group]))
