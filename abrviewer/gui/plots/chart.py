"""Draws figures, side by side. A click on a point names its trace."""

import html
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsPathItem

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots.canvas import DASHED, Canvas, add_curve, pen
from abrviewer.model.waves import Floats, Ints

_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "h")
_CROWDED = 600
_CELLS = 250  # along each axis; of points that share a cell, one is drawn when there are thousands


class Chart(Canvas):
    opened = Signal(int)

    def __init__(self, theme: Theme, name: str, figures: Sequence[Figure] = ()) -> None:
        super().__init__(theme, name)
        self.figures: Sequence[Figure] = ()
        self.plots: list[pg.PlotItem] = []
        self.scatters: list[pg.ScatterPlotItem] = []
        self.show_figures(figures)

    def show_figures(self, figures: Sequence[Figure]) -> None:
        self.figures, self.scatters = figures, []
        while len(self.plots) < len(figures):
            plot = self.add_plot(0, "", "", len(self.plots))
            plot.legend = self.add_legend(plot)
            plot.getAxis("left").setWidth(64)
            self.plots.append(plot)
        for plot in self.plots:
            plot.clear()
            plot.legend.clear()
            plot.setOpacity(float(bool(figures)))  # hiding it would collapse the layout for good
        for plot, figure in zip(self.plots, figures, strict=False):
            self.entitle(plot, figure.title)
            self.name_axes(plot, figure.x_label, figure.y_label)
            plot.getAxis("bottom").setTicks(None if figure.x_ticks is None else [list(figure.x_ticks)])
            plot.disableAutoRange()
            for layer in figure.layers:
                self._draw(plot, layer)
            plot.legend.setVisible(any(layer.label for layer in figure.layers))
        self.reset_zoom()

    def reset_zoom(self) -> None:
        for plot, figure in zip(self.plots, self.figures, strict=False):
            ranges = {}
            for axis in "xy":
                values = [getattr(layer, axis) for layer in figure.layers]
                bands = [layer for layer in figure.layers if axis == "y" and layer.kind is Kind.LINE]
                values += [
                    each.y + sign * each.spread
                    for each in bands
                    if each.spread is not None
                    for sign in (-1, 1)
                ]
                known = (joined := np.concatenate([[], *values]))[np.isfinite(joined)]
                low, high = (known.min(), known.max()) if len(known) else (0, 1)
                margin = 0.07 * (high - low) or max(0.05 * abs(high), 0.01)
                ranges[f"{axis}Range"] = (low - margin, high + margin)
            plot.setRange(**ranges, padding=0)

    def _draw(self, plot: pg.PlotItem, layer: Layer) -> None:
        if not np.isfinite(layer.x + layer.y).any():
            return
        colour = self.theme.muted if layer.colour is None else self.theme.colour(layer.colour)
        if layer.spread is not None:
            self._draw_spread(plot, layer, layer.spread, colour)
        if layer.kind is not Kind.POINTS:
            faint = layer.hollow or len(layer.x) > 4 * _CROWDED
            line = pen(
                translucent(colour, 0.45) if faint else colour,
                2 if layer.kind is Kind.LINE and not faint else 1,
            )
            item = add_curve(plot, pen(colour, 1, DASHED) if layer.kind is Kind.GUIDE else line)
            item.setData(layer.x, layer.y, antialias=len(layer.x) < 4 * _CROWDED)
        if layer.kind in (Kind.POINTS, Kind.LINKED):
            item = self._draw_points(plot, layer, colour)
        if layer.label:
            plot.legend.addItem(item, html.escape(layer.label))

    def _draw_points(self, plot: pg.PlotItem, layer: Layer, colour: str) -> pg.ScatterPlotItem:
        kept = np.flatnonzero(np.isfinite(layer.x + layer.y))
        if len(kept) > 5 * _CROWDED:
            x, y = (
                np.rint(_CELLS * (v - v.min()) / (np.ptp(v) or 1)) for v in (layer.x[kept], layer.y[kept])
            )
            kept = kept[np.unique(x * (_CELLS + 1) + y, return_index=True)[1]]
        points = pg.ScatterPlotItem(
            layer.x[kept],
            layer.y[kept],
            symbol=_SYMBOLS[(layer.colour or 0) % len(_SYMBOLS)],
            size=5 if len(kept) > _CROWDED else 8,
            pen=pen(colour),
            brush=translucent(self.theme.paper if layer.hollow else colour, 0.6),
        )
        points.setZValue(3)
        if layer.positions is not None:
            points.sigClicked.connect(partial(self._clicked, layer.positions[kept]))
        plot.addItem(points)
        self.scatters.append(points)
        return points

    def _draw_spread(self, plot: pg.PlotItem, layer: Layer, spread: Floats, colour: str) -> None:
        known = np.isfinite(layer.x + layer.y + spread)
        x, low, high = layer.x[known], (layer.y - spread)[known], (layer.y + spread)[known]
        if layer.kind is Kind.LINE:
            band = QGraphicsPathItem(pg.arrayToQPath(np.append(x, x[::-1]), np.append(low, high[::-1])))
            band.setPen(QPen(Qt.PenStyle.NoPen))
            band.setBrush(translucent(colour, 0.16))
            plot.addItem(band)
        elif len(x):
            add_curve(plot, pen(translucent(colour, 0.4))).setData(
                np.repeat(x, 2), np.array([low, high]).T.ravel(), connect="pairs"
            )

    def _clicked(self, positions: Ints, _item: Any, points: Any, _event: Any) -> None:
        self.opened.emit(int(positions[points[0].index()]))
