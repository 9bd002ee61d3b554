"""Every trace's fields in one table, which is edited as a spreadsheet is."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QWidget,
)

from abrviewer.gui.common import prompts
from abrviewer.gui.common.widgets import button, check, label, line, row
from abrviewer.gui.dialogs.fields_model import FieldsModel
from abrviewer.gui.dialogs.fields_view import FieldsView
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.session.listing import searched
from abrviewer.model.project import Project
from abrviewer.model.trace import Fields

_HOW_TO = (
    "What you type or choose goes into every selected cell of that column; a click on a heading selects the "
    "column. Delete empties cells. Changes are bold until you apply them."
)


class FieldsTableDialog(Form[dict[int, Fields]]):
    def __init__(self, parent: QWidget, project: Project, selection: Sequence[int]) -> None:
        super().__init__(parent, "Table of fields", "Apply")
        self.resize(min(parent.width() - 40, 1400), parent.height() - 80)
        self._project, self._selection = project, selection
        kept = [position for position, trace in enumerate(project.traces) if not trace.fields.removed]
        options = project.settings.options
        if options.hide_identity or options.shuffle:  # the order of import tells whose a trace is
            kept.sort(key=lambda position: project.traces[position].id)
        self._kept = np.array(kept, np.intp)
        self.cells = FieldsModel(project, self)
        self.view = FieldsView(self.cells)
        self.search = line("Search the traces", "", "Words of a name, subject, visit or condition", "Search")
        self.search.setClearButtonEnabled(True)
        self.only_selected = check("Only the selected traces", checked=len(selection) > 1)
        self.count = label()
        self._refusal = ""
        tools = row(
            (self.search, 1),
            self.only_selected,
            button(
                "Fill down", "Copy the top selected cell into those below it (Ctrl+D)", self.view.fill_down
            ),
            button("Copy", "Copy the selected cells, for a spreadsheet (Ctrl+C)", self.view.copy),
            button("Paste", "Paste cells from a spreadsheet (Ctrl+V)", self.view.paste),
            button("Undo", "Take back the last change in this table (Ctrl+Z)", self.cells.undo),
        )
        self.body.insertLayout(0, tools)
        self.body.insertWidget(1, self.view, 1)
        self.body.insertLayout(2, row((label(_HOW_TO, wrap=True), 1), self.count))

        pause = QTimer(self, singleShot=True, interval=200)
        pause.timeout.connect(self._list)
        self.search.textChanged.connect(lambda _text: pause.start())
        self.only_selected.toggled.connect(self._list)
        self.cells.edited.connect(self._show_count)
        self.cells.refused.connect(self._refuse)
        self._list()
        self.view.resizeColumnsToContents()
        self.view.setFocus()

    def values(self) -> dict[int, Fields]:
        self.view.setFocus()  # which commits a cell that is still being edited
        if self._refusal:  # it may have come with the very click that would close the table
            refusal, self._refusal = self._refusal, ""
            raise ValueError(f"{refusal} Press Apply again to apply the rest.")
        return self.cells.pending

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # it ends a search, and applies nothing
            self.view.setFocus()
        elif event.key() != Qt.Key.Key_Escape or self._may_discard():
            super().keyPressEvent(event)

    def _may_discard(self) -> bool:
        """Esc also closes a cell's editor, so it is easily pressed once too often."""
        return not self.cells.pending or bool(
            prompts.ask(self, "Discard the changes in the table?", "Discard")
        )

    def _list(self) -> None:
        shown = (
            self._kept[np.isin(self._kept, self._selection)] if self.only_selected.isChecked() else self._kept
        )
        self.cells.list_traces(searched(self._project, shown, self.search.text()).tolist())
        self._show_count()

    def _refuse(self, why: str) -> None:
        self._refusal = why
        self.complain(why)

    def _show_count(self) -> None:
        self._refuse("")
        self.count.setText(f"Listed: {len(self.cells.positions):,}. Changed: {len(self.cells.pending):,}.")
