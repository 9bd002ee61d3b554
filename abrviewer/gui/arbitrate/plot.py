"""The waveform around a dispute, with each examiner's mark and fit, and the arbiter's own mark."""

import html
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots.canvas import Canvas, add_curve
from abrviewer.gui.plots.handles import Marker
from abrviewer.gui.plots.marks import extent_uv
from abrviewer.gui.plots.strokes import DASHED, DOTTED, pen
from abrviewer.model.review import Result
from abrviewer.model.waves import Complex, Landmark, Span, Wave


class Claim(NamedTuple):
    letter: str
    words: str
    time_ms: float | None
    result: Result | None


class DisputePlot(Canvas):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "The waveform in dispute")
        self.plot = self.add_time_plot(0, "Latency (ms)", "Amplitude (µV)")
        self._legend = self.add_legend(self.plot)
        self._drawn: list[object] = []
        tip = "Your own mark. Drag it or use the arrow keys; Enter takes it."
        self.own = {
            landmark: Marker(self.plot, theme, landmark, theme.ink, "own", tip) for landmark in Landmark
        }

    def show_dispute(
        self, waveform: Waveform, wave: Wave, landmark: Landmark, claims: Sequence[Claim]
    ) -> None:
        self.empty()
        colour = self.theme.ear(waveform.trace.fields.ear)
        halves = (
            []
            if waveform.halves_uv is None
            else [(half, pen(translucent(colour, 0.3))) for half in waveform.halves_uv]
        )
        for values, line in (*halves, (waveform.recorded_uv, pen(colour, 2))):
            self._drawn.append(curve := add_curve(self.plot, line, 2))
            curve.setData(waveform.time_ms, values)
        for tier, claim in enumerate(claims):
            colour = self.theme.colour(tier + 1)
            self._drawn.append(
                curve := add_curve(self.plot, pen(colour, 2, DOTTED if tier % 2 else DASHED), 3)
            )
            self._legend.addItem(curve, html.escape(claim.words))
            group = claim.result.group_of(wave) if claim.result else Complex.WHOLE
            if claim.result and (window := claim.result.fitted_window_ms(group)):
                time_ms = np.linspace(window.low, window.high, 300)
                curve.setData(time_ms, claim.result.fitted_curve(group, time_ms))
            if claim.time_ms is not None:
                self._drawn.append(
                    marker := Marker(
                        self.plot, self.theme, landmark, colour, claim.letter, html.escape(claim.words)
                    )
                )
                marker.unsetCursor()
                marker.setEnabled(False)
                marker.place(
                    claim.time_ms, waveform.samples_uv[waveform.index(claim.time_ms)], True, tier=tier + 1
                )
        self._legend.show()
        times = [claim.time_ms for claim in claims if claim.time_ms is not None]
        self.frame(waveform, Span(min(times) - 1.3, max(times) + 1.3) if times else waveform.span_ms)

    def frame(self, waveform: Waveform, view_ms: Span) -> None:
        low, high = extent_uv(waveform, view_ms)
        self.plot.setRange(
            xRange=view_ms, yRange=(low - 0.35 * (high - low), high + 0.35 * (high - low)), padding=0
        )

    def empty(self) -> None:
        for item in self._drawn:
            self.plot.removeItem(item)
        self._drawn.clear()
        self._legend.clear()
        self._legend.hide()
        for marker in self.own.values():
            marker.hide()
