"""One table of the page, as tall as its rows, between its title and its remark."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from abrviewer.analysis.subject.cells import Cell, PageTable
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import column, label

_CELL_PADDING_PX, _ROW_PADDING_PX = 12, 4


class TitledTable(QWidget):
    opened = Signal(int)  # the position of the trace whose number was clicked

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.table: PageTable | None = None
        self.title, self.remark = label(bold=True, wrap=True), label(wrap=True, colour=theme.muted, grow=-1)
        self.grid = grid = QTableWidget()
        grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        grid.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        grid.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        grid.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        grid.setTabKeyNavigation(False)
        grid.setShowGrid(False)
        grid.setWordWrap(False)
        grid.setAlternatingRowColors(True)
        grid.verticalHeader().hide()
        grid.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        grid.verticalHeader().setMinimumSectionSize(0)
        grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING_PX)
        grid.horizontalHeader().setMinimumSectionSize(0)
        grid.horizontalHeader().setHighlightSections(False)
        grid.horizontalScrollBar().rangeChanged.connect(self._fit_height)
        grid.cellClicked.connect(self._open)
        self.setLayout(column(self.title, grid, self.remark))

    def show_table(self, table: PageTable) -> None:
        if table == self.table:
            return
        self.table, grid = table, self.grid
        self.title.setText(table.title)
        self.remark.setText(table.remark)
        self.remark.setVisible(bool(table.remark))
        grid.setAccessibleName(table.title)
        grid.setRowCount(len(table.rows))
        grid.setColumnCount(len(table.headings))
        # A unit under its heading keeps the columns as narrow as their numbers.
        headings = [heading.replace(" (", "\n(") for heading in table.headings]
        grid.setHorizontalHeaderLabels(headings)
        for index, heading in enumerate(headings):
            cells = [each[index] for each in table.rows]
            numeric = any(cell.value is not None for cell in cells)
            side = Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft
            if header := grid.horizontalHeaderItem(index):
                header.setTextAlignment(side | Qt.AlignmentFlag.AlignTop)
            for number, cell in enumerate(cells):
                grid.setItem(number, index, self._item(cell, side))
            texts = {*heading.splitlines(), *(cell.text for cell in cells)}
            grid.setColumnWidth(
                index, max(map(self.fontMetrics().horizontalAdvance, texts)) + _CELL_PADDING_PX
            )
        self._fit_height()

    def _item(self, cell: Cell, side: Qt.AlignmentFlag) -> QTableWidgetItem:
        item = QTableWidgetItem(cell.text)
        item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        if cell.outside_norm:
            item.setBackground(QColor(self._theme.notice))
        return item

    def _fit_height(self) -> None:
        grid, bar = self.grid, self.grid.horizontalScrollBar()
        bar_px = bar.sizeHint().height() if bar.maximum() else 0
        rows_px = grid.horizontalHeader().sizeHint().height() + grid.verticalHeader().length()
        grid.setFixedHeight(rows_px + bar_px + 2 * grid.frameWidth())

    def _open(self, row: int, index: int) -> None:
        if self.table and (position := self.table.rows[row][index].position) is not None:
            self.opened.emit(position)
