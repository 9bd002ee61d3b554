"""Which traces, sources and tables to export, and in what form."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from abrviewer.analysis.values import source_names
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.widgets import Choice, check, column
from abrviewer.io.export.catalogue import TABLES
from abrviewer.io.export.files import TABLE_KINDS
from abrviewer.io.export.table import Selection
from abrviewer.model.source import CONSENSUS


class Export(NamedTuple):
    selection: Selection
    tables: list[str]
    wide: bool
    suffix: str


class ExportDialog(Form[Export]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk.window, "Export tables", "Export…")
        self._project = project = desk.project
        scopes = (
            ("All {} that are counted", None, int(project.included.sum())),
            ("The {} in the list", desk.order.tolist(), len(desk.order)),
            ("The {} selected", desk.selection, len(desk.selection)),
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
            name: check(f"{name}: {purpose}", checked=name == "waves")
            for name, (_, purpose) in TABLES.items()
        }
        self.shape = Choice(
            "Long or wide",
            (("Long: a row per wave or sample", False), ("Wide: waves or traces side by side", True)),
        )
        self.format = Choice("Format", ((name, suffix) for suffix, name in TABLE_KINDS.items()))
        self.anonymous = check("Replace subject codes; drop notes and the names of traces and files")
        self.form.addRow("Traces", self.traces)
        self.form.addRow("Sources", column(self.sources, self.prefer))
        self.form.addRow("Tables", column(*self.tables.values()))
        for title, field in (("Shape", self.shape), ("Format", self.format), ("Privacy", self.anonymous)):
            self.form.addRow(title, field)

    def values(self) -> Export:
        items = (self.sources.item(k) for k in range(self.sources.count()))
        sources = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        tables = [name for name, box in self.tables.items() if box.isChecked()]
        if not (sources and tables):
            raise ValueError("Choose at least one source and one table.")
        selection = Selection(
            self._project, self.traces.value, sources, self.prefer.isChecked(), self.anonymous.isChecked()
        )
        return Export(selection, tables, self.shape.value, self.format.value)
