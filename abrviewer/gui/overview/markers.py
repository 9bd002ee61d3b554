"""Markers as small pictures. A page has up to 840, and stamping them is far quicker than drawing each."""

import math
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen, QPolygonF

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.overview.geometry import MARKER_PX
from abrviewer.model.waves import Landmark, Wave

_WIDTH_PX, _HEIGHT_PX = 28, 32
TIP_X, TIP_Y = _WIDTH_PX // 2, _HEIGHT_PX - MARKER_PX  # where in the picture it touches the waveform
_TROUGH_PX = MARKER_PX - 1.5
_HALF_WIDTH_PER_LENGTH = 0.58


class Style(NamedTuple):
    wave: Wave
    landmark: Landmark
    confirmed: bool
    pointed: bool
    named: bool


class Markers:
    def __init__(self, theme: Theme, font: QFont, pixel_ratio: float) -> None:
        self._theme, self._font, self._pixel_ratio = theme, font, pixel_ratio
        self.picture = cache(self._draw)

    def _draw(self, style: Style) -> QImage:
        """A triangle, as in Review: hollow while proposed, filled once confirmed."""
        theme, ratio = self._theme, self._pixel_ratio
        image = QImage(
            math.ceil(_WIDTH_PX * ratio),
            math.ceil(_HEIGHT_PX * ratio),
            QImage.Format.Format_ARGB32_Premultiplied,
        )
        image.setDevicePixelRatio(ratio)
        image.fill(Qt.GlobalColor.transparent)
        is_peak, colour = style.landmark is Landmark.PEAK, QColor(theme.wave(style.wave))
        length_px, tip = -MARKER_PX if is_peak else _TROUGH_PX, QPointF(TIP_X, TIP_Y)
        base, half = tip + QPointF(0, length_px), QPointF(_HALF_WIDTH_PER_LENGTH * length_px, 0)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.ink) if style.pointed else colour, 1))
            painter.setBrush(colour if style.confirmed else QColor(theme.paper))
            painter.drawPolygon(QPolygonF([tip, base - half, base + half]))
            if is_peak and style.named:
                font = QFont(self._font)
                font.setBold(style.pointed)
                painter.setFont(font)
                painter.setPen(QColor(theme.ink))
                above = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
                painter.drawText(QRectF(0, 0, _WIDTH_PX, base.y() + 1), above, style.wave.name)
        return image
