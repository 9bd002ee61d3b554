"""Ratios and intervals between waves, from marks or from fits."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from abrviewer.analysis.measures.values import wave_values
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result
from abrviewer.model.waves import WAVES, Floats, Ints, Span, Status, Wave

# The title of each, its definition, and what it needs.
DERIVED = {
    "sp_ap_amplitude_ratio": (
        "SP/AP amplitude",
        "The height of the SP over that of wave I.",
        "an SP, and wave I above the baseline",
    ),
    "sp_ap_area_ratio": (
        "SP/AP area",
        "From marks: all the area above the baseline until wave I has fallen, over the area of wave I "
        "above the SP. From fits: the area of the SP's Gaussian over that of wave I's.",
        "an SP, and wave I above it",
    ),
    "i_iii_ms": ("I–III (ms)", "The latency of wave III less that of wave I.", "waves I and III"),
    "iii_v_ms": ("III–V (ms)", "The latency of wave V less that of wave III.", "waves III and V"),
    "i_v_ms": ("I–V (ms)", "The latency of wave V less that of wave I.", "waves I and V"),
    "v_i_ratio": (
        "V/I",
        "The height of wave V over that of wave I.",
        "wave V, and wave I above the baseline",
    ),
    "v_i_peak_to_trough_ratio": (
        "V/I peak to trough",
        "The same, with both measured to their troughs.",
        "the troughs of I and V",
    ),
    "interaural_v_ms": (
        "V left − right (ms)",
        "The latency of wave V in the left ear less that in the right.",
        "wave V in both ears at one visit, under the same conditions",
    ),
}
MARKS_ONLY = ("v_i_peak_to_trough_ratio",)  # troughs are not fitted
_PER_WAVE = {  # the column for marks, the column for fits, and a title
    "latency_ms": ("peak_ms", "fit_latency_ms", "latency (ms)"),
    "amplitude_uv": ("peak_uv", "fit_amplitude_uv", "amplitude (µV)"),
    "peak_to_trough_uv": ("peak_to_trough_uv", "", "peak to trough (µV)"),
    "width_ms": ("", "fit_width_ms", "width (ms)"),
}


def measure_titles(fitted: bool) -> dict[str, str]:
    per_wave = {
        f"{wave.name}_{name}": f"{wave.name} {title}"
        for wave in WAVES
        for name, (*columns, title) in _PER_WAVE.items()
        if columns[fitted]
    }
    return per_wave | {
        name: words[0] for name, words in DERIVED.items() if not (fitted and name in MARKS_ONLY)
    }


class Measures:
    """Every measure of some traces, by name. NaN is what cannot be computed."""

    def __init__(
        self, project: Project, positions: Ints, fitted: bool, read: Callable[[str], Floats]
    ) -> None:
        self._project, self._positions, self._fitted, self._read = project, positions, fitted, read
        self._columns: dict[str, Floats] = {}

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
            lambda name: np.array([[c[name] for c in row] for row in rows], float),
        )

    def __getitem__(self, name: str) -> Floats:
        sp, first, third, fifth = Wave.SP, Wave.I, Wave.III, Wave.V
        match name:
            case "sp_ap_amplitude_ratio":
                return _ratio(self._of("amplitude_uv"), sp, first)
            case "sp_ap_area_ratio":
                if not self._fitted:
                    return self._area_ratios
                height_uv = self._of("amplitude_uv")
                return _ratio(np.where(height_uv == 0, 0, height_uv * self._of("width_ms")), sp, first)
            case "i_iii_ms" | "iii_v_ms" | "i_v_ms":
                early, late = {
                    "i_iii_ms": (first, third),
                    "iii_v_ms": (third, fifth),
                    "i_v_ms": (first, fifth),
                }[name]
                return self._of("latency_ms")[:, late] - self._of("latency_ms")[:, early]
            case "v_i_ratio":
                return _ratio(self._of("amplitude_uv"), fifth, first)
            case "v_i_peak_to_trough_ratio":
                return _ratio(self._of("peak_to_trough_uv"), fifth, first)
            case "interaural_v_ms":
                return self._interaural_ms()
        wave, what = name.split("_", 1)
        return self._of(what)[:, Wave[wave]]

    def _of(self, what: str) -> Floats:
        if what not in self._columns:
            column = _PER_WAVE[what][self._fitted]
            values = self._read(column) if column else np.full((len(self._positions), len(WAVES)), np.nan)
            self._columns[what] = values
        return self._columns[what]

    @cached_property
    def _area_ratios(self) -> Floats:
        times, heights = self._of("latency_ms"), self._of("amplitude_uv")
        ratios, project = np.full(len(times), np.nan), self._project
        rows = np.flatnonzero(heights[:, Wave.I] > np.maximum(heights[:, Wave.SP], 0))
        for first in range(0, len(rows), 500):
            part = rows[first : first + 500]
            waveforms = prepare([project.traces[p] for p in self._positions[part]], project.settings.protocol)
            for row, waveform in zip(part.tolist(), waveforms, strict=True):
                ratios[row] = _area_ratio(waveform, *times[row, :2].tolist(), *heights[row, :2].tolist())
        return ratios

    def _interaural_ms(self) -> Floats:
        """Within one visit. The repeats of a condition that count are averaged."""
        latencies: dict[tuple[object, ...], list[float]] = defaultdict(list)
        keys = []
        for position, latency in zip(
            self._positions.tolist(), self._of("latency_ms")[:, Wave.V].tolist(), strict=True
        ):
            f = self._project.traces[position].fields
            keys.append((f.subject or position, f.level_db, *f.series[2:]))
            if self._project.included[position] and not math.isnan(latency):
                latencies[keys[-1], f.ear].append(latency)
        means = {key: sum(values) / len(values) for key, values in latencies.items()}
        return np.array(
            [means.get((key, "left"), np.nan) - means.get((key, "right"), np.nan) for key in keys]
        )


def _cells(annotation: Annotation, result: Result, wave: Wave) -> dict[str, float | None]:
    mark, reading = annotation.marks[wave], result.readings[wave]
    high, low, part = reading.peak_uv, reading.trough_uv, reading.component
    return {
        "peak_ms": mark.peak_ms if mark.status is Status.PRESENT else None,
        "peak_uv": high,
        "peak_to_trough_uv": None if high is None or low is None else high - low,
        "fit_latency_ms": part.latency_ms if part else None,
        "fit_amplitude_uv": reading.fitted_height_uv,
        "fit_width_ms": part.width_ms if part else None,
    }


def _ratio(values: Floats, upper: Wave, lower: Wave) -> Floats:
    return values[:, upper] / np.where(values[:, lower] > 0, values[:, lower], np.nan)


def _area_ratio(waveform: Waveform, sp_ms: float, ap_ms: float, sp_uv: float, ap_uv: float) -> float:
    """Wave I has fallen at the baseline, or else at its trough."""
    height = waveform.samples_uv - ((waveform.at(ap_ms) or 0.0) - ap_uv)
    fall = waveform.within(Span(ap_ms, ap_ms + 1.2))
    below = height[fall] <= 0
    end = fall.start + int(below.argmax() if below.any() else height[fall].argmin()) + 1
    action = np.maximum(height[waveform.index(sp_ms) : end] - max(sp_uv, 0), 0).sum()
    return float(np.maximum(height[waveform.index(0) : end], 0).sum() / action) if action > 0 else np.nan
