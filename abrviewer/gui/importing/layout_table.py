"""The controls that describe a table: where its samples start, how they run, and what the rest means."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QGridLayout, QTableView, QWidget

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import Choice, button, column, describe, label, number, row
from abrviewer.gui.importing.layout_cells import Cells
from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.tables.layout import (
    ROLES,
    Orientation,
    TableLayout,
    column_roles_for,
    row_roles_for,
)
from abrviewer.io.readers.units import AMPLITUDE_UNITS, TIME_UNITS, shown

_ORIENTATIONS = (
    ("A column per trace", Orientation.COLUMNS),
    ("A row per trace", Orientation.ROWS),
    ("A row per sample", Orientation.LONG),
)
_UNSTATED = "as in the file"
_EARLIEST_MS = -1000.0  # the box shows this value as unstated


class TablePanel(QWidget):
    changed = Signal()

    def __init__(self, sheet: DelimitedTable, described: TableLayout, theme: Theme) -> None:
        super().__init__()
        self.described = described
        self.view = QTableView()
        describe(
            self.view, "The first cells of the file", "Samples are blue, and what describes them is amber"
        )
        self.cells = Cells(self, sheet, theme)
        self.view.setModel(self.cells)
        self.view.setTabKeyNavigation(False)
        self.view.setWordWrap(False)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.orientation = Choice("Which way the traces run", _ORIENTATIONS)
        self.start = button("Samples start here", "The selected cell is the first sample", self._start_here)
        self.row_role = Choice("What the selected row means", tip="For rows above the samples")
        self.column_role = Choice("What the selected columns mean")
        self.time_unit = Choice("Unit of time", [(_UNSTATED, None), *((shown(u), u) for u in TIME_UNITS)])
        self.amplitude_unit = Choice(
            "Unit of amplitude", [(_UNSTATED, None), *((shown(u), u) for u in AMPLITUDE_UNITS)]
        )
        self.rate = number("Sampling rate, for a table with no times", 0, 1e7, 0, "Hz", 4)
        self.first_time = number("Time of the first sample", _EARLIEST_MS, 1000, _EARLIEST_MS, "ms", 4)
        for box in (self.rate, self.first_time):
            box.setSpecialValueText(_UNSTATED)
        self._arrange()
        self.view.setCurrentIndex(self.cells.index(0, 0))
        self.view.selectionModel().selectionChanged.connect(self._show_selection)
        self.orientation.on_change(self._turn)
        self.row_role.on_change(self._set_row_role)
        self.column_role.on_change(self._set_column_role)
        self.time_unit.on_change(lambda: self._change(time_unit=self.time_unit.value))
        self.amplitude_unit.on_change(lambda: self._change(amplitude_unit=self.amplitude_unit.value))
        self.rate.valueChanged.connect(lambda hertz: self._change(sampling_hz=hertz or None))
        self.first_time.valueChanged.connect(
            lambda time_ms: self._change(first_time_ms=None if time_ms == _EARLIEST_MS else time_ms)
        )
        self.show_layout(described)

    def show_layout(self, described: TableLayout) -> None:
        """Without telling anyone."""
        self.described = described
        self.cells.show_layout(described)
        self.orientation.choose(described.orientation)
        self.time_unit.choose(described.time_unit)
        self.amplitude_unit.choose(described.amplitude_unit)
        with QSignalBlocker(self.rate), QSignalBlocker(self.first_time):
            self.rate.setValue(described.sampling_hz or 0)
            first_ms = described.first_time_ms
            self.first_time.setValue(_EARLIEST_MS if first_ms is None else first_ms)
        self._show_selection()

    def _arrange(self) -> None:
        settings = QGridLayout()
        titled = (
            ("This row is", self.row_role),
            ("This column is", self.column_role),
            ("Time in", self.time_unit),
            ("Amplitude in", self.amplitude_unit),
            ("Sampling rate", self.rate),
            ("First sample at", self.first_time),
        )
        for at, (title, control) in enumerate(titled):
            settings.addWidget(label(title), at // 2, at % 2 * 2)
            settings.addWidget(control, at // 2, at % 2 * 2 + 1)
            settings.setColumnStretch(at % 2 * 2 + 1, 1)
        advice = label(
            "Select the first sample, then each row or column that describes the traces.", wrap=True
        )
        self.setLayout(column(advice, row((self.orientation, 1), self.start), (self.view, 1), settings))

    def _change(self, **changes: Any) -> None:
        self.show_layout(replace(self.described, **changes))
        self.changed.emit()

    def _show_selection(self) -> None:
        described, current = self.described, self.view.currentIndex()
        above = current.row() < described.first_row
        row_role = described.row_roles.get(current.row(), "ignored") if above else None
        _offer(self.row_role, row_roles_for(described.orientation) if above else (), row_role)
        self.row_role.setEnabled(above)
        roles: tuple[str | None, ...] = column_roles_for(described.orientation)
        may_hold_samples = (
            current.column() >= described.first_column and described.orientation is not Orientation.LONG
        )
        if may_hold_samples:
            roles = (None, *roles)
        unset = None if may_hold_samples else "ignored"
        _offer(self.column_role, roles, described.column_roles.get(current.column(), unset))

    def _turn(self) -> None:
        """Meanings that the new direction has no use for are dropped."""
        turned, described = self.orientation.value, self.described
        self._change(
            orientation=turned,
            row_roles={at: role for at, role in described.row_roles.items() if role in row_roles_for(turned)},
            column_roles={
                at: role for at, role in described.column_roles.items() if role in column_roles_for(turned)
            },
        )

    def _start_here(self) -> None:
        current, described = self.view.currentIndex(), self.described
        column_roles = {at: role for at, role in described.column_roles.items() if at != current.column()}
        if described.orientation is Orientation.LONG:
            column_roles = {at: role for at, role in column_roles.items() if role != "amplitude"}
            column_roles[current.column()] = "amplitude"
        self._change(
            first_row=current.row(),
            first_column=current.column(),
            row_roles={at: role for at, role in described.row_roles.items() if at < current.row()},
            column_roles=column_roles,
        )

    def _set_row_role(self) -> None:
        self._change(
            row_roles=self.described.row_roles | {self.view.currentIndex().row(): self.row_role.value}
        )

    def _set_column_role(self) -> None:
        selection = self.view.selectionModel().selection()
        parts = (selection.at(at) for at in range(selection.size()))
        chosen = {at for part in parts for at in range(part.left(), part.right() + 1)}
        roles = self.described.column_roles | dict.fromkeys(
            {self.view.currentIndex().column(), *chosen}, self.column_role.value
        )
        self._change(column_roles={at: role for at, role in roles.items() if role})


def _offer(choice: Choice, roles: tuple[str | None, ...], present: str | None) -> None:
    """No role stands for samples. An inferred role is shown even if nobody could have chosen it."""
    choice.offer(
        [(ROLES.get(role, role) if role else "samples", role) for role in dict.fromkeys([*roles, present])]
    )
    choice.choose(present)
