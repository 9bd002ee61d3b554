"""Which traces, sources and tables to export, and in what form."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from abrviewer.analysis.measures.values import source_names
from abrviewer.gui.common.table_files import TableFormat
from abrviewer.gui.common.widgets import Choice, check, column
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.dialogs.table_format import format_choice
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.export.catalogue import TABLES
from abrviewer.io.export.privacy import covariates_of
from abrviewer.io.export.table import Selection
from abrviewer.model.source import CONSENSUS


class Export(NamedTuple):
    selection: Selection
    tables: list[str]
    wide: bool
    format: TableFormat


class ExportDialog(Form[Export]):
    def __init__(self, session: ReviewSession) -> None:
        super().__init__(session.window, "Export tables", "Export…")
        self._project = project = session.project
        scopes = (
            ("All {} that are counted", None, int(project.included.sum())),
            ("The {} in the list", session.cursor.order.tolist(), len(session.cursor.order)),
            ("The {} selected", session.cursor.selection, len(session.cursor.selection)),
        )
        self.traces = Choice(
            "Which traces", ((words.format(count), positions) for words, positions, count in scopes)
        )
        self.sources, names = QListWidget(), source_names(project)
        self.sources.setAccessibleName("Sources")
        for name in names:
            QListWidgetItem(name, self.sources).setCheckState(Qt.CheckState.Checked)
        self.sources.setFixedHeight(self.sources.sizeHintForRow(0) * min(len(names), 5) + 8)
        self.prefer = check("Where a trace has a consensus, export that alone")
        self.prefer.setEnabled(CONSENSUS in names)
        self.tables = {
            name: check(f"{name}: {kind.purpose}", checked=name == "waves") for name, kind in TABLES.items()
        }
        self.shape = Choice(
            "Long or wide",
            (("Long: a row per wave or sample", False), ("Wide: waves or traces side by side", True)),
        )
        self.format = format_choice()
        self.anonymous = check(
            "Replace subject codes and dates; drop notes and the names of traces and files"
        )
        self.covariates = QListWidget()
        self.covariates.setAccessibleName("Covariates that go out")
        self.covariates.setToolTip(
            "Only those ticked go out. A record number or a postcode can name a person."
        )
        for name in covariates_of(project):
            QListWidgetItem(name, self.covariates).setCheckState(Qt.CheckState.Unchecked)
        self.covariates.setFixedHeight(self.sources.sizeHintForRow(0) * min(self.covariates.count(), 4) + 8)
        self.covariates.setEnabled(False)
        self.anonymous.toggled.connect(self.covariates.setEnabled)
        self.covariates.itemChanged.connect(self._ask_for_subjects)
        self.form.addRow("Traces", self.traces)
        self.form.addRow("Sources", column(self.sources, self.prefer))
        self.form.addRow("Tables", column(*self.tables.values()))
        for title, field in (("Shape", self.shape), ("Format", self.format), ("Privacy", self.anonymous)):
            self.form.addRow(title, field)
        self.form.addRow("Covariates to keep", self.covariates)
        self.form.setRowVisible(self.covariates, self.covariates.count() > 0)

    def _ask_for_subjects(self) -> None:
        """Covariates go out in that table alone."""
        if _ticked(self.covariates):
            self.tables["subjects"].setChecked(True)

    def values(self) -> Export:
        sources, anonymous = _ticked(self.sources), self.anonymous.isChecked()
        tables = [name for name, box in self.tables.items() if box.isChecked()]
        if not (sources and tables):
            raise ValueError("Choose at least one source and one table.")
        selection = Selection(
            self._project,
            self.traces.value,
            sources,
            self.prefer.isChecked(),
            anonymous,
            _ticked(self.covariates) if anonymous else None,
        )
        return Export(selection, tables, self.shape.value, self.format.value)


def _ticked(choices: QListWidget) -> list[str]:
    items = (choices.item(k) for k in range(choices.count()))
    return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
