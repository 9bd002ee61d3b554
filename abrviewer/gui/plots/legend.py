"""The key to a chart. It has a row of its own under the plot, where it can cover nothing."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.plots.strokes import plot_font

_SAMPLE_PX, _SYMBOL_PX, _SPACE_PX, _GAP_PX = 28, 8, 4, 14
_MOST_ROWS = 5  # of entries; with more, nothing would be left of the plot
_BELOW_THE_AXIS = 4  # pyqtgraph's rows are the title, the top axis, the view and the bottom axis
_COLUMNS = 3
_WRAPPED = int(Qt.TextFlag.TextWordWrap)


class Entry(NamedTuple):
    text: str
    line: QPen | None
    symbol: str | None
    outline: QPen
    fill: QBrush


class Legend(pg.GraphicsWidget):
    def __init__(self, plot: pg.PlotItem, theme: Theme) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.caption = ""
        self._theme, self._font = theme, plot_font(smaller_by=1)
        self._metrics = QFontMetrics(self._font)
        self._corners: list[QPointF] = []
        self._footnote, self._footnote_area = "", QRectF()
        plot.layout.addItem(self, _BELOW_THE_AXIS, 0, 1, _COLUMNS)

    def explain(self, entries: Sequence[Entry], caption: str) -> None:
        self.entries, self.caption = entries, caption
        self._arrange()

    def resizeEvent(self, event: Any) -> None:
        if event.oldSize().width() != event.newSize().width():
            self._arrange()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._font)
        for entry, corner in zip(self.entries, self._corners, strict=False):
            painter.save()
            painter.translate(corner)
            painter.setPen(QColor(self._theme.ink))
            painter.drawText(QPointF(_SAMPLE_PX + _SPACE_PX, self._metrics.ascent()), entry.text)
            painter.translate(_SAMPLE_PX / 2, self._metrics.height() / 2)
            if entry.line is not None:
                painter.setPen(entry.line)
                painter.drawLine(QLineF(-_SAMPLE_PX / 2, 0, _SAMPLE_PX / 2, 0))
            drawSymbol(painter, entry.symbol, _SYMBOL_PX, entry.outline, entry.fill)
            painter.restore()
        painter.setPen(QColor(self._theme.muted))
        painter.drawText(self._footnote_area, _WRAPPED, self._footnote)

    def _arrange(self) -> None:
        width, row_px = self.size().width(), self._metrics.height()
        self._corners, x, rows = [], 0, int(bool(self.entries))
        for entry in self.entries:
            needed = _SAMPLE_PX + _SPACE_PX + self._metrics.horizontalAdvance(entry.text)
            if x and x + needed > width:
                if rows == _MOST_ROWS:
                    break
                x, rows = 0, rows + 1
            self._corners.append(QPointF(x, _SPACE_PX + (rows - 1) * row_px))
            x += needed + _GAP_PX
        left_out = len(self.entries) - len(self._corners)
        self._footnote = f"And {left_out} more. {self.caption}" if left_out else self.caption
        wrapped = self._metrics.boundingRect(QRect(0, 0, int(width), 0), _WRAPPED, self._footnote)
        top = _SPACE_PX + rows * row_px if self.entries or self._footnote else 0
        self._footnote_area = QRectF(0, top, width, wrapped.height() if self._footnote else 0)
        self.setFixedHeight(self._footnote_area.bottom())
        self.update()
