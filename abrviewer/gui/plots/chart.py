"""Draws figures, side by side. A click on a point names its trace."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from abrviewer.analysis.figure import Figure, Kind, Layer, Symbol
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots.canvas import Canvas, add_curve
from abrviewer.gui.plots.legend import Entry, Legend
from abrviewer.gui.plots.point_signs import PointSigns
from abrviewer.gui.plots.strokes import DASHED, pen
from abrviewer.model.waves import Floats, Ints, Span

_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "h")
_OPEN_SYMBOLS = {
    Symbol.CIRCLE: "o",
    Symbol.SQUARE: "s",
    # Two strokes, where pyqtgraph's own cross is the outline of a thick one.
    Symbol.CROSS: pg.arrayToQPath(
        np.array([-0.5, 0.5, -0.5, 0.5]), np.array([-0.5, 0.5, 0.5, -0.5]), "pairs"
    ),
}
# Named lines have no symbols, and must differ by more than colour. Lengths count in the line's width.
_DASHES = ((), (5, 2), (1, 2), (5, 2, 1, 2), (10, 3), (5, 2, 1, 2, 1, 2), (2, 4))
_FAINT_OPACITY, _GRID_OPACITY = 0.55, 60 / 255
_MARGIN_SHARE, _GRID_MARGIN_SHARE = 0.07, 0.05
_CROWDED = 600
_CROWDED_LINE = 4 * _CROWDED
_CELLS = 250  # along each axis; of points that share a cell, one is drawn when there are thousands


class Chart(Canvas):
    opened = Signal(int)

    def __init__(self, theme: Theme, name: str, figures: Sequence[Figure] = ()) -> None:
        super().__init__(theme, name)
        self.figures: Sequence[Figure] = ()
        self.plots: list[pg.PlotItem] = []
        self.legends: list[Legend] = []
        self.scatters: list[pg.ScatterPlotItem] = []
        self.show_figures(figures)

    def show_figures(self, figures: Sequence[Figure]) -> None:
        self.figures, self.scatters = figures, []
        while len(self.plots) < len(figures):
            plot = self.add_plot(0, "", "", len(self.plots))
            self.legends.append(Legend(plot, self.theme))
            plot.getAxis("left").setWidth(64)
            self.plots.append(plot)
        for plot, legend in zip(self.plots, self.legends, strict=True):
            plot.clear()
            legend.explain((), "")
            plot.setOpacity(float(bool(figures)))  # hiding it would collapse the layout for good
        for plot, legend, figure in zip(self.plots, self.legends, figures, strict=False):
            self.entitle(plot, figure.title)
            self.name_axes(plot, figure.x_label, figure.y_label)
            _set_axes(plot, figure)
            plot.disableAutoRange()
            drawn = [
                self._draw(plot, layer) for layer in figure.layers if np.isfinite(layer.x + layer.y).any()
            ]
            legend.explain([entry for entry in drawn if entry.text], figure.caption)
        self.reset_zoom()

    def reset_zoom(self) -> None:
        for plot, figure in zip(self.plots, self.figures, strict=False):
            x_range = figure.x_range or _around([layer.x for layer in figure.layers])
            y_range = figure.y_range or _around([each for layer in figure.layers for each in _heights(layer)])
            plot.setXRange(*x_range, padding=0)
            # The outermost lines of a grid need room for their numbers, and for the arrows beside them.
            plot.setYRange(*y_range, padding=0 if figure.y_ticks is None else _GRID_MARGIN_SHARE)

    def _draw(self, plot: pg.PlotItem, layer: Layer) -> Entry:
        colour = self._colour(layer)
        if layer.spread is not None:
            self._draw_spread(plot, layer, layer.spread, colour)
        line = _line_of(layer, colour)
        if line is not None:
            add_curve(plot, line).setData(layer.x, layer.y, antialias=len(layer.x) < _CROWDED_LINE)
        if layer.kind not in (Kind.POINTS, Kind.LINKED):
            return Entry(layer.label, line, None, QPen(), QBrush())
        style = self._draw_points(plot, layer, colour).opts
        return Entry(layer.label, line, style["symbol"], style["pen"], style["brush"])

    def _colour(self, layer: Layer) -> str:
        if layer.ear:
            return self.theme.ear(layer.ear)
        return self.theme.muted if layer.colour is None else self.theme.colour(layer.colour)

    def _draw_points(self, plot: pg.PlotItem, layer: Layer, colour: str) -> pg.ScatterPlotItem:
        kept = np.flatnonzero(np.isfinite(layer.x + layer.y))
        if len(kept) > 5 * _CROWDED:
            x, y = (
                np.rint(_CELLS * (v - v.min()) / (np.ptp(v) or 1)) for v in (layer.x[kept], layer.y[kept])
            )
            kept = kept[np.unique(x * (_CELLS + 1) + y, return_index=True)[1]]
        outline = translucent(colour, _FAINT_OPACITY if layer.faint else 1)
        points = pg.ScatterPlotItem(layer.x[kept], layer.y[kept], **self._style(layer, len(kept), outline))
        if layer.arrow is not None or layer.texts is not None:
            places = [QPointF(layer.x[index], layer.y[index]) for index in kept]
            texts = [layer.texts[index] if layer.texts else "" for index in kept.tolist()]
            plot.addItem(PointSigns(places, texts, layer.arrow, outline), ignoreBounds=True)
        points.setZValue(3)
        if layer.positions is not None:
            points.sigClicked.connect(partial(self._clicked, layer.positions[kept]))
        plot.addItem(points)
        self.scatters.append(points)
        return points

    def _style(self, layer: Layer, count: int, outline: QColor) -> dict[str, Any]:
        if layer.symbol is not None:  # unfilled, so that a cross shows through the other ear's circle
            return {
                "symbol": _OPEN_SYMBOLS[layer.symbol],
                "size": 7 if layer.faint else 10,
                "pen": pen(outline, 1.6),
                "brush": QBrush(Qt.BrushStyle.NoBrush),
            }
        return {
            "symbol": _SYMBOLS[(layer.colour or 0) % len(_SYMBOLS)],
            "size": 5 if count > _CROWDED or layer.faint else 8,
            "pen": pen(outline),
            "brush": translucent(self.theme.paper if layer.hollow else outline.name(), 0.6),
        }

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


def _line_of(layer: Layer, colour: str) -> QPen | None:
    if layer.kind is Kind.POINTS:
        return None
    if layer.kind is Kind.GUIDE:
        return pen(colour, 1, DASHED)
    if layer.faint:
        return pen(translucent(colour, _FAINT_OPACITY), 1, DASHED)
    if layer.hollow or len(layer.x) > _CROWDED_LINE:
        return pen(translucent(colour, 0.45))
    if layer.kind is Kind.LINKED:
        return pen(colour)
    line = pen(colour, 2)
    if layer.label and (dashes := _DASHES[(layer.colour or 0) % len(_DASHES)]):
        line.setDashPattern(dashes)
    return line


def _set_axes(plot: pg.PlotItem, figure: Figure) -> None:
    for side, ticks in (("bottom", figure.x_ticks), ("left", figure.y_ticks)):
        plot.getAxis(side).setTicks(None if ticks is None else [list(ticks)])
    gridded = figure.y_ticks is not None
    plot.showGrid(gridded, gridded, _GRID_OPACITY)
    plot.invertY(figure.y_downwards)


def _heights(layer: Layer) -> list[Floats]:
    """A band must be in view whole, but an error bar may run off the plot."""
    if layer.kind is Kind.LINE and layer.spread is not None:
        return [layer.y, layer.y - layer.spread, layer.y + layer.spread]
    return [layer.y]


def _around(values: Sequence[Floats]) -> Span:
    joined = np.concatenate([[], *values])
    known = joined[np.isfinite(joined)]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    margin = _MARGIN_SHARE * (high - low) or max(0.05 * abs(high), 0.01)
    return Span(low - margin, high + margin)
