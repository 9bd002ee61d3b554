"""Things on a plot that can be dragged. They report the mouse, and are placed by their owner alone."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots.strokes import pen
from abrviewer.model.waves import Landmark, Span

_GRASP_PX = 5
_TIER_PX = 28  # the height of a marker with its label


class Handle(pg.GraphicsObject):
    """`moved` gets where the handle would now be, and whether Shift is down."""

    def __init__(self, plot: pg.PlotItem, tip: str, cursor: Qt.CursorShape, z: float) -> None:
        super().__init__()
        self.pressed: Callable[[], object] = lambda: None
        self.started: Callable[[], object] = lambda: None
        self.moved: Callable[[float, float, bool], object] = lambda x, y, free: None
        self.dropped: Callable[[], object] = lambda: None
        self.hovered = False
        self._offset = QPointF()
        self.setToolTip(tip)
        self.setCursor(cursor)
        self.setZValue(z)
        self.hide()
        plot.addItem(self, ignoreBounds=True)

    def hoverEvent(self, event: Any) -> None:
        hovered = not event.isExit() and event.acceptDrags(Qt.MouseButton.LeftButton)
        if hovered != self.hovered:
            self.hovered = hovered
            self.update()

    def mouseClickEvent(self, event: Any) -> None:
        if not event.double():
            event.accept()
            self.pressed()

    def mouseDragEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        view = self.getViewBox()
        if event.isStart():
            self._offset = self.pos() - view.mapSceneToView(event.buttonDownScenePos())
            self.pressed()
            self.started()
        at = view.mapSceneToView(event.scenePos()) + self._offset
        self.moved(at.x(), at.y(), bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        if event.isFinish():
            self.dropped()


class _InPixels(Handle):
    """Keeps its size at any zoom. Qt's own flag for that makes clipped items miss the mouse."""

    def viewTransformChanged(self) -> None:
        view = self.getViewBox()
        if isinstance(view, pg.ViewBox):
            (left, right), (bottom, top) = view.viewRange()
            across, down = (right - left) / max(view.width(), 1), (bottom - top) / max(view.height(), 1)
            self.setTransform(QTransform.fromScale(across, down))
        super().viewTransformChanged()


class _Style(NamedTuple):
    confirmed: bool = False
    selected: bool = False
    doubtful: bool = False
    tier: int = 0


class Marker(_InPixels):
    """A triangle that points at the waveform: hollow while proposed, filled once confirmed."""

    def __init__(
        self, plot: pg.PlotItem, theme: Theme, landmark: Landmark, colour: str, text: str, tip: str
    ) -> None:
        self._side = -1 if landmark is Landmark.PEAK else 1
        self._theme, self._colour, self._text = theme, colour, text
        self._style = _Style()
        self._name_shift_px = 0.0
        super().__init__(plot, tip, Qt.CursorShape.SizeHorCursor, 20)

    def place(
        self,
        x: float,
        y: float,
        confirmed: bool,
        selected: bool = False,
        doubtful: bool = False,
        tier: int = 0,
    ) -> None:
        """`tier` lifts a marker clear of others at the same place."""
        self.setPos(x, y)
        style = _Style(confirmed, selected, doubtful, tier)
        if style != self._style:
            self.prepareGeometryChange()
            self._style = style
            self.setZValue(20 + selected)
            self.update()
        self.show()

    def retitle(self, text: str) -> None:
        if text != self._text:
            self.prepareGeometryChange()
            self._text = text
            self.update()

    @property
    def name(self) -> str:
        """As it is written beside the triangle."""
        return f"{self._text}?" if self._text and self._style.doubtful else self._text

    @property
    def name_width_px(self) -> float:
        return _name_width_px(self.name)

    def shift_name(self, by_px: float) -> None:
        """Sideways, to make room for a neighbour's. The triangle stays where it is."""
        if by_px != self._name_shift_px:
            self.prepareGeometryChange()
            self._name_shift_px = by_px
            self.update()

    def name_area(self) -> QRectF:
        width_px = self.name_width_px
        area = QRectF(self._name_shift_px - width_px / 2, 12 * self._side, width_px, 16 * self._side)
        return area.normalized()

    def boundingRect(self) -> QRectF:
        area = self._grip()
        if self._text:
            area |= self.name_area().adjusted(-2, 0, 2, 0)
        return area

    def shape(self) -> QPainterPath:
        """A name that was moved aside may stand over another marker, which must keep its clicks."""
        path = QPainterPath()
        path.addRect(self._grip())
        return path

    def _grip(self) -> QRectF:
        reach, half = (
            (29 if self._text else 16) + _TIER_PX * self._style.tier,
            max(9, 4 * len(self._text) + 4),
        )
        return QRectF(-half, -2 * self._side, 2 * half, (reach + 2) * self._side).normalized()

    def paint(self, painter: QPainter, *_: object) -> None:
        confirmed, selected, doubtful, tier = self._style
        side, theme = self._side, self._theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if tier:
            painter.setPen(pen(self._colour))
            painter.drawLine(0, 0, 0, side * _TIER_PX * tier)
            painter.translate(0, side * _TIER_PX * tier)
        if selected or self.hovered:
            painter.setPen(pen(theme.ink) if selected else QPen(Qt.PenStyle.NoPen))
            painter.setBrush(translucent(theme.accent, 0.2))
            frame = QRectF(-8, 0, 16, side * 15).normalized()
            if self._text:
                frame |= self.name_area().adjusted(-1, 0, 1, 0)
            painter.drawRoundedRect(frame, 4, 4)
        painter.setPen(pen(self._colour, 1.6))
        painter.setBrush(QColor(self._colour if confirmed else theme.paper))
        painter.drawPolygon(
            QPolygonF([QPointF(0, 2 * side), QPointF(-5.5, 12 * side), QPointF(5.5, 12 * side)])
        )
        if self._text:
            painter.setFont(_name_font())
            painter.setPen(QColor(theme.warning if doubtful else theme.ink))
            painter.drawText(
                self.name_area(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, self.name
            )


def _name_font() -> QFont:
    font = QFont()
    font.setPixelSize(12)
    font.setBold(True)
    return font


@cache
def _name_width_px(name: str) -> float:
    return QFontMetricsF(_name_font()).horizontalAdvance(name)


class Knob(_InPixels):
    """The end of a bar. It lies outside the bar, so that both ends stay within reach however close."""

    def __init__(self, plot: pg.PlotItem, colour: str, outward: int, tip: str) -> None:
        self._colour, self._outward = colour, outward
        super().__init__(plot, tip, Qt.CursorShape.SizeHorCursor, 20)

    def boundingRect(self) -> QRectF:
        return QRectF(-self._outward, -8, 12 * self._outward, 16).normalized()

    def paint(self, painter: QPainter, *_: object) -> None:
        width = 8 if self.hovered else 5
        painter.fillRect(QRectF(0, -7, width * self._outward, 14).normalized(), QColor(self._colour))


class KnotHandle(_InPixels):
    """A knot of the floor: hollow while the fit places it. It is wider than the trough marker beside it."""

    def __init__(self, plot: pg.PlotItem, theme: Theme, tip: str) -> None:
        self._theme, self._held = theme, False
        super().__init__(plot, tip, Qt.CursorShape.SizeAllCursor, 19)

    def place(self, x: float, y: float, held: bool) -> None:
        self.setPos(x, y)
        if held != self._held:
            self._held = held
            self.update()
        self.show()

    def boundingRect(self) -> QRectF:
        return QRectF(-14, -6, 28, 11)

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setPen(pen(self._theme.ink if self.hovered else self._theme.muted))
        painter.setBrush(QColor(self._theme.ink) if self._held else translucent(self._theme.paper, 0.7))
        painter.drawRect(QRectF(-11, -2, 22, 4))


class Line(Handle):
    """Upright or level; across the whole plot, or along a stretch of it."""

    def __init__(self, plot: pg.PlotItem, line: QPen, upright: bool, tip: str, z: float = 10) -> None:
        self._pen, self._upright = line, upright
        self._stretch: Span | None = None
        self._shape: tuple[QLineF, QRectF] | None = None
        super().__init__(
            plot, tip, Qt.CursorShape.SizeHorCursor if upright else Qt.CursorShape.SizeVerCursor, z
        )

    def place(self, value: float, stretch: Span | None = None) -> None:
        if stretch != self._stretch:
            self._stretch = stretch
            self.viewTransformChanged()
        self.setPos(*((value, 0) if self._upright else (0, value)))
        self.show()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        self._shape = None
        super().viewTransformChanged()

    def boundingRect(self) -> QRectF:
        _, area = self._geometry()
        return area

    def paint(self, painter: QPainter, *_: object) -> None:
        line = QPen(self._pen)
        line.setWidthF(line.widthF() + 1.5 * self.hovered)
        line.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(line)
        stroke, _area = self._geometry()
        painter.drawLine(stroke)

    def _geometry(self) -> tuple[QLineF, QRectF]:
        if self._shape is None:
            view = self.getViewBox()
            if not isinstance(view, pg.ViewBox):
                return QLineF(), QRectF()
            (left, right), (bottom, top) = view.viewRange()
            if self._upright:
                grasp = _GRASP_PX * (right - left) / max(view.width(), 1)
                self._shape = QLineF(0, bottom, 0, top), QRectF(-grasp, bottom, 2 * grasp, top - bottom)
            else:
                grasp = _GRASP_PX * (top - bottom) / max(view.height(), 1)
                start, end = map(Span(left, right).clip, self._stretch or (left, right))
                self._shape = QLineF(start, 0, end, 0), QRectF(start, -grasp, end - start, 2 * grasp)
        return self._shape
