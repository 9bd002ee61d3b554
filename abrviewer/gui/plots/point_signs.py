"""What stands beside a chart's points: arrows, and small words."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from abrviewer.analysis.figure import Arrow
from abrviewer.gui.plots.strokes import pen

_CLEAR_OF_SYMBOL_PX, _ARROW_TIP_PX, _BARB_PX = 5, 19, 4
_TEXT_PX, _TEXT_OFFSET = 11, QPointF(7, 4)


class PointSigns(pg.GraphicsObject):
    """One item for a whole layer. Its signs keep their size in pixels at any zoom."""

    def __init__(self, points: Sequence[QPointF], texts: Sequence[str], arrow: Arrow | None, colour: QColor):
        super().__init__()
        self.points, self.texts, self.arrow, self._colour = points, texts, arrow, colour

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = self.sceneTransform()
        in_pixels = [to_pixels.map(point) for point in self.points]
        from_pixels, invertible = to_pixels.inverted()
        if not invertible:  # a new plot has no height until it is laid out
            return
        painter.setTransform(from_pixels, combine=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(self._colour, 1.5))
        font = painter.font()
        font.setPixelSize(_TEXT_PX)
        painter.setFont(font)
        for at, text in zip(in_pixels, self.texts, strict=True):
            painter.drawText(at + _TEXT_OFFSET, text)
            if self.arrow is not None:
                _draw_arrow(painter, at, 1 if self.arrow is Arrow.DOWN else -1)


def _draw_arrow(painter: QPainter, at: QPointF, down: int) -> None:
    tip = at + QPointF(0, down * _ARROW_TIP_PX)
    painter.drawLine(at + QPointF(0, down * _CLEAR_OF_SYMBOL_PX), tip)
    left, right = (tip + QPointF(side * _BARB_PX, -down * _BARB_PX) for side in (-1, 1))
    painter.drawPolyline(QPolygonF([left, tip, right]))
