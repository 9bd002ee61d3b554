"""An ear's levels, stacked from high to low. Repeats of a level lie on top of one another."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg

from abrviewer.analysis.threshold import Verdict
from abrviewer.analysis.waveform import Waveform
from abrviewer.gui.plots.canvas import DASHED, Canvas, add_curve, pen
from abrviewer.gui.plots.marks import MarkSet, extent_uv, usual_view_ms
from abrviewer.gui.theme import Theme, translucent
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.waves import Landmark, Wave


@dataclass
class Rung:
    """One level. The first of its traces is the one whose marks are shown."""

    level_db: float
    positions: list[int]
    waveforms: list[Waveform]
    review: Annotation
    gain: float = 1.0
    offset: float = 0.0


class Waterfall(Canvas):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "The levels of the series")
        self.plot = self.add_time_plot(0, "Latency (ms)", "Level (dB)")
        self.rungs: list[Rung] = []
        self.mark_sets: list[MarkSet] = []
        self.wire: Callable[[int, MarkSet], None] = lambda index, marks: None
        self._curves: list[pg.PlotCurveItem] = []
        self._threshold = add_curve(self.plot, pen(theme.warning, 1, DASHED))

    def show_rungs(
        self, rungs: Sequence[Rung], current: int, normalised: bool, zoom: float, reframe: bool
    ) -> None:
        self.rungs = list(rungs)
        for curve in self._curves:
            self.plot.removeItem(curve)
        self._curves.clear()
        while len(self.mark_sets) < len(rungs):
            self.mark_sets.append(MarkSet(self.plot, self.theme))
            self.wire(len(self.mark_sets) - 1, self.mark_sets[-1])
        for marks in self.mark_sets[len(rungs) :]:
            marks.hide()
        self.plot.getAxis("left").setTicks([[(-k, f"{rung.level_db:g}") for k, rung in enumerate(rungs)]])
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
                self._curves.append(add_curve(self.plot, line, first))
                inside = slice(None) if first else waveform.within(view)
                self._curves[-1].setData(
                    waveform.time_ms[inside],
                    rung.offset + rung.gain * waveform.recorded_uv[inside],
                    antialias=first,
                )
        self.plot.setYRange(0.2 - len(rungs), 1.2 + 0.07 * len(rungs), padding=0)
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
        """The line lies under the lowest level that responds."""
        levels = [rung.level_db for rung in self.rungs]
        self._threshold.setVisible(bool(verdict.kind and levels))
        if verdict.kind and levels:
            height = (
                1.0 if verdict.kind is Threshold.NO_RESPONSE else -0.5 - levels.index(verdict.level_db or 0.0)
            )
            self._threshold.setData(list(self.rungs[0].waveforms[0].span_ms), [height, height])
