"""A surface for plots in the program's colours."""

import html

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.plots.strokes import is_for_a_file, pen, plot_font

_TITLE_SIZE, _LEGEND_SIZE = "13px", "12px"


class _Axis(pg.AxisItem):
    def paint(self, painter: QPainter, *arguments: object) -> None:
        """pyqtgraph replays a recording, which Qt would enlarge by a file's resolution over the screen's."""
        if not is_for_a_file():
            super().paint(painter, *arguments)
            return
        painter.setFont(self.style["tickFont"] or plot_font())
        if lines_and_texts := self.generateDrawSpecs(painter):
            self.drawPicture(painter, *lines_and_texts)


class _Curve(pg.PlotCurveItem):
    def invalidateBounds(self) -> None:
        """Drops the stored picture too, if there is one.

        When a curve that overflows the view changes its size, Qt would repaint only the newly covered part,
        and leave the last recording in the rest.
        """
        super().invalidateBounds()
        if (mode := self.cacheMode()) != self.CacheMode.NoCache:
            self.setCacheMode(self.CacheMode.NoCache)
            self.setCacheMode(mode)


class Canvas(pg.GraphicsLayoutWidget):
    def __init__(self, theme: Theme, name: str) -> None:
        super().__init__()
        self.theme = theme
        self.setAccessibleName(name)
        self.setBackground(theme.paper)
        self.setMinimumSize(240, 180)
        self.setAcceptDrops(False)  # files dropped on a plot go to the window
        self.viewport().setAcceptDrops(False)
        self.ci.setContentsMargins(4, 6, 10, 2)
        self.ci.setSpacing(2)

    def add_plot(self, row: int, x_label: str, y_label: str, column: int = 0) -> pg.PlotItem:
        axes = {side: _Axis(side) for side in ("left", "bottom", "right")}
        plot = self.addPlot(row, column, enableMenu=False, axisItems=axes)
        plot.hideAxis("right")
        plot.hideButtons()
        for side in ("left", "bottom"):
            axis = plot.getAxis(side)
            axis.setPen(pen(self.theme.muted))
            axis.setTextPen(self.theme.muted)
            axis.setStyle(maxTickLevel=1, tickLength=4)
            axis.enableAutoSIPrefix(False)  # else 0.4 µV would read as 400
        plot.getAxis("left").setWidth(54)
        self.name_axes(plot, x_label, y_label)
        return plot

    def add_time_plot(self, row: int, x_label: str, y_label: str) -> pg.PlotItem:
        """Its owner sets the ranges, and the mouse zooms and pans only along time."""
        plot = self.add_plot(row, x_label, y_label)
        plot.disableAutoRange()
        plot.setMouseEnabled(x=True, y=False)
        return plot

    def name_axes(self, plot: pg.PlotItem, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            if text:
                plot.setLabel(side, html.escape(text), color=self.theme.muted)

    def entitle(self, plot: pg.PlotItem, text: str) -> None:
        plot.setTitle(html.escape(text[:110]), color=self.theme.ink, size=_TITLE_SIZE)

    def add_legend(self, plot: pg.PlotItem) -> pg.LegendItem:
        brush = QColor(self.theme.paper)
        brush.setAlpha(200)
        legend = pg.LegendItem(
            offset=(-4, 4),
            labelTextColor=self.theme.ink,
            labelTextSize=_LEGEND_SIZE,
            brush=brush,
            verSpacing=-6,
        )
        legend.layout.setContentsMargins(6, 6, 6, 6)  # which would otherwise follow the screen's resolution
        legend.setParentItem(plot.vb)
        return legend


def add_curve(plot: pg.PlotItem, line: QPen, z: float = 0) -> pg.PlotCurveItem:
    curve = _Curve(pen=line, connect="finite", antialias=True)
    if is_for_a_file():
        curve.setSegmentedLineMode("off")  # one path, which a drawing program can select
    elif line.style() == Qt.PenStyle.SolidLine and line.color().alphaF() == 1 and line.widthF() > 1:
        curve.setSegmentedLineMode("on")  # a wide, smooth path through noisy samples is many times slower
    curve.setZValue(z)
    plot.addItem(curve, ignoreBounds=True)
    return curve
