"""The waveform with its marks and components, the residual, and a lane of bounds per wave."""

import html
from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsPathItem

from abrviewer.analysis.signal.artefact import artefact_of_ms
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.common.theme import LIGHT, Theme, translucent
from abrviewer.gui.plots.artefact import ArtefactSpan
from abrviewer.gui.plots.canvas import Canvas, add_curve
from abrviewer.gui.plots.handles import KnotHandle, Line
from abrviewer.gui.plots.marks import MarkSet, extent_uv, usual_view_ms
from abrviewer.gui.plots.strokes import DASHED, DOTTED, pen
from abrviewer.gui.review.lanes import Lanes
from abrviewer.gui.session.editor import Shown
from abrviewer.model.waves import COMPLEXES, WAVES, Complex, Floats, Landmark, Side, Span, Wave

Companion = tuple[str, Floats, Floats]  # a label, times and values
_CURVE_POINTS = 130
_FILL_POINTS, _FILL_WIDTHS = 27, 3.2  # a fill ends where its Gaussian is under a hundredth of its height


class ReviewPlot(Canvas):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "Waveform")
        self.main = self.add_time_plot(0, "", "Amplitude (µV)")
        self._strip = self.add_time_plot(1, "", "Residual")
        self.lanes = Lanes(self.add_time_plot(2, "Latency (ms)", "Bounds"), theme)
        self._strip.hideAxis("bottom")
        self._strip.setFixedHeight(58)
        for plot in (self._strip, self.lanes.plot):
            plot.setXLink(self.main)
        self._halves = [add_curve(self.main, pen(theme.rule), 1) for _ in range(2)]
        self._trace = add_curve(self.main, pen(theme.ink, 2), 5)
        self._sums = {group: add_curve(self.main, pen(theme.ink, 1, DASHED), 6) for group in Complex}
        self._residuals = {group: add_curve(self._strip, pen(theme.ink)) for group in Complex}
        self._strip.addItem(pg.InfiniteLine(0, 0, pen(theme.rule)))
        self._fills = {wave: self._fill(theme.wave(wave)) for wave in WAVES}
        self._floor = add_curve(self.main, pen(theme.muted, 1), 4)
        self._extras: list[pg.GraphicsObject] = []
        self._legend = self.add_legend(self.main)
        self._residual_uv = 1.0
        self._drawn: dict[Complex, object] = {}
        self.artefact = ArtefactSpan(theme)
        self.main.addItem(self.artefact, ignoreBounds=True)
        self.marks = MarkSet(self.main, theme)
        hint = {"color": theme.muted, "position": 0.95}
        self.expected_v = pg.InfiniteLine(
            pen=pen(theme.muted, 1, DOTTED), label="V would be here", labelOpts=hint
        )
        self.expected_v.hide()
        self.main.addItem(self.expected_v, ignoreBounds=True)
        tip = "The baseline, which amplitudes are measured from. Drag it; R resets it."
        self.baseline = Line(self.main, pen(theme.muted, 1, DOTTED), False, tip)
        tip = "What this complex's Gaussians stand on. Drag it; R resets it."
        self.floors = {group: Line(self.main, pen(theme.muted, 2), False, tip, 9) for group in COMPLEXES}
        tip = "A knot of the floor that the Gaussians stand on. Drag it to hold it there; R resets it."
        self.knots = {(wave, side): KnotHandle(self.main, theme, tip) for wave in WAVES for side in Side}
        tip = "An edge of the window that is fitted. Drag it; R resets it."
        self.edges = {
            (group, end): Line(self.main, pen(theme.wave(group.main), 1, DASHED), True, tip, 11)
            for group in Complex
            for end in (0, 1)
        }

    @classmethod
    def for_print(cls, shown: Shown, waves: Collection[Wave], title: str) -> "ReviewPlot":
        plot = cls(LIGHT)
        plot.entitle(plot.main, f"{title} (simulated)" if shown.waveform.trace.simulation else title)
        plot.show_waveform(shown.waveform)
        plot.show_review(shown, waves)
        plot.frame(shown.waveform)
        return plot

    def keep_still_parts(self) -> None:
        """Paint what a drag does not change from a stored picture. Not for a plot that is to be printed."""
        axes = (
            plot.getAxis(side)
            for plot in (self.main, self._strip, self.lanes.plot)
            for side in ("left", "bottom")
        )
        handles = (*self.marks.markers.values(), *self.knots.values(), *self.lanes.knobs.values())
        for item in (self._trace, *self._halves, *axes, *handles):
            item.setCacheMode(item.CacheMode.DeviceCoordinateCache)

    @property
    def view_ms(self) -> Span:
        return Span(*self.main.viewRange()[0])

    def show_waveform(self, waveform: Waveform) -> None:
        colour = self.theme.ear(waveform.trace.fields.ear)
        self._trace.setPen(pen(colour, 2))
        self._trace.setData(waveform.time_ms, waveform.recorded_uv)
        self.artefact.show_until(artefact_of_ms(waveform))
        for index, curve in enumerate(self._halves):
            curve.setVisible(waveform.halves_uv is not None)
            if waveform.halves_uv is not None:
                curve.setPen(pen(translucent(colour, 0.3)))
                curve.setData(waveform.time_ms, waveform.halves_uv[index])
        self._drawn.clear()
        for curve in self._residuals.values():
            curve.hide()

    def frame(self, waveform: Waveform, view_ms: Span | None = None, height_uv: float | None = None) -> None:
        view = view_ms or usual_view_ms(waveform)
        low, high = extent_uv(waveform, view)
        half = (height_uv or 1.45 * (high - low)) / 2
        self.main.setRange(xRange=view, yRange=((low + high) / 2 - half, (low + high) / 2 + half), padding=0)
        self._scale_residual(half / 8)

    def _scale_residual(self, least_uv: float) -> None:
        """The strip keeps to the waveform's scale unless a residual would leave it."""
        drawn = (
            curve.yData for curve in self._residuals.values() if curve.isVisible() and curve.yData is not None
        )
        largest_uv = max((np.nanmax(np.abs(values), initial=0) for values in drawn), default=0)
        self._residual_uv = reach = float(f"{max(least_uv, largest_uv):.1g}")
        self._strip.setYRange(-1.5 * reach, 1.5 * reach, padding=0)
        self._strip.getAxis("left").setTicks([[(value, f"{value:g}") for value in (-reach, 0, reach)]])

    def show_review(
        self, shown: Shown, waves: Collection[Wave], selected: tuple[Wave, Landmark] | None = None
    ) -> None:
        result = shown.result
        doubtful = [wave for wave in waves if shown.reading(wave).flags]
        self.marks.place(shown.waveform, shown.annotation, waves, selected, doubtful)
        self.baseline.place(shown.waveform.baseline_uv if result.baseline_uv is None else result.baseline_uv)
        self.lanes.show(shown)
        expected_ms = shown.detection.expected_v_ms if shown.detection else None
        self.expected_v.setVisible(expected_ms is not None and shown.annotation.marks[Wave.V].peak_ms is None)
        self.expected_v.setPos(expected_ms or 0)
        for (wave, side), handle in self.knots.items():
            if knot := shown.reading(wave).knots[side]:
                handle.place(*knot, held=shown.annotation.marks[wave].knots[side] is not None)
            else:
                handle.hide()
        for wave, fill in self._fills.items():
            fill.setVisible(shown.reading(wave).component is not None)
        for group in Complex:
            if self._drawn.get(group) != (now := (result.fits[group], result.components(group))):
                self._drawn[group] = now
                self._show_fit(shown, group)

    def show_extras(self, companions: Sequence[Companion], bands: dict[Wave, Span]) -> None:
        """Other waveforms to compare with, and normative ranges of latency."""
        for item in self._extras:
            self.main.removeItem(item)
        self._extras.clear()
        self._legend.clear()
        for index, (text, time_ms, values_uv) in enumerate(companions):
            curve = add_curve(self.main, pen(self.theme.colour(index + 1), 1.3), 3)
            curve.setData(time_ms, values_uv)
            self._legend.addItem(curve, html.escape(text))
            self._extras.append(curve)
        self._legend.setVisible(bool(companions))
        for wave, band in bands.items():
            brush = translucent(self.theme.wave(wave), 0.13)
            region = pg.LinearRegionItem(band, brush=brush, pen=QPen(Qt.PenStyle.NoPen), movable=False)
            region.setZValue(-5)
            region.setToolTip(f"The normative range of {wave.title}")
            self.main.addItem(region, ignoreBounds=True)
            self._extras.append(region)

    def _fill(self, colour: str) -> QGraphicsPathItem:
        item = QGraphicsPathItem()
        item.setPen(QPen(Qt.PenStyle.NoPen))  # an outline would take longer to paint than the refit does
        item.setBrush(translucent(colour, 0.33))
        self.main.addItem(item, ignoreBounds=True)
        return item

    def _show_fit(self, shown: Shown, group: Complex) -> None:
        fit, parts, waveform = shown.result.fits[group], shown.result.components(group), shown.waveform
        for end in (0, 1):
            self.edges[group, end].setVisible(fit.window_ms is not None)
            if fit.window_ms:
                self.edges[group, end].place(fit.window_ms[end])
        window_ms = shown.result.fitted_window_ms(group)
        floor = self._floor if group is Complex.WHOLE else self.floors[group]
        for item in (self._sums[group], self._residuals[group], floor):
            item.setVisible(window_ms is not None)
        if window_ms is None:
            return
        time_ms = np.linspace(window_ms.low, window_ms.high, _CURVE_POINTS)
        floor_uv = shown.result.floor_curve(group, time_ms)
        self._sums[group].setData(time_ms, sum((part.curve(time_ms) for part in parts.values()), floor_uv))
        if group is Complex.WHOLE:
            self._floor.setData(time_ms, floor_uv)
        else:
            self.floors[group].place(floor_uv[0], window_ms)
        for wave, part in parts.items():
            ends_ms = (
                window_ms.clip(part.latency_ms + way * _FILL_WIDTHS * part.width_ms) for way in (-1, 1)
            )
            along_ms = np.linspace(next(ends_ms), next(ends_ms), _FILL_POINTS)
            under_uv = np.interp(along_ms, time_ms, floor_uv)
            outline_uv = np.concatenate([under_uv + part.curve(along_ms), under_uv[::-1]])
            self._fills[wave].setPath(pg.arrayToQPath(np.concatenate([along_ms, along_ms[::-1]]), outline_uv))
        inside = waveform.within(window_ms)
        fitted_uv = shown.result.fitted_curve(group, waveform.time_ms[inside])
        residual_uv = waveform.recorded_uv[inside] - fitted_uv
        self._residuals[group].setData(waveform.time_ms[inside], residual_uv)
        if np.nanmax(np.abs(residual_uv)) > 1.5 * self._residual_uv:
            self._scale_residual(self._residual_uv)
