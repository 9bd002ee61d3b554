"""The `curves` table: each fit and its Gaussians, a row per sample."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np

from abrviewer.analysis.measures.trace_columns import PROVENANCE, TRACE, of_trace
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.io.export.table import Cells, Selection, Table, sample_rows
from abrviewer.model.column import EXPORT_DECIMALS, Column
from abrviewer.model.review import Result
from abrviewer.model.rows import unpack_results
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Complex, Floats, Side, Span, Wave

_BLOCK_TRACES = 200
_SAME_TIME_MS = 1e-9


class _Curve:
    """One fit over its window, from the baseline."""

    def __init__(
        self, trace: Trace, source: str, waveform: Waveform, result: Result, group: Complex, window_ms: Span
    ) -> None:
        self.trace, self.source, self._group = trace, source, group
        inside, baseline_uv = waveform.within(window_ms), result.baseline_uv or 0.0
        self.time_ms = waveform.time_ms[inside]
        self.recorded_uv = waveform.recorded_uv[inside] - baseline_uv
        self.fitted_uv = result.fitted_curve(group, self.time_ms) - baseline_uv
        self.floor_uv = result.floor_curve(group, self.time_ms) - baseline_uv
        self._gaussians = result.components(group)
        self._trough_of_i = result.readings[Wave.I].knots[Side.AFTER]

    def gaussian_uv(self, wave: Wave) -> Floats | None:
        return self._gaussians[wave].curve(self.time_ms) if wave in self._gaussians else None

    def complex_names(self) -> str | np.ndarray:
        if self._group is not Complex.WHOLE:
            return self._group.name
        if not self._trough_of_i:
            return Complex.V.name
        return np.where(
            self.time_ms <= self._trough_of_i.time_ms + _SAME_TIME_MS, Complex.I.name, Complex.V.name
        )


def _amplitude(
    name: str, heading: str, meaning: str, value: Callable[[_Curve], Floats | None]
) -> Column[_Curve]:
    return Column(name, heading, "µV", meaning, value, EXPORT_DECIMALS)


def _gaussian(wave: Wave) -> Column[_Curve]:
    meaning = f"The Gaussian of {wave.title} alone, from the floor."
    return _amplitude(
        f"{wave.name}_uv", f"Gaussian of {wave.title}", meaning, lambda curve: curve.gaussian_uv(wave)
    )


_COLUMNS: Sequence[Column[_Curve]] = (
    *of_trace(TRACE),
    Column("source", "Source", "", "Whose fit this is.", lambda curve: curve.source),
    Column(
        "complex",
        "Complex",
        "",
        "I or V. In a fit of the whole waveform, I runs to the trough of wave I, and V from there on.",
        _Curve.complex_names,
    ),
    Column(
        "time_ms",
        "Latency",
        "ms",
        "The latency of a sample in the fit's window.",
        lambda curve: curve.time_ms,
        EXPORT_DECIMALS,
    ),
    _amplitude(
        "recorded_uv",
        "Recorded",
        "The waveform under the protocol, from the baseline.",
        lambda curve: curve.recorded_uv,
    ),
    _amplitude(
        "fitted_uv",
        "Fitted",
        "The floor and the Gaussians together, from the baseline.",
        lambda curve: curve.fitted_uv,
    ),
    _amplitude(
        "residual_uv",
        "Residual",
        "recorded_uv less fitted_uv.",
        lambda curve: curve.recorded_uv - curve.fitted_uv,
    ),
    _amplitude(
        "floor_uv", "Floor", "What the Gaussians stand on, from the baseline.", lambda curve: curve.floor_uv
    ),
    *map(_gaussian, (Wave.SP, Wave.I, Wave.IV, Wave.V, Wave.VI, Wave.II, Wave.III)),  # new columns go last
    *of_trace(*PROVENANCE),
)


def curves_table(selection: Selection) -> Table:
    project, count = selection.project, 0.0
    steps_ms = np.array([trace.step_ms for trace in project.traces])[:, None]
    for source, is_exported in selection.sources.items():
        lengths_ms = project.column(source, "window_end_ms") - project.column(source, "window_start_ms")
        count += np.nansum((lengths_ms / steps_ms + 1)[is_exported])
    return Table("curves", _COLUMNS, _rows(selection), int(count))


def _rows(selection: Selection) -> Iterator[Cells]:
    for curve in _curves(selection):
        yield from sample_rows(_COLUMNS, curve, len(curve.time_ms))


def _curves(selection: Selection) -> Iterator[_Curve]:
    project = selection.project
    for block in selection.blocks(_BLOCK_TRACES):
        waveforms = prepare([project.traces[position] for position in block], project.settings.protocol)
        results = {name: unpack_results(project.current_results(name, block)) for name in selection.sources}
        for index, (position, waveform) in enumerate(zip(block.tolist(), waveforms, strict=True)):
            sources = [name for name, is_exported in selection.sources.items() if is_exported[position]]
            for source, group in product(sources, Complex):
                result = results[source][index]
                if (window_ms := result.fitted_window_ms(group)) is not None:
                    yield _Curve(selection.traces[position], source, waveform, result, group, window_ms)
