"""One table of the page, as tall as its rows, between its title and its remark."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from abrviewer.analysis.subject.cells import Cell, PageTable
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import column, label

_CELL_PADDING_PX, _ROW_PADDING_PX = 8, 4
_SHRINK_PT = 1.5


class TitledTable(QWidget):
    opened = Signal(int)  # the position of the trace whose number was clicked

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.table: PageTable | None = None
        self.title, self.remark = label(bold=True, wrap=True), label(wrap=True, colour=theme.muted, grow=-1)
        self._columns: list[int] = []  # those of the table that are on show
        self._small = self.font()
        self._small.setPointSizeF(self._small.pointSizeF() - _SHRINK_PT)
        self.grid = grid = QTableWidget()
        grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        grid.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        grid.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        grid.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        grid.setFocusPolicy(Qt.FocusPolicy.TabFocus)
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
        shared = _shared_columns(table)
        self._columns = [index for index in range(len(table.headings)) if index not in shared]
        self.title.setText(" · ".join([table.title, *shared.values()]))
        self.remark.setText(table.remark)
        self.remark.setVisible(bool(table.remark))
        grid.setAccessibleName(self.title.text())
        grid.setRowCount(len(table.rows))
        grid.setColumnCount(len(self._columns))
        for place, index in enumerate(self._columns):
            self._fill_column(place, table.headings[index], [cells[index] for cells in table.rows])
        self._fit_height()

    def _fill_column(self, place: int, heading: str, cells: list[Cell]) -> None:
        """A unit goes under its heading, and words among numbers are small, so that the table fits."""
        numeric = any(cell.value is not None for cell in cells)
        side = Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft
        header = QTableWidgetItem(heading.replace(" (", "\n("))
        header.setTextAlignment(side | Qt.AlignmentFlag.AlignTop)
        self.grid.setHorizontalHeaderItem(place, header)
        metrics, small_metrics = self.grid.fontMetrics(), QFontMetrics(self._small)
        widths_px = [metrics.horizontalAdvance(line) for line in header.text().splitlines()]
        for row, cell in enumerate(cells):
            item, small = QTableWidgetItem(cell.text), numeric and cell.value is None
            item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
            if small:
                item.setFont(self._small)
            if cell.outside_norm:
                item.setBackground(QColor(self._theme.notice))
            self.grid.setItem(row, place, item)
            widths_px.append((small_metrics if small else metrics).horizontalAdvance(cell.text))
        self.grid.setColumnWidth(place, max(widths_px) + _CELL_PADDING_PX)

    def _fit_height(self) -> None:
        grid, bar = self.grid, self.grid.horizontalScrollBar()
        bar_px = bar.sizeHint().height() if bar.maximum() else 0
        rows_px = grid.horizontalHeader().sizeHint().height() + grid.verticalHeader().length()
        grid.setFixedHeight(rows_px + bar_px + 2 * grid.frameWidth())

    def _open(self, row: int, place: int) -> None:
        if self.table and (position := self.table.rows[row][self._columns[place]].position) is not None:
            self.opened.emit(position)


def _shared_columns(table: PageTable) -> dict[int, str]:
    """A stimulus that is the same in every row is named once, in the title."""
    if "Stimulus" not in table.headings:
        return {}
    index = table.headings.index("Stimulus")
    texts = {cells[index].text for cells in table.rows}
    return {index: texts.pop()} if len(texts) == 1 else {}
