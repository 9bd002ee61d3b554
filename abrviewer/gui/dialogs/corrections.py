"""Giving a subject or an examiner another name, and bringing removed traces back."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import Choice, label, line
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.session.listing import trace_name, visit_shown
from abrviewer.io.limits import MAX_TEXT_LENGTH
from abrviewer.io.side_tables.fields import tidied
from abrviewer.model.project import Project
from abrviewer.model.trace import conditions_of


class RenameDialog(Form[tuple[str, str]]):
    """`verify` is given the old name and the new, and raises if it finds fault."""

    def __init__(
        self,
        parent: QWidget,
        kind: str,
        names: Sequence[str],
        first: str,
        advice: str,
        verify: Callable[[str, str], object],
    ) -> None:
        super().__init__(parent, f"Rename the {kind}", "Rename")
        self._verify = verify
        self.old = Choice(kind.capitalize(), ((name, name) for name in names))
        self.old.choose(first)
        self.new = line("New name")
        self.new.setMaxLength(MAX_TEXT_LENGTH)
        self.form.addRow(kind.capitalize(), self.old)
        self.form.addRow("New name", self.new)
        self.form.addRow(label(advice, wrap=True))
        self.new.setFocus()

    def values(self) -> tuple[str, str]:
        names = self.old.value, tidied(self.new.text())
        self._verify(*names)
        return names


class RestoreDialog(Form[list[int]]):
    def __init__(self, parent: QWidget, project: Project, removed: Sequence[int]) -> None:
        super().__init__(parent, "Removed traces", "Bring back")
        self.resize(720, 420)
        self._removed = removed
        marked = project.marked()
        rows = [
            (
                trace_name(project, position),
                visit_shown(project, position),
                conditions_of(project.traces[position].fields),
                "yes" if marked[position] else "",
            )
            for position in removed
        ]
        self.table = TableView("Removed traces", many=True)
        self.table.fill(("Trace", "Visit", "Conditions", "Marked"), rows)
        self.table.selectRow(0)
        self.body.insertWidget(0, label("Select the traces to bring back, with their marks."))
        self.body.insertWidget(1, self.table, 1)

    def values(self) -> list[int]:
        if not self.table.selected:
            raise ValueError("No trace is selected.")
        return [self._removed[row] for row in self.table.selected]
