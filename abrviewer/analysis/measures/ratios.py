"""Ratios and intervals between waves, from marks or from fits."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.measures.values import wave_values
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.model.column import EXPORT_DECIMALS, Column, by_name
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result
from abrviewer.model.waves import WAVES, Floats, Ints, Span, Status, Wave

_BLOCK_TRACES = 500
_LONGEST_FALL_MS = 1.2  # from the peak of wave I


class Quantity(NamedTuple):
    """What is measured on each wave, and the columns of the waves table that hold it, if any."""

    name: str
    heading: str
    unit: str
    from_marks: str = ""
    from_fits: str = ""

    def column_name(self, fitted: bool) -> str:
        return self.from_fits if fitted else self.from_marks

    def of_wave(self, wave: Wave) -> "Column[Measures]":
        return Column(
            f"{wave.name}_{self.name}",
            f"{wave.name} {self.heading}",
            self.unit,
            f"The {self.heading} of {wave.title}.",
            lambda measures: measures.of_waves(self)[:, wave],
            shown_decimals=2,
        )


_LATENCY = Quantity("latency_ms", "latency", "ms", from_marks="peak_ms", from_fits="fit_latency_ms")
_AMPLITUDE = Quantity("amplitude_uv", "amplitude", "µV", from_marks="peak_uv", from_fits="fit_amplitude_uv")
_PEAK_TO_TROUGH = Quantity("peak_to_trough_uv", "peak to trough", "µV", from_marks="peak_to_trough_uv")
_WIDTH = Quantity("width_ms", "width", "ms", from_fits="fit_width_ms")


@dataclass(frozen=True, kw_only=True)
class DerivedMeasure(Column["Measures"]):
    """A ratio or an interval."""

    needs: str
    marks_only: bool = False
    decimals: int | None = EXPORT_DECIMALS
    shown_decimals: int | None = 2


DERIVED_MEASURES = (
    DerivedMeasure(
        "sp_ap_amplitude_ratio",
        "SP/AP amplitude",
        "",
        "The height of the SP over that of wave I.",
        lambda measures: _ratio(measures.of_waves(_AMPLITUDE), Wave.SP, Wave.I),
        needs="an SP, and wave I above the baseline",
    ),
    DerivedMeasure(
        "sp_ap_area_ratio",
        "SP/AP area",
        "",
        "From marks: all the area above the baseline until wave I has fallen, over the area of wave I "
        "above the SP, which grows without limit as the SP nears wave I's height. "
        "From fits: the area of the SP's Gaussian over that of wave I's.",
        lambda measures: measures.sp_ap_area_ratios,
        needs="an SP, and wave I above it",
    ),
    DerivedMeasure(
        "i_iii_ms",
        "I–III",
        "ms",
        "The latency of wave III less that of wave I.",
        lambda measures: measures.interval_ms(Wave.I, Wave.III),
        needs="waves I and III",
    ),
    DerivedMeasure(
        "iii_v_ms",
        "III–V",
        "ms",
        "The latency of wave V less that of wave III.",
        lambda measures: measures.interval_ms(Wave.III, Wave.V),
        needs="waves III and V",
    ),
    DerivedMeasure(
        "i_v_ms",
        "I–V",
        "ms",
        "The latency of wave V less that of wave I.",
        lambda measures: measures.interval_ms(Wave.I, Wave.V),
        needs="waves I and V",
    ),
    DerivedMeasure(
        "v_i_ratio",
        "V/I",
        "",
        "The height of wave V over that of wave I.",
        lambda measures: _ratio(measures.of_waves(_AMPLITUDE), Wave.V, Wave.I),
        needs="wave V, and wave I above the baseline",
    ),
    DerivedMeasure(
        "v_i_peak_to_trough_ratio",
        "V/I peak to trough",
        "",
        "The same, with both measured to their troughs.",
        lambda measures: _ratio(measures.of_waves(_PEAK_TO_TROUGH), Wave.V, Wave.I),
        needs="the troughs of I and V",
        marks_only=True,  # troughs are not fitted
    ),
    DerivedMeasure(
        "interaural_v_ms",
        "V left − right",
        "ms",
        "The latency of wave V in the left ear less that in the right.",
        lambda measures: measures.interaural_v_ms,
        needs="wave V in both ears at one visit, under the same conditions",
    ),
)


@cache
def measure_columns(fitted: bool) -> "Mapping[str, Column[Measures]]":
    """All that can be measured from fits, or from marks."""
    quantities = [
        each for each in (_LATENCY, _AMPLITUDE, _PEAK_TO_TROUGH, _WIDTH) if each.column_name(fitted)
    ]
    of_waves = [quantity.of_wave(wave) for wave in WAVES for quantity in quantities]
    derived = [measure for measure in DERIVED_MEASURES if not (fitted and measure.marks_only)]
    return by_name([*of_waves, *derived])


def measure_titles(fitted: bool) -> dict[str, str]:
    return {name: column.title for name, column in measure_columns(fitted).items()}


class Measures:
    """Every measure of some traces, by name. NaN is what cannot be computed."""

    def __init__(
        self, project: Project, positions: Ints, fitted: bool, read: Callable[[str], Floats]
    ) -> None:
        self._project, self._positions, self._fitted, self._read = project, positions, fitted, read
        self._values: dict[Quantity, Floats] = {}

    @classmethod
    def of_source(cls, project: Project, source: str, fitted: bool) -> "Measures":
        return cls(
            project, np.arange(len(project.traces)), fitted, lambda name: wave_values(project, source, name)
        )

    @classmethod
    def of_reviews(
        cls,
        project: Project,
        positions: Sequence[int],
        reviews: Sequence[tuple[Annotation, Result]],
        fitted: bool,
    ) -> "Measures":
        """For reviews on show, proposals included."""
        rows = [[_cells(annotation, result, wave) for wave in WAVES] for annotation, result in reviews]
        return cls(
            project,
            np.array(positions),
            fitted,
            lambda name: np.array([[cells[name] for cells in row] for row in rows], float),
        )

    def __getitem__(self, name: str) -> Floats:
        column = measure_columns(self._fitted).get(name) or measure_columns(not self._fitted)[name]
        return np.asarray(column.read(self))

    def of_waves(self, quantity: Quantity) -> Floats:
        """Traces × waves."""
        if quantity not in self._values:
            column = quantity.column_name(self._fitted)
            shape = (len(self._positions), len(WAVES))
            self._values[quantity] = self._read(column) if column else np.full(shape, np.nan)
        return self._values[quantity]

    def interval_ms(self, early: Wave, late: Wave) -> Floats:
        latencies_ms = self.of_waves(_LATENCY)
        return latencies_ms[:, late] - latencies_ms[:, early]

    @cached_property
    def sp_ap_area_ratios(self) -> Floats:
        heights_uv = self.of_waves(_AMPLITUDE)
        if self._fitted:
            return _ratio(np.where(heights_uv == 0, 0, heights_uv * self.of_waves(_WIDTH)), Wave.SP, Wave.I)
        times_ms, project = self.of_waves(_LATENCY), self._project
        ratios = np.full(len(times_ms), np.nan)
        rows = np.flatnonzero(heights_uv[:, Wave.I] > np.maximum(heights_uv[:, Wave.SP], 0))
        for first in range(0, len(rows), _BLOCK_TRACES):
            block = rows[first : first + _BLOCK_TRACES]
            waveforms = prepare(
                [project.traces[p] for p in self._positions[block]], project.settings.protocol
            )
            for row, waveform in zip(block.tolist(), waveforms, strict=True):
                ratios[row] = _area_ratio(
                    waveform,
                    sp_ms=times_ms.item(row, Wave.SP),
                    ap_ms=times_ms.item(row, Wave.I),
                    sp_uv=heights_uv.item(row, Wave.SP),
                    ap_uv=heights_uv.item(row, Wave.I),
                )
        return ratios

    @cached_property
    def interaural_v_ms(self) -> Floats:
        """Within one visit. The repeats of a condition that count are averaged."""
        latencies_ms: dict[tuple[object, ...], list[float]] = defaultdict(list)
        keys = []
        for position, latency_ms in zip(
            self._positions.tolist(), self.of_waves(_LATENCY)[:, Wave.V].tolist(), strict=True
        ):
            fields = self._project.traces[position].fields
            _subject, _ear, *conditions = fields.series
            key = (fields.subject or position, fields.level_db, *conditions)
            keys.append(key)
            if self._project.included[position] and not math.isnan(latency_ms):
                latencies_ms[key, fields.ear].append(latency_ms)
        means = {key: sum(values) / len(values) for key, values in latencies_ms.items()}
        return np.array(
            [means.get((key, "left"), np.nan) - means.get((key, "right"), np.nan) for key in keys]
        )


def _cells(annotation: Annotation, result: Result, wave: Wave) -> dict[str, float | None]:
    mark, reading = annotation.marks[wave], result.readings[wave]
    peak_uv, trough_uv, gaussian = reading.peak_uv, reading.trough_uv, reading.component
    return {
        "peak_ms": mark.peak_ms if mark.status is Status.PRESENT else None,
        "peak_uv": peak_uv,
        "peak_to_trough_uv": None if peak_uv is None or trough_uv is None else peak_uv - trough_uv,
        "fit_latency_ms": gaussian.latency_ms if gaussian else None,
        "fit_amplitude_uv": reading.fitted_height_uv,
        "fit_width_ms": gaussian.width_ms if gaussian else None,
    }


def _ratio(values: Floats, upper: Wave, lower: Wave) -> Floats:
    return values[:, upper] / np.where(values[:, lower] > 0, values[:, lower], np.nan)


def _area_ratio(waveform: Waveform, sp_ms: float, ap_ms: float, sp_uv: float, ap_uv: float) -> float:
    """Wave I has fallen at the baseline, or else at its trough."""
    height = waveform.samples_uv - ((waveform.at(ap_ms) or 0.0) - ap_uv)
    fall = waveform.within(Span(ap_ms, ap_ms + _LONGEST_FALL_MS))
    below = height[fall] <= 0
    end = fall.start + int(below.argmax() if below.any() else height[fall].argmin()) + 1
    action = np.maximum(height[waveform.index(sp_ms) : end] - max(sp_uv, 0), 0).sum()
    return float(np.maximum(height[waveform.index(0) : end], 0).sum() / action) if action > 0 else np.nan
