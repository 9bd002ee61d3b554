"""The cells of the table of fields: selecting, typing, filling down, copying and pasting."""

import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QAbstractItemModel, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from abrviewer.gui.common.table_view import Index
from abrviewer.gui.common.widgets import Choice, line
from abrviewer.gui.dialogs.fields import UNKNOWN
from abrviewer.gui.dialogs.fields_model import NAME_COLUMN, FieldsModel
from abrviewer.io.cells.text import guarded, unguarded
from abrviewer.io.side_tables.fields import CHOICES, SWITCHES, TITLES

_MEASURED_ROWS = 100


class _Block(NamedTuple):
    rows: range
    columns: range


class FieldsView(QTableView):
    def __init__(self, cells: FieldsModel) -> None:
        super().__init__()
        self.cells = cells
        self.setAccessibleName("Fields of the traces")
        self.setModel(cells)
        self.setItemDelegate(_Editors(self))
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(_MEASURED_ROWS)
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance(UNKNOWN) + 8)
        # A heading that follows the selection asks about each selected row whenever it is painted.
        header.setSelectionModel(QItemSelectionModel(cells, self))
        cells.edited.connect(self.viewport().update)

    def filled_from(self, edited: Index) -> list[int]:
        """The rows that take what is entered in this cell."""
        selected = (rows for rows, columns in self._blocks() if edited.column() in columns)
        rows = set[int]().union(*selected)
        return sorted(rows) if edited.row() in rows else [edited.row()]

    def fill_down(self) -> None:
        blocks = sorted(self._blocks(), key=lambda block: block.rows.start)
        top: dict[int, str] = {}
        for rows, columns in blocks:
            for column in columns:
                top.setdefault(column, self.cells.text(rows.start, column))
        self.cells.enter((row, column, top[column]) for row, column in self._selected_fields())

    def empty(self) -> None:
        self.cells.enter((row, column, "") for row, column in self._selected_fields())

    def copy(self) -> None:
        rows, columns = self._selected_lines()
        text = io.StringIO()
        writer = csv.writer(text, "excel-tab", lineterminator="\n")
        writer.writerows([guarded(self.cells.text(row, column)) for column in columns] for row in rows)
        QApplication.clipboard().setText(text.getvalue())

    def paste(self) -> None:
        """One value fills the selection. A block starts at its top left."""
        rows, columns = self._selected_lines()
        try:
            lines = csv.reader(io.StringIO(QApplication.clipboard().text(), newline=""), "excel-tab")
            block = [[unguarded(text) for text in cells] or [""] for cells in lines]
        except csv.Error:
            return self.cells.refused.emit("The clipboard does not hold a table.")
        if not (block and rows):
            return None
        height, width = len(block), max(map(len, block))
        if height == width == 1:
            return self.cells.enter((row, column, block[0][0]) for row, column in self._selected_fields())
        if len(rows) == 1:
            rows = list(range(rows[0], self.cells.rowCount()))[:height]
        if len(columns) == 1:
            columns = list(range(columns[0], self.cells.columnCount()))[:width]
        if (len(rows), len(columns)) != (height, width):
            return self.cells.refused.emit(
                f"The clipboard holds {height:,} by {width} cells, but they would go into {len(rows):,} by "
                f"{len(columns)}. Nothing was changed."
            )
        return self.cells.enter(
            (row, column, text)
            for row, cells in zip(rows, block, strict=True)
            for column, text in zip(columns, cells, strict=False)
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        commands = {
            "Ctrl+C": self.copy,
            "Ctrl+V": self.paste,
            "Ctrl+D": self.fill_down,
            "Ctrl+Z": self.cells.undo,
            "Del": self.empty,
            "Backspace": self.empty,
        }
        if command := commands.get(QKeySequence(event.keyCombination()).toString()):
            command()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # which must not close the dialog
            if self.state() != QTableView.State.EditingState:
                self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        """Qt's own way lists the selected cells one by one."""
        self.viewport().update()

    def _blocks(self) -> Iterator[_Block]:
        selection = self.selectionModel().selection()
        for part in (selection.at(k) for k in range(selection.size())):
            yield _Block(range(part.top(), part.bottom() + 1), range(part.left(), part.right() + 1))

    def _selected_fields(self) -> Iterator[tuple[int, int]]:
        for rows, columns in self._blocks():
            yield from ((row, column) for row in rows for column in columns if column != NAME_COLUMN)

    def _selected_lines(self) -> tuple[list[int], list[int]]:
        blocks = list(self._blocks())
        rows = {row for block_rows, _ in blocks for row in block_rows}
        columns = {column for _, block_columns in blocks for column in block_columns}
        return sorted(rows), sorted(columns)


class _Editors(QStyledItemDelegate):
    def __init__(self, view: FieldsView) -> None:
        super().__init__(view)
        self._view = view
        self._touched = False  # opening a cell and leaving it must not fill the selection with its value
        self._rows: list[int] = []  # noted early, since an arrow key moves the selection before it commits

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        cells = self._view.cells
        name = cells.names[index.column()]
        self._touched, self._rows = False, self._view.filled_from(index)
        editor: Choice | QLineEdit
        if name in SWITCHES or name in CHOICES:
            offered = ("no", "yes") if name in SWITCHES else ("", *cells.rules.choices[name])
            texts = dict.fromkeys((*offered, cells.text(index.row(), index.column())))
            editor = Choice(TITLES[name], ((text or UNKNOWN, text) for text in texts))
            editor.activated.connect(lambda _: self._chosen(editor))
        else:
            editor = line(TITLES.get(name, "Trace"))
            editor.setReadOnly(index.column() == NAME_COLUMN)
            editor.textEdited.connect(self._touch)
        editor.setParent(parent)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, Choice):
            editor.choose(index.data())
        elif isinstance(editor, QLineEdit):
            editor.setText(index.data())

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if self._touched and isinstance(editor, Choice | QLineEdit):
            self._touched = False
            text, column = editor.value if isinstance(editor, Choice) else editor.text(), index.column()
            self._view.cells.enter((row, column, text) for row in self._rows)

    def _touch(self) -> None:
        self._touched = True

    def _chosen(self, editor: QWidget) -> None:
        self._touch()
        self.commitData.emit(editor)
