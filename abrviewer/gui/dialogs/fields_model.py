"""The cells of the table of fields. Edits are held here until the user applies them."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal
from PySide6.QtGui import QFont

from abrviewer.gui.common.table_view import ROOT, Index
from abrviewer.gui.session.listing import trace_name
from abrviewer.io.side_tables.fields import IDENTIFYING, TITLES, FieldRules, as_text
from abrviewer.model.project import Project
from abrviewer.model.trace import Fields

Entry = tuple[int, int, str]  # row, column and text
_Role = Qt.ItemDataRole
_EDITABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
NAME_COLUMN = 0


class FieldsModel(QAbstractTableModel):
    """Cells are read only when they are painted, so the table opens at once at any length."""

    edited = Signal()
    refused = Signal(str)

    def __init__(self, project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self._project = project
        hidden = IDENTIFYING if project.settings.options.hide_identity else ()
        self.names = ["trace", *(name for name in TITLES if name not in hidden)]
        self.rules = FieldRules(trace.fields for trace in project.traces)
        self.positions: Sequence[int] = ()
        self.pending: dict[int, Fields] = {}  # by position
        self._earlier: list[dict[int, Fields]] = []  # for each step, the fields that it replaced
        self._bold = QFont()
        self._bold.setBold(True)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.positions)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.names)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return TITLES.get(self.names[section], "Trace")
        return None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role in (_Role.DisplayRole, _Role.EditRole):
            return self.text(index.row(), index.column())
        if role == _Role.FontRole and index.column() != NAME_COLUMN:
            position, name = self.positions[index.row()], self.names[index.column()]
            if getattr(self._fields(position), name) != getattr(self._project.traces[position].fields, name):
                return self._bold
        return None

    def text(self, row: int, column: int) -> str:
        position = self.positions[row]
        if column == NAME_COLUMN:
            return trace_name(self._project, position)
        return as_text(getattr(self._fields(position), self.names[column]))

    def list_traces(self, positions: Sequence[int]) -> None:
        self.beginResetModel()
        self.positions = positions
        self.endResetModel()

    def enter(self, entries: Iterable[Entry]) -> None:
        """All of them or, if one is at fault, none."""
        value_of, new = cache(self.rules.value), dict[int, Fields]()
        for row, column, text in entries:
            if text == self.text(row, column):
                continue
            position, name = self.positions[row], self.names[column]
            try:
                if column == NAME_COLUMN:
                    raise ValueError(f"A trace keeps its name, and this one is not “{text[:40]}”.")
                fields = new.get(position) or self._fields(position)
                if name == "polarity" and fields.is_difference and self._project.traces[position].parents:
                    raise ValueError("A difference of polarities stays one.")
                new[position] = replace(fields, **{name: value_of(name, text)})
            except ValueError as error:
                self.refused.emit(f"{self.text(row, NAME_COLUMN)}: {error} Nothing was changed.")
                return
        if new:
            self._earlier.append({position: self._fields(position) for position in new})
        self._hold(new)

    def undo(self) -> None:
        if self._earlier:
            self._hold(self._earlier.pop())

    def _hold(self, fields_at: dict[int, Fields]) -> None:
        for position, fields in fields_at.items():
            if fields == self._project.traces[position].fields:
                self.pending.pop(position, None)
            else:
                self.pending[position] = fields
        self.edited.emit()

    def _fields(self, position: int) -> Fields:
        return self.pending.get(position) or self._project.traces[position].fields
