"""Painting shapes, with a painter whose unit is the point."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter, QPen

from abrviewer.gui.printing.lettering import FONT_SCALE, font_of
from abrviewer.io.report.drawing import Anchor, Circles, Line, Shape, Words

_SHARE_BEFORE_ANCHOR = {Anchor.START: 0.0, Anchor.MIDDLE: 0.5, Anchor.END: 1.0}


def paint(painter: QPainter, shapes: Iterable[Shape], left: float, top: float) -> None:
    painter.save()
    painter.translate(left, top)
    for shape in shapes:
        match shape:
            case Line():
                _line(painter, shape)
            case Circles():
                _circles(painter, shape)
            case Words():
                _words(painter, shape)
    painter.restore()


def _line(painter: QPainter, line: Line) -> None:
    pen = QPen(Qt.PenStyle.NoPen)
    if line.colour:
        pen = QPen(QColor(line.colour), line.width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if line.dashes:
            pen.setDashPattern([length / line.width for length in line.dashes])
    painter.setPen(pen)
    painter.setBrush(QBrush(QColor(line.fill)) if line.fill else QBrush())
    points = list(map(QPointF, line.x.tolist(), line.y.tolist()))
    if line.fill:
        painter.drawPolygon(points)
    else:
        painter.drawPolyline(points)


def _circles(painter: QPainter, circles: Circles) -> None:
    painter.setPen(QPen(QColor(circles.colour), circles.width))
    painter.setBrush(QBrush(QColor(circles.fill)) if circles.fill else QBrush())
    for centre in map(QPointF, circles.x.tolist(), circles.y.tolist()):
        painter.drawEllipse(centre, circles.radius, circles.radius)


def _words(painter: QPainter, words: Words) -> None:
    font = font_of(words.size, words.bold)
    width = QFontMetricsF(font).horizontalAdvance(words.text)
    painter.save()
    painter.translate(words.x, words.y)
    if words.upwards:
        painter.rotate(-90)
    painter.scale(1 / FONT_SCALE, 1 / FONT_SCALE)
    painter.setFont(font)
    painter.setPen(QColor(words.colour))
    painter.drawText(QPointF(-width * _SHARE_BEFORE_ANCHOR[words.anchor], 0), words.text)
    painter.restore()
