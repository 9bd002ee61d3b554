"""Drawing the contact sheet. Sixty plot widgets would take seconds over what this does in milliseconds."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.overview.geometry import Cell, Heading
from abrviewer.gui.overview.markers import TIP_X, TIP_Y, Markers, Style
from abrviewer.gui.overview.tiles import Tile
from abrviewer.model.waves import Complex, Floats, Landmark, Span, Wave

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_UNCLIPPED = int(Qt.TextFlag.TextDontClip)  # or a name would lose its underscores
_EARS = {"right": "R", "left": "L"}
_SCALE_BAR_PX = 16  # at most
_TICKS = 7  # at most, on the time axis
_SPACE_PX = 5
_TICK = QPointF(0.25, 0.55), QPointF(0.45, 0.8), QPointF(0.85, 0.25)  # in a box of side 1
_ALWAYS_NAMED = (Wave.I, Wave.III, Wave.V)
_WIDE_PX = 230  # a tile this wide has room to name the other waves too


def small_font(font: QFont) -> QFont:
    made = QFont(font)
    made.setPointSizeF(font.pointSizeF() - 1.5)
    return made


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= value)


def _ticks_ms(view_ms: Span) -> list[float]:
    least_ms = (view_ms.high - view_ms.low) / _TICKS
    step_ms = next((step for step in (1, 2, 4, 10) if step >= least_ms), _round_down(3 * least_ms))
    first, last = math.ceil(view_ms.low / step_ms), math.floor(view_ms.high / step_ms)
    return [number * step_ms for number in range(first, last + 1)]


class SheetPainter:
    def __init__(self, painter: QPainter, theme: Theme, font: QFont) -> None:
        self._painter, self._theme, self._font = painter, theme, small_font(font)
        self._pictures = Markers(theme, self._font, painter.device().devicePixelRatioF()).picture
        self._bold = QFont(self._font)
        self._bold.setBold(True)

    def heading(self, heading: Heading, text: str) -> None:
        painter, frame = self._painter, QRectF(heading.frame)
        painter.setFont(self._bold)
        room_px = frame.width() - painter.fontMetrics().horizontalAdvance(text)
        if heading.px_per_uv is not None:
            bar_uv = _round_down(_SCALE_BAR_PX / heading.px_per_uv)
            words, half_px = f"{bar_uv:g} µV", bar_uv * heading.px_per_uv / 2
            painter.setFont(self._font)
            needed_px = painter.fontMetrics().horizontalAdvance(words) + 3 * _SPACE_PX
            x, y = frame.right() - max(room_px - _SPACE_PX, needed_px) + 2 * _SPACE_PX, frame.center().y()
            painter.fillRect(QRectF(x - 1, y - half_px, 2, 2 * half_px), QColor(self._theme.ink))
            self._text(
                QRectF(x + _SPACE_PX, frame.top(), needed_px, frame.height()), words, self._theme.muted
            )
            frame.setRight(x - _SPACE_PX)
        painter.setFont(self._bold)
        self._text(frame, self._elided(text, frame.width()), self._theme.ink)

    def axis(self, cell: Cell, with_unit: bool) -> None:
        """Under a tile of the last row."""
        self._painter.setFont(self._font)
        height_px, ticks_ms = cell.caption.height(), _ticks_ms(cell.view_ms)
        for tick_ms in ticks_ms:
            words = f"{tick_ms:g} ms" if with_unit and tick_ms == ticks_ms[0] else f"{tick_ms:g}"
            width_px = self._painter.fontMetrics().horizontalAdvance(words)
            if cell.x(tick_ms) + width_px > cell.frame.right():
                continue  # it would run into the next column's first
            left = Span(cell.frame.left(), cell.frame.right() - width_px).clip(cell.x(tick_ms) - width_px / 2)
            self._text(
                QRectF(left, cell.frame.bottom() + 1, width_px + 1, height_px), words, self._theme.muted
            )

    def tile(self, tile: Tile, cell: Cell, selected: bool, pointed: tuple[Wave, Landmark] | None) -> None:
        """Only the tile that has the keys is `pointed` at."""
        painter, theme = self._painter, self._theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillRect(cell.frame, QColor(theme.paper))
        if selected:
            painter.fillRect(cell.frame, translucent(theme.accent, 0.13))
        painter.setPen(QPen(translucent(theme.rule, 0.45), 0))
        for x in map(cell.x, _ticks_ms(cell.view_ms)):
            painter.drawLine(QLineF(x, cell.caption.bottom(), x, cell.frame.bottom()))
        self._frame(cell, selected, has_keys=pointed is not None)
        self._tick_box(cell.tick_box, selected)
        self._caption(tile, cell)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        painter.setClipRect(cell.frame.adjusted(1, cell.caption.height(), -1, -1))
        self._curves(tile, cell)
        painter.restore()
        if tile.is_excluded:
            painter.setPen(QPen(translucent(theme.muted, 0.5), 0))
            painter.drawLine(cell.plot.bottomLeft(), cell.plot.topRight())
            painter.drawLine(cell.plot.topLeft(), cell.plot.bottomRight())
        else:
            self._markers(tile, cell, pointed)
            self._remarks(tile, cell)

    def band(self, frame: QRectF) -> None:
        self._painter.setPen(QPen(QColor(self._theme.accent), 0))
        self._painter.setBrush(translucent(self._theme.accent, 0.15))
        self._painter.drawRect(frame)

    def _frame(self, cell: Cell, selected: bool, has_keys: bool) -> None:
        painter, theme = self._painter, self._theme
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(theme.accent), 3) if selected else QPen(QColor(theme.rule), 0))
        painter.drawRect(cell.frame)
        if has_keys:
            painter.setPen(QPen(QColor(theme.ink), 0, Qt.PenStyle.DashLine))
            painter.drawRect(cell.frame)

    def _tick_box(self, box: QRectF, ticked: bool) -> None:
        painter, theme = self._painter, self._theme
        painter.setPen(QPen(QColor(theme.accent if ticked else theme.muted), 0))
        painter.setBrush(QColor(theme.accent if ticked else theme.paper))
        painter.drawRect(box)
        if ticked:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.paper), 1.6))
            painter.drawPolyline([box.topLeft() + corner * box.width() for corner in _TICK])

    def _caption(self, tile: Tile, cell: Cell) -> None:
        painter, theme, room = self._painter, self._theme, QRectF(cell.caption)
        ear, state = tile.shown.waveform.trace.fields.ear, tile.state_words()
        room.setLeft(cell.tick_box.right() + _SPACE_PX)
        painter.setFont(self._bold)
        if ear in _EARS:
            self._text(room, _EARS[ear], theme.ear(ear))
            room.setLeft(room.left() + painter.fontMetrics().horizontalAdvance("R") + _SPACE_PX)
        if state:
            words = state if cell.frame.width() >= _WIDE_PX else state[0]  # the sign alone
            self._text(room, words, theme.warning if tile.is_to_do else theme.ink, _RIGHT)
            room.setRight(room.right() - painter.fontMetrics().horizontalAdvance(words) - _SPACE_PX)
        painter.setFont(self._font)
        self._text(room, self._elided(tile.name, room.width()), theme.ink if tile.is_to_do else theme.muted)

    def _curves(self, tile: Tile, cell: Cell) -> None:
        waveform, result, theme = tile.shown.waveform, tile.shown.result, self._theme
        # While a wave is unmarked, its Gaussian would hint at the proposal that is withheld.
        for group in () if tile.lacks_marks or tile.is_excluded else Complex:
            if window_ms := result.fitted_window_ms(group):
                low_ms, high_ms = map(cell.view_ms.clip, window_ms)
                time_ms = np.linspace(low_ms, high_ms, math.ceil(cell.x(high_ms) - cell.x(low_ms)) + 2)
                self._fit(cell, time_ms, result.fitted_curve(group, time_ms))
        colour = theme.muted if tile.is_excluded else theme.ear(waveform.trace.fields.ear)
        inside = waveform.within(cell.view_ms)
        xs, ys = cell.x(waveform.time_ms[inside]), cell.y(waveform.recorded_uv[inside])
        self._painter.strokePath(pg.arrayToQPath(xs, ys, connect="finite"), QPen(QColor(colour), 0))

    def _fit(self, cell: Cell, time_ms: Floats, levels_uv: Floats) -> None:
        self._painter.setPen(QPen(translucent(self._theme.ink, 0.7), 0, Qt.PenStyle.DashLine))
        self._painter.drawPolyline(pg.functions.arrayToQPolygonF(cell.x(time_ms), cell.y(levels_uv)))

    def _markers(self, tile: Tile, cell: Cell, pointed: tuple[Wave, Landmark] | None) -> None:
        marks, is_wide = tile.shown.annotation.marks, cell.frame.width() >= _WIDE_PX
        for (wave, landmark), tip in cell.tips(tile).items():
            is_pointed = (wave, landmark) == pointed
            named = is_wide or is_pointed or wave in _ALWAYS_NAMED
            picture = self._pictures(
                Style(wave, landmark, marks[wave].confirmed(landmark), is_pointed, named)
            )
            self._painter.drawImage(round(tip.x()) - TIP_X, round(tip.y()) - TIP_Y, picture)

    def _remarks(self, tile: Tile, cell: Cell) -> None:
        reduction = f"drawn at 1/{cell.reduction}" if cell.reduction > 1 else ""
        if words := "; ".join(filter(None, (tile.missing_words(), reduction))):
            self._painter.setFont(self._font)
            words, line_px = self._elided(words, cell.caption.width()), cell.caption.height()
            width_px = self._painter.fontMetrics().horizontalAdvance(words) + 1
            room = QRectF(
                cell.caption.right() - width_px, cell.frame.bottom() - line_px - 1, width_px, line_px
            )
            self._text(room, words, self._theme.warning if reduction else self._theme.muted)

    def _elided(self, text: str, width_px: float) -> str:
        return self._painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(width_px))

    def _text(self, frame: QRectF, text: str, colour: str, alignment: Qt.AlignmentFlag = _LEFT) -> None:
        self._painter.setPen(QColor(colour))
        self._painter.drawText(frame, int(alignment) | _UNCLIPPED, text)
