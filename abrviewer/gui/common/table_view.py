"""A read-only table of text and numbers, of any length."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from abrviewer.gui.common.widgets import as_tip, describe
from abrviewer.io.export.table import Cells
from abrviewer.model.column import readable
from abrviewer.model.shown import ShownTable

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
_MEASURED_ROWS = 150
_SHORT_TEXT = 20  # characters; a longer cell may be cut short, and so gets a tooltip
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole


class _Rows(QAbstractTableModel):
    headings: Sequence[str] = ()
    tips: Sequence[str] = ()
    rows: Sequence[Cells] = ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.headings)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return readable(self.rows[index.row()][index.column()])
        return as_tip(text) if role == _TIP and len(text := self.data(index)) > _SHORT_TEXT else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        if role == _TIP and self.tips:
            return as_tip(self.tips[section])
        return self.headings[section] if role == _DISPLAY else None


class TableView(QTableView):
    chosen = Signal(int)  # a row, by the user

    def __init__(self, name: str, many: bool = False) -> None:
        super().__init__()
        describe(self, name)
        self.setToolTip("")
        self._rows = _Rows(self)
        self.setModel(self._rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        mode = QAbstractItemView.SelectionMode
        self.setSelectionMode(mode.ExtendedSelection if many else mode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setMaximumSectionSize(900)
        self.selectionModel().selectionChanged.connect(self._announce)

    @property
    def rows(self) -> Sequence[Cells]:
        return self._rows.rows

    @property
    def selected(self) -> list[int]:
        return selected_rows(self)

    def fill(self, headings: Sequence[str], rows: Sequence[Cells], tips: Sequence[str] = ()) -> None:
        self._rows.beginResetModel()
        self._rows.headings, self._rows.rows, self._rows.tips = headings, rows, tips
        self._rows.endResetModel()
        sample = [headings, *(rows[k] for k in range(0, len(rows), len(rows) // _MEASURED_ROWS + 1))]
        for column, cells in enumerate(zip(*sample, strict=True)):
            longest = sorted(map(readable, cells), key=len)[-4:]
            self.setColumnWidth(column, max(map(self.fontMetrics().horizontalAdvance, longest)) + 16)

    def show_table(self, table: ShownTable) -> None:
        self.fill(table.headings, table.rows, table.meanings)

    def scroll_sideways(self, halves_of_a_page: int) -> None:
        bar = self.horizontalScrollBar()
        bar.setValue(bar.value() + halves_of_a_page * bar.pageStep() // 2)

    def choose(self, row: int) -> None:
        """Without telling anyone."""
        with QSignalBlocker(self):
            self.setCurrentIndex(self._rows.index(row, 0))

    def step(self, by: int) -> None:
        if len(self.rows):
            self.selectRow(min(max(self.currentIndex().row() + by, 0), len(self.rows) - 1))

    def _announce(self) -> None:
        if rows := self.selected:
            self.chosen.emit(rows[0])


def selected_rows(view: QTableView) -> list[int]:
    """By ranges, since an index per row takes seconds in a long list."""
    selection = view.selectionModel().selection()
    parts = (selection.at(k) for k in range(selection.size()))
    return sorted({row for part in parts for row in range(part.top(), part.bottom() + 1)})
