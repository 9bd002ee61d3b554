"""An ear's levels, stacked from high to low. Repeats of a level lie on top of one another."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.analysis.signal.artefact import artefact_of_ms
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots import artefact
from abrviewer.gui.plots.canvas import DASHED, DOTTED, Canvas, add_curve, pen
from abrviewer.gui.plots.marks import MarkSet, extent_uv, usual_view_ms
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.waves import Landmark, Wave


@dataclass
class Rung:
    """One level. The first of its traces is the one whose marks are shown."""

    level_db: float
    positions: list[int]
    waveforms: list[Waveform]
    review: Annotation
    caption: str = ""  # whether the level responds
    expected_v_ms: float | None = None
    gain: float = 1.0
    offset: float = 0.0


class Waterfall(Canvas):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "The levels of the series")
        self.plot = self.add_time_plot(0, "Latency (ms)", "Level (dB)")
        self.rungs: list[Rung] = []
        self.mark_sets: list[MarkSet] = []
        self.wire: Callable[[int, MarkSet], None] = lambda index, marks: None
        self._drawn: list[pg.GraphicsObject] = []
        self.plot.showAxis("right")
        captions = self.plot.getAxis("right")
        captions.setPen(theme.paper)
        captions.setTextPen(theme.ink)
        captions.setStyle(tickLength=0, hideOverlappingLabels=False)
        captions.setWidth(captions_width := self.fontMetrics().horizontalAdvance("you: inconclusive  "))
        captions.setStyle(tickTextWidth=captions_width)
        self._threshold = add_curve(self.plot, pen(theme.warning, 1, DASHED))

    def show_rungs(
        self, rungs: Sequence[Rung], current: int, normalised: bool, zoom: float, reframe: bool
    ) -> None:
        self.rungs = list(rungs)
        for item in self._drawn:
            self.plot.removeItem(item)
        self._drawn.clear()
        while len(self.mark_sets) < len(rungs):
            self.mark_sets.append(MarkSet(self.plot, self.theme))
            self.wire(len(self.mark_sets) - 1, self.mark_sets[-1])
        for marks in self.mark_sets[len(rungs) :]:
            marks.hide()
        self.plot.getAxis("left").setTicks([[(-k, f"{rung.level_db:g}") for k, rung in enumerate(rungs)]])
        self.plot.getAxis("right").setTicks([[(-k, rung.caption) for k, rung in enumerate(rungs)]])
        if not rungs:
            return
        view = usual_view_ms(rungs[0].waveforms[0])
        heights = [float(np.median([np.ptp(extent_uv(w, view)) for w in rung.waveforms])) for rung in rungs]
        for k, rung in enumerate(rungs):
            rung.gain = zoom * (0.95 / heights[k] if normalised else 1.7 / max(heights))
            colour = self.theme.ear(rung.waveforms[0].trace.fields.ear)
            for position, waveform in reversed(list(zip(rung.positions, rung.waveforms, strict=True))):
                in_view = waveform.samples_uv[waveform.within(view)]
                rung.offset = -k - rung.gain * (
                    float(in_view.mean()) if len(in_view) else waveform.baseline_uv
                )
                first = position == rung.positions[0]
                line = (
                    pen(colour, 2.4 if position == current else 1.2)
                    if first
                    else pen(translucent(colour, 0.2))
                )
                self._drawn.append(curve := add_curve(self.plot, line, first))
                inside = slice(None) if first else waveform.within(view)
                curve.setData(
                    waveform.time_ms[inside],
                    rung.offset + rung.gain * waveform.recorded_uv[inside],
                    antialias=first,
                )
            self._show_replicates(rung, translucent(colour, 0.35))
            if rung.expected_v_ms is not None:
                self._show_expected(rung.expected_v_ms, -k)
        top = 1.2 + 0.07 * len(rungs)
        self._show_artefacts(top)
        self.plot.setYRange(0.2 - len(rungs), top, padding=0)
        if reframe:
            self.plot.setXRange(*view, padding=0)
        scale = "each level to its own scale" if normalised else f"{1 / rungs[0].gain:.2g} µV between levels"
        self.name_axes(self.plot, "", f"Level (dB); {scale}")

    def show_marks(
        self, index: int, waves: Collection[Wave], selected: tuple[Wave, Landmark] | None, wave: Wave
    ) -> None:
        rung = self.rungs[index]
        self.mark_sets[index].place(
            rung.waveforms[0],
            rung.review,
            waves,
            selected,
            (),
            rung.gain,
            rung.offset,
            troughs=(wave,) if selected else (),
            labelled=index == 0 or selected is not None,
        )

    def show_threshold(self, verdict: Verdict) -> None:
        self._threshold.setVisible(False)
        if (height := self.height_of(verdict)) is not None:
            self._threshold.setData(list(self.rungs[0].waveforms[0].span_ms), [height, height])
            self._threshold.setVisible(True)

    def height_of(self, verdict: Verdict) -> float | None:
        """A verdict's line lies under the lowest level that responds. An inconclusive one has none."""
        levels = [rung.level_db for rung in self.rungs]
        if levels and verdict.kind is Threshold.NO_RESPONSE:
            return 1.0
        return -0.5 - levels.index(verdict.level_db) if verdict.level_db in levels else None

    def rung_at(self, height: float) -> int:
        return min(max(round(-height), 0), len(self.rungs) - 1)

    def _show_replicates(self, rung: Rung, colour: QColor) -> None:
        waveform = rung.waveforms[0]
        for half_uv in () if waveform.halves_uv is None else waveform.halves_uv:
            self._drawn.append(curve := add_curve(self.plot, pen(colour)))
            curve.setData(waveform.time_ms, rung.offset + rung.gain * half_uv, antialias=False)

    def _show_artefacts(self, top: float) -> None:
        """Each level has its own span, since the artefact fades with the stimulus. The name is above all."""
        ends_ms = [artefact_of_ms(rung.waveforms[0]) for rung in self.rungs]
        shaded = [k for k, end_ms in enumerate(ends_ms) if end_ms > 0]
        items = [
            artefact.artefact_band(self.theme, ends_ms[k], -k - 0.5, -k + 0.5 if k else top) for k in shaded
        ]
        if shaded:
            items.append(name := pg.TextItem(artefact.NAME, self.theme.muted, anchor=(0, 0)))
            name.setPos(0, top)
        for item in items:
            self.plot.addItem(item, ignoreBounds=True)
        self._drawn += items

    def _show_expected(self, time_ms: float, height: float) -> None:
        line = add_curve(self.plot, pen(self.theme.ink, 1, DOTTED), 2)
        line.setData([time_ms, time_ms], [height - 0.3, height + 0.3])
        text = pg.TextItem("V?", self.theme.ink, anchor=(0, 0.5))
        text.setPos(time_ms, height + 0.3)
        self.plot.addItem(text, ignoreBounds=True)
        self._drawn += [line, text]
