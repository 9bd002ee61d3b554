"""The overview's table of waves against measures. Each cell leads to its plots."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from abrviewer.agreement.columns import Row
from abrviewer.agreement.overview import WEAK_RATINGS, Overview, cell_lines, is_judged
from abrviewer.agreement.readable import measure_meaning, measure_title
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.common.widgets import as_tip, describe

_WEAK_SIGN = "▼"
_TINTS = {"excellent": 0.22, "good": 0.08, "moderate": 0.16, "poor": 0.34}  # opacities
_GREEN = 2  # among the theme's colours
_LEAST_LINES, _MOST_LINES = 3, 5  # the height of a row, which holds two lines of text
_WIDEST_COLUMN = 280  # pixels, so that a lone cell does not fill the window
KEY = (
    "Each cell is the ICC (95 % interval), its rating and the number of traces. "
    f"{_WEAK_SIGN} marks less than good agreement (ICC below 0.75). A click or Enter shows a cell's plots."
)


class OverviewGrid(QTableWidget):
    opened = Signal(object)  # a cell's row of statistics

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._cells: list[list[Row | None]] = []
        self.setAccessibleName("Agreement of each wave and measure")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        for corner in self.findChildren(QAbstractButton):
            describe(corner, "Waves against measures")
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setSectionsClickable(False)
            header.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self.verticalHeader().setMinimumWidth(self.fontMetrics().horizontalAdvance("Wave VI"))
        self.cellClicked.connect(self.open_current)

    def show_overview(self, overview: Overview | None, current: Row | None = None) -> None:
        self.clear()
        self._cells = list(overview.cells.values()) if overview else []
        self.setRowCount(len(self._cells))
        self.setColumnCount(len(overview.measures) if overview else 0)
        if overview is None:
            return
        self.setVerticalHeaderLabels(list(overview.cells))
        for column, measure in enumerate(overview.measures):
            heading = QTableWidgetItem(_on_two_lines(measure_title(measure)))
            heading.setToolTip(as_tip(measure_meaning(measure)))
            self.setHorizontalHeaderItem(column, heading)
        for row, cells in enumerate(self._cells):
            for column, statistics in enumerate(cells):
                self.setItem(row, column, self._item(statistics))
                if current is not None and statistics is current:
                    self.setCurrentCell(row, column)
        self._share_out_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_out_room()

    def step(self, down: int, right: int) -> None:
        self.setCurrentCell(
            min(max(self.currentRow() + down, 0), self.rowCount() - 1),
            min(max(self.currentColumn() + right, 0), self.columnCount() - 1),
        )

    def open_current(self) -> None:
        if self.currentRow() >= 0 and (statistics := self._cells[self.currentRow()][self.currentColumn()]):
            self.opened.emit(statistics)

    def _share_out_room(self) -> None:
        if not self._cells:
            return
        room, line = self.viewport().size(), self.fontMetrics().height()
        height = min(max(room.height() // self.rowCount(), _LEAST_LINES * line), _MOST_LINES * line)
        self.verticalHeader().setDefaultSectionSize(height)
        self.horizontalHeader().setDefaultSectionSize(min(room.width() // self.columnCount(), _WIDEST_COLUMN))

    def _item(self, statistics: Row | None) -> QTableWidgetItem:
        item = QTableWidgetItem("\n".join(cell_lines(statistics)) or "–")
        item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        why = statistics["note"] if statistics else "No trace has this value from every side."
        item.setToolTip(as_tip(why) if why else "")
        if statistics is None or not is_judged(statistics):
            item.setForeground(translucent(self._theme.muted, 1))
            return item
        colour = self._theme.colour(_GREEN)
        if statistics["rating"] in WEAK_RATINGS:
            colour = self._theme.warning
            item.setText(item.text().replace("\n", f"\n{_WEAK_SIGN} "))
        item.setBackground(translucent(colour, _TINTS[statistics["rating"]]))
        return item


def _on_two_lines(title: str) -> str:
    """Eight headings on one line each would not fit a small screen."""
    *first, quantity, unit = title.split()
    return f"{' '.join(first)}\n{quantity} {unit}"
