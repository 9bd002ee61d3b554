"""`Result` objects as rows, and back, and what whole tables of results say about each wave's fit."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from abrviewer.model.floor import floor_through
from abrviewer.model.response import Detection, Response
from abrviewer.model.review import (
    Component,
    Fit,
    Reading,
    Result,
)
from abrviewer.model.rows.cells import as_dicts, fill, fill_pairs, knots_of, none_if_nan, span_or_none
from abrviewer.model.rows.layout import (
    DETECTION_COLUMNS,
    DETECTION_NUMBERS,
    KNOT_LEVELS,
    KNOT_TIMES,
    RESULT,
    Rows,
    blank,
)
from abrviewer.model.waves import COMPLEX_OF, WAVES, Complex, Floats, Ints

_COMPONENT_FIELDS = Component.__struct_fields__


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


def pack_results(results: Sequence[Result]) -> Rows:
    rows = blank(RESULT, len(results))
    readings = [reading for result in results for reading in result.readings]
    fits = [fit for result in results for fit in result.fits]
    for name in ("peak_uv", "trough_uv", "flags"):
        fill(rows, name, [getattr(reading, name) for reading in readings])
    fill_pairs(rows, "bound_low_ms", "bound_high_ms", [reading.bounds_ms for reading in readings])
    for name in _COMPONENT_FIELDS:
        fill(rows, f"fit_{name}", [getattr(reading.component, name, None) for reading in readings])
    for side, names in enumerate(zip(KNOT_TIMES, KNOT_LEVELS, strict=True)):
        fill_pairs(rows, *names, [reading.knots[side] for reading in readings])
    fill_pairs(rows, "window_start_ms", "window_end_ms", [fit.window_ms for fit in fits])
    fill(rows, "floor_uv", [fit.floor_uv for fit in fits])
    for name in ("icc", "nrmse"):
        fill(rows, f"fit_{name}", [getattr(fit, name) for fit in fits])
    for name in ("baseline_uv", "noise_uv"):
        fill(rows, name, [getattr(result, name) for result in results])
    for name in DETECTION_COLUMNS:
        fill(rows, name, [getattr(result.detection, name) for result in results])
    rows["current"] = 1
    return rows


def unpack_results(rows: Rows) -> list[Result]:
    return [
        Result(
            readings=tuple(_reading(row, wave) for wave in WAVES),
            fits=tuple(_fit(row, group) for group in Complex),
            baseline_uv=none_if_nan(row["baseline_uv"]),
            noise_uv=none_if_nan(row["noise_uv"]),
            detection=Detection(
                response=Response(row["response"]),
                response_evidence=row["response_evidence"],
                **{name: none_if_nan(row[name]) for name in DETECTION_NUMBERS},
            ),
        )
        for row in as_dicts(rows)
    ]


def _component(row: dict[str, Any], wave: int) -> Component | None:
    if math.isnan(row["fit_latency_ms"][wave]):
        return None
    values: dict[str, Any] = {name: none_if_nan(row[f"fit_{name}"][wave]) for name in _COMPONENT_FIELDS}
    return Component(**values)


def _reading(row: dict[str, Any], wave: int) -> Reading:
    return Reading(
        peak_uv=none_if_nan(row["peak_uv"][wave]),
        trough_uv=none_if_nan(row["trough_uv"][wave]),
        bounds_ms=span_or_none(row["bound_low_ms"][wave], row["bound_high_ms"][wave]),
        component=_component(row, wave),
        flags=row["flags"][wave],
        knots=knots_of(row, wave, KNOT_TIMES, KNOT_LEVELS),
    )


def _fit(row: dict[str, Any], group: int) -> Fit:
    return Fit(
        window_ms=span_or_none(row["window_start_ms"][group], row["window_end_ms"][group]),
        floor_uv=none_if_nan(row["floor_uv"][group]),
        icc=none_if_nan(row["fit_icc"][group]),
        nrmse=none_if_nan(row["fit_nrmse"][group]),
    )
