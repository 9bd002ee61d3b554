"""The contact sheet as a widget: it shows one page, keeps the selection, and knows what it has painted."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QMargins, QMarginsF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QFontMetrics,
    QHelpEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import as_tip
from abrviewer.gui.overview.geometry import COLUMNS, MARKER_PX, Layout, lay_out
from abrviewer.gui.overview.painting import SheetPainter, small_font
from abrviewer.gui.overview.tiles import Page, Tile
from abrviewer.gui.session.editor import Shown
from abrviewer.model.waves import Landmark, Wave

_SHIFT, _CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
_GRIP_PX = 7  # from the middle of a marker
_PLATFORMS_WITH_PLACES = ("windows", "cocoa", "xcb")  # Wayland, for one, never tells a window where it is
_FRAME_MARGINS = QMargins(2, 2, 2, 2)  # a selected tile's frame is thick
_TICK_BOX_REACH = QMarginsF(4, 4, 8, 8)  # a near miss would drop the whole selection
_WHEEL_NOTCH = 120
_LEAST_SIZE_PX = 800, 400  # any smaller, and a tile would show too little to be judged


class ContactSheet(QWidget):
    chosen = Signal()  # the current tile or the selection changed
    opened = Signal()  # the current tile was double-clicked
    wheeled = Signal(int)  # by so many pages
    nudged = Signal(int)  # the mark should go to the earlier (−1) or later (1) candidate
    marker_pressed = Signal(int, int)  # its wave and landmark, on the current tile
    marker_moved = Signal(float, bool)  # to this latency, and whether it should snap
    marker_released = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName("Contact sheet of waveforms")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(*_LEAST_SIZE_PX)
        self.page, self.geometry_of_page = Page(), Layout([], [], 1)
        self.current = 0  # this and the selection count the page's tiles
        self.selection: set[int] = set()
        self.pointed = Wave.V, Landmark.PEAK
        self.normalised = False
        self.painted: dict[int, Tile] = {}  # by position: the page's tiles as they last reached the screen
        self._theme, self._count = theme, min(COLUMNS)
        self._anchor = 0  # where a range of tiles starts
        self._pressed_at: QPointF | None = None
        self._kept: set[int] = set()  # what a rubber band adds to
        self._band: QRectF | None = None
        self._grip_px: float | None = None  # from the pointer to the marker that it holds
        self._is_dragging = False
        self._wheel_turn = 0

    def show_page(self, page: Page, count: int) -> None:
        if [tile.position for tile in page.tiles] != [tile.position for tile in self.page.tiles]:
            self.painted, self.selection = {}, set()
            self.current = self._anchor = 0
            self._pressed_at = None
        self.page, self._count = page, count
        self._lay_out()

    def preview(self, shown: Shown) -> None:
        self.page.tiles[self.current] = replace(self.page.tiles[self.current], shown=shown)
        self.update(self.geometry_of_page.cells[self.current].frame.toAlignedRect())

    def choose(self, current: int, selection: set[int]) -> None:
        self._anchor = current
        self._select(selection, current)

    # ---- Painting

    def resizeEvent(self, _: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        cells, headings, columns = self.geometry_of_page
        on_screen = event.region() & self.visibleRegion() & self._screens()
        with QPainter(self) as painter:
            if not cells:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No trace matches.")
            paint = SheetPainter(painter, self._theme, self.font())
            for heading in headings:
                paint.heading(heading, self.page.headings[heading.group])
            for index, (tile, cell) in enumerate(zip(self.page.tiles, cells, strict=True)):
                if event.region().intersects(cell.frame.toAlignedRect().marginsAdded(_FRAME_MARGINS)):
                    pointed = self.pointed if index == self.current else None
                    paint.tile(tile, cell, index in self.selection, pointed)
                if (QRegion(cell.plot.toRect()) - on_screen).isEmpty():
                    self.painted[tile.position] = tile
            for index, cell in enumerate(cells[(len(cells) - 1) // columns * columns :]):
                paint.axis(cell, with_unit=index == 0)
            if self._band:
                paint.band(self._band)

    def _screens(self) -> QRegion:
        """Qt also paints the part of a window that hangs over the edge of the screen."""
        if QApplication.platformName() not in _PLATFORMS_WITH_PLACES:
            return QRegion(self.rect())
        region = QRegion()
        for screen in self.screen().virtualSiblings():
            region += screen.geometry()
        return region.translated(self.mapFromGlobal(QPointF(0, 0)).toPoint())

    def _lay_out(self) -> None:
        line_px = QFontMetrics(small_font(self.font())).height()
        self.geometry_of_page = lay_out(self.page, self._count, self.size(), line_px, self.normalised)
        self.update()

    # ---- Keys

    def keyPressEvent(self, event: QKeyEvent) -> None:
        columns, count = self.geometry_of_page.columns, len(self.page.tiles)
        steps = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -columns, Qt.Key.Key_Down: columns}
        step = steps.get(Qt.Key(event.key()))
        if not count:
            event.ignore()
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self.select_all_or_none()
        elif event.key() == Qt.Key.Key_Space:
            self.choose(self.current, self.selection ^ {self.current})
        elif step is None:
            event.ignore()
        elif event.modifiers() & _CONTROL:
            if abs(step) == 1:
                self.nudged.emit(step)
        elif 0 <= self.current + step < count:
            if event.modifiers() & _SHIFT:
                self._extend_to(self.current + step)
            else:
                self.choose(self.current + step, self.selection)

    def select_all_or_none(self) -> None:
        self._select(set() if self.selection else set(range(len(self.page.tiles))))

    # ---- The mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        point, index = event.position(), self._tile_at(event.position())
        self._pressed_at, self._is_dragging, self._grip_px = point, False, None
        self._kept = set(self.selection) if event.modifiers() & (_CONTROL | _SHIFT) else set()
        if index is None:
            self._select(self._kept)
        elif self._is_on_tick_box(index, point) and not event.modifiers() & _SHIFT:
            self._kept = set(self.selection)
            self.choose(index, self.selection ^ {index})
        elif not event.modifiers() & _CONTROL and (marker := self._marker_at(index, point)):
            self._grip_px = (
                self.geometry_of_page.cells[index].tips(self.page.tiles[index])[marker].x() - point.x()
            )
            self.choose(index, self.selection)
            self.marker_pressed.emit(*marker)
        elif event.modifiers() & _SHIFT:
            self._extend_to(index)
        elif event.modifiers() & _CONTROL:
            self.choose(index, self.selection ^ {index})
        else:
            self.choose(index, set() if self.selection == {index} else {index})

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, cells = event.position(), self.geometry_of_page.cells
        if self._pressed_at is None or not event.buttons() & Qt.MouseButton.LeftButton:
            index = self._tile_at(point)
            on_marker = index is not None and self._marker_at(index, point)
            self.setCursor(Qt.CursorShape.SizeHorCursor if on_marker else Qt.CursorShape.ArrowCursor)
            return
        least_px = MARKER_PX / 2 if self._grip_px is not None else QApplication.startDragDistance()
        self._is_dragging |= (point - self._pressed_at).manhattanLength() >= least_px
        if self._is_dragging and self._grip_px is not None:
            time_ms = cells[self.current].time_ms(point.x() + self._grip_px)
            self.marker_moved.emit(self.page.view_ms.clip(time_ms), not event.modifiers() & _SHIFT)
        elif self._is_dragging:
            self._band = band = QRectF(self._pressed_at, point).normalized().adjusted(0, 0, 1, 1)
            self.update()
            self._select(
                self._kept | {index for index, cell in enumerate(cells) if cell.frame.intersects(band)}
            )

    def mouseReleaseEvent(self, _: QMouseEvent) -> None:
        held_marker = self._grip_px is not None
        self._pressed_at = self._band = self._grip_px = None
        self.update()
        if held_marker:
            self.marker_released.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self._tile_at(event.position())
        if index is not None and self._is_on_tick_box(index, event.position()):
            self.mousePressEvent(event)
        elif index is not None:
            self.choose(index, self.selection - {index})  # the first click was not meant to select it
            self.opened.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel_turn += event.angleDelta().y()  # a touchpad sends many small turns
        if abs(self._wheel_turn) >= _WHEEL_NOTCH:
            pages, self._wheel_turn = (-1 if self._wheel_turn > 0 else 1), 0
            self.wheeled.emit(pages)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (index := self._tile_at(QPointF(event.pos()))) is not None:
            tip = as_tip("\n".join(self.page.tiles[index].description()))
            QToolTip.showText(event.globalPos(), tip, self, self.geometry_of_page.cells[index].frame.toRect())
            return True
        return super().event(event)

    def _tile_at(self, point: QPointF) -> int | None:
        cells = self.geometry_of_page.cells
        return next((index for index, cell in enumerate(cells) if cell.frame.contains(point)), None)

    def _is_on_tick_box(self, index: int, point: QPointF) -> bool:
        return self.geometry_of_page.cells[index].tick_box.marginsAdded(_TICK_BOX_REACH).contains(point)

    def _marker_at(self, index: int, point: QPointF) -> tuple[Wave, Landmark] | None:
        tile, distances_px = self.page.tiles[index], {}
        for (wave, landmark), tip in self.geometry_of_page.cells[index].tips(tile).items():
            middle = tip + QPointF(0, -MARKER_PX / 2 if landmark is Landmark.PEAK else MARKER_PX / 2)
            distances_px[wave, landmark] = (middle - point).manhattanLength()
        near = [marker for marker, distance_px in distances_px.items() if distance_px <= _GRIP_PX]
        return None if tile.is_excluded else min(near, key=distances_px.__getitem__, default=None)

    def _extend_to(self, index: int) -> None:
        def run(end: int) -> set[int]:
            return set(range(min(self._anchor, end), max(self._anchor, end) + 1))

        self._select(self.selection - run(self.current) | run(index), index)

    def _select(self, selection: set[int], current: int | None = None) -> None:
        changed = (self.selection ^ selection) | {self.current, current}
        self.selection, self.current = selection, self.current if current is None else current
        for index, cell in enumerate(self.geometry_of_page.cells):
            if index in changed:
                self.update(cell.frame.toAlignedRect().marginsAdded(_FRAME_MARGINS))
        self.chosen.emit()
