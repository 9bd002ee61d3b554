"""A table's first cells, coloured by what a layout takes them for."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt
from PySide6.QtGui import QColor

from abrviewer.gui.common.table_view import ROOT, Index
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.tables.layout import ROLES, Orientation, TableLayout

_ROLE = Qt.ItemDataRole
_LONGEST_CELL = 200


class Cells(QAbstractTableModel):
    def __init__(self, parent: QObject, sheet: DelimitedTable, theme: Theme) -> None:
        super().__init__(parent)
        self._rows = [sheet.cells(row) for row in sheet.head]
        self._lines = [row.line for row in sheet.head]
        self._width = max(map(len, self._rows))
        self._theme = theme
        self._layout = TableLayout()

    def show_layout(self, layout: TableLayout) -> None:
        self._layout = layout
        self.dataChanged.emit(self.index(0, 0), self.index(len(self._rows) - 1, self._width - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self._width - 1)
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(self._rows) - 1)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return self._width

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == _ROLE.DisplayRole:
            return self._rows[row][column][:_LONGEST_CELL] if column < len(self._rows[row]) else ""
        colour = self._colour(row, column)
        if role == _ROLE.BackgroundRole and colour:
            return translucent(colour, 0.18)
        if role == _ROLE.ForegroundRole and not colour:
            return QColor(self._theme.muted)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if role != _ROLE.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            meaning = self._layout.column_roles.get(section) or (
                "samples" if self._holds_samples(section) else "ignored"
            )
            return f"{section + 1}\n{ROLES.get(meaning, meaning)}"
        meaning = self._layout.row_roles.get(section, "ignored") if section < self._layout.first_row else ""
        return f"{self._lines[section]}  {ROLES.get(meaning, meaning)}"

    def _holds_samples(self, column: int) -> bool:
        layout = self._layout
        if layout.orientation is Orientation.LONG:
            return layout.column_roles.get(column) == "amplitude"
        return column >= layout.first_column and column not in layout.column_roles

    def _colour(self, row: int, column: int) -> str:
        """One for samples, one for what describes them, and none for what is left out."""
        layout = self._layout
        if row < layout.first_row:
            describes = layout.row_roles.get(row, "ignored") != "ignored"
        elif self._holds_samples(column):
            return self._theme.accent
        else:
            describes = layout.column_roles.get(column, "ignored") != "ignored"
        return self._theme.warning if describes else ""
