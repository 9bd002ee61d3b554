"""A small table of numbers that is cheap enough to repaint at every step of a drag."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.common.widgets import describe
from abrviewer.model.column import Column
from abrviewer.model.waves import Wave

_NAME_PX = 46
_HEADING_ROWS = 2
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class NumberTable(QWidget):
    """A row per wave. A row of one cell, such as "absent", spans the table."""

    chosen = Signal(object)

    def __init__(
        self, theme: Theme, name: str, tip: str, columns: Sequence[Column[Any]], waves: Sequence[Wave]
    ) -> None:
        super().__init__()
        describe(self, name, tip)
        self.cells: dict[Wave, Sequence[str]] = dict.fromkeys(waves, ())
        self._theme, self._waves, self._title = theme, waves, name
        # The unit goes under the heading. With no unit, the heading's second word goes there.
        in_two_lines = [f"{column.heading} {column.unit}".split() for column in columns]
        self._heading_lines = list(zip(*in_two_lines, strict=True))
        self._selected: Wave | None = None
        self._row_px = self.fontMetrics().height() + 2
        self.setFixedHeight(self._row_px * (len(waves) + _HEADING_ROWS) + 2)
        self.setMinimumWidth(_NAME_PX + len(columns) * self.fontMetrics().horizontalAdvance("Latency."))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def fill(self, cells: dict[Wave, Sequence[str]], selected: Wave) -> None:
        for wave in self._waves:
            if cells[wave] != self.cells[wave] or (wave is selected) != (wave is self._selected):
                self.update(self._area(self._waves.index(wave) + _HEADING_ROWS))
        self.cells, self._selected = cells, selected
        self.setAccessibleDescription(
            "; ".join(f"{wave.title}: {', '.join(cells[wave])}" for wave in self._waves)
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = int(event.position().y()) // self._row_px - _HEADING_ROWS
        if 0 <= row < len(self._waves):
            self.chosen.emit(self._waves[row])

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._theme
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme.paper))
            painter.setPen(QColor(theme.muted))
            for line, words in enumerate(self._heading_lines):
                if self._area(line).intersects(event.rect()):
                    self._paint_cells(painter, self._area(line), words)
            painter.setPen(QColor(theme.ink))
            self._paint_title(painter)
            for row, wave in enumerate(self._waves, _HEADING_ROWS):
                if (area := self._area(row)).intersects(event.rect()):
                    if wave is self._selected:
                        painter.fillRect(area, translucent(theme.accent, 0.22))
                    painter.fillRect(2, area.top() + 3, 4, area.height() - 6, QColor(theme.wave(wave)))
                    painter.drawText(area.adjusted(11, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, wave.name)
                    self._paint_cells(painter, area, self.cells[wave])

    def _area(self, row: int) -> QRect:
        return QRect(0, row * self._row_px, self.width(), self._row_px)

    def _paint_title(self, painter: QPainter) -> None:
        """In the empty corner of the headings, since a small screen has no line to spare."""
        bold = self.font()
        bold.setBold(True)
        painter.setFont(bold)
        painter.drawText(self._area(0).adjusted(2, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self._title)
        painter.setFont(self.font())

    def _paint_cells(self, painter: QPainter, area: QRect, cells: Sequence[str]) -> None:
        width = (self.width() - _NAME_PX - 4) // max(len(cells), 1)
        for k, text in enumerate(cells):
            place = QRect(_NAME_PX + k * width, area.top(), width, area.height())
            painter.drawText(place, _RIGHT if len(cells) > 1 else Qt.AlignmentFlag.AlignCenter, text)
