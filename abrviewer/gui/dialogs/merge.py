"""What a merge would change, and the choice between conflicting edits."""

from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QWidget

from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import describe, label
from abrviewer.gui.dialogs.form import Form
from abrviewer.model.merging.report import MergeReport


class MergeDialog(Form[list[int]]):
    """Answers with the number of the chosen version of each conflict."""

    def __init__(self, parent: QWidget, name: str, report: MergeReport, same_study: bool) -> None:
        super().__init__(parent, f"Merge {name}", "Merge")
        self._conflicts = report.conflicts
        self._choices = [0] * len(report.conflicts)
        self.changes = QPlainTextEdit(
            "\n".join([report.summary("This will bring in"), *report.differences, *report.changes])
        )
        self.changes.setReadOnly(True)
        self.changes.setTabChangesFocus(True)
        describe(self.changes, "What the merge would change")
        if not same_study:
            self.form.addRow(label(f"{name} is not a copy of this study.", wrap=True, bold=True))
        self.form.addRow(
            label("This is a preview: nothing changes until you press Merge. Undo takes it back.")
        )
        self.form.addRow(self.changes)
        if report.conflicts:
            self._add_conflicts()
            self.resize(900, 600)
        else:
            self.form.addRow(label("There are no conflicts."))
            self.resize(700, 320)

    def values(self) -> list[int]:
        return self._choices

    def _add_conflicts(self) -> None:
        self.conflicts, self.version = TableView("Conflicts"), QComboBox()
        describe(self.version, "The version to keep of the selected conflict")
        self.version.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.version.setMinimumContentsLength(50)
        heading = f"Conflicts: {len(self._conflicts)}. Select each, and choose the version to keep."
        self.form.addRow(label(heading, bold=True))
        self.form.addRow(self.conflicts)
        self.form.addRow("Keep", self.version)
        self.conflicts.chosen.connect(self._offer)
        self.version.activated.connect(self._choose)
        self._list(0)
        self._offer(0)

    def _list(self, selected: int) -> None:
        rows = []
        for conflict, choice in zip(self._conflicts, self._choices, strict=True):
            others = (words for number, words in enumerate(conflict.versions) if number != choice)
            rows.append((conflict.about, conflict.versions[choice], "; ".join(others)))
        self.conflicts.fill(("What", "Keep", "Instead of"), rows)
        self.conflicts.choose(selected)

    def _offer(self, row: int) -> None:
        self._row = row
        self.version.clear()
        self.version.addItems(self._conflicts[row].versions)
        self.version.setCurrentIndex(self._choices[row])

    def _choose(self, choice: int) -> None:
        self._choices[self._row] = choice
        self._list(self._row)
