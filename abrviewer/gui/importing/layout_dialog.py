"""The layout editor: a file's cells and names, beside the traces that they give."""

from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace
from PySide6.QtWidgets import QTabWidget, QWidget

from abrviewer.gui.common import prompts
from abrviewer.gui.common.jobs import run_job
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import button, check, column, holding, row
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.importing.layout_names import NamesPanel
from abrviewer.gui.importing.layout_table import TablePanel
from abrviewer.gui.importing.pending import Pending
from abrviewer.gui.importing.preview import TracePreview
from abrviewer.io.importing.by_layout import cells_of, read_by_layout
from abrviewer.io.importing.saved_layouts import (
    SavedLayout,
    headings_of,
    kind_of_name,
    read_layout,
    write_layout,
)
from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.io.readers.tables.layout import TableLayout
from abrviewer.model.errors import AbrError, Cancelled, FileError

_KINDS = {".json": "Layout"}


class LayoutChoice(NamedTuple):
    layout: SavedLayout
    for_all: bool
    remember: bool


class LayoutDialog(Form[LayoutChoice]):
    def __init__(self, parent: QWidget, file: Pending, paths: list[Path], theme: Theme) -> None:
        super().__init__(parent, f"Layout of {file.path.name}", "Use this layout")
        self._path, self._options = file.path, file.options_beside_layout()
        self._sheet = cells_of(file.path, file.options.encoding)
        self._parsed: ParsedFile | None = None
        self._problem = ""
        self.tabs = QTabWidget()
        self.table: TablePanel | None = None
        # A table that was read well needs no description, unless the user changes it.
        self._needless: TableLayout | None = None
        if self._sheet:
            first = file.table_layout()
            if file.parsed and not file.layout.table and self._options == file.options:
                self._needless = first
            self.table = TablePanel(self._sheet, first, theme)
            self.table.changed.connect(self._show)
            self.tabs.addTab(_padded(self.table), "Cells")
        self.names = NamesPanel(file.path, paths, file.layout.names)
        self.names.changed.connect(self._show)
        self.tabs.addTab(_padded(self.names), "Folder and file names")
        self.preview = TracePreview(theme)
        self.for_all = check(
            "Use for all files that fit", "Otherwise it is used for this file alone", checked=True
        )
        self.remember = check("Recognise such files next time", "On this computer", checked=True)
        self.load = button("Load…", "Take a layout from a file", self._load)
        self.save = button("Save…", "For a colleague, or for abrviewer import --layout", self._save)
        self.drop = button(
            "Use no layout", "Read the file as abrviewer understands it, and forget its layout", self._drop
        )
        self.drop.setEnabled(file.layout != SavedLayout())
        right = column(
            (self.preview.chart, 3), self.preview.notes, self.preview.account, (self.preview.traces, 2)
        )
        self.body.insertLayout(0, row((self.tabs, 1), (right, 1)), 1)
        self.body.insertLayout(1, row(self.load, self.save, self.drop, None, self.for_all, self.remember))
        self.resize(1200, 660)
        self._show()

    def values(self) -> LayoutChoice:
        if self._parsed is None:
            raise AbrError(self._problem)
        layout = self._described()
        if layout.names:
            layout = replace(layout, kind_of_name=kind_of_name(layout.names, self._path, self._parsed.format))
        return LayoutChoice(layout, self.for_all.isChecked(), self.remember.isChecked())

    def _described(self) -> SavedLayout:
        names = self.names.pattern.text().strip()
        if not self.table or not self._sheet or self.table.described is self._needless:
            return SavedLayout(names=names)
        return SavedLayout(self.table.described, names, headings_of(self._sheet, self.table.described))

    def _show(self) -> None:
        layout, self._parsed = self._described(), None
        try:
            self._parsed = run_job(
                self, "Reading", lambda progress: read_by_layout(self._path, self._options, layout, progress)
            )
        except AbrError as error:
            self._problem = error.cause if isinstance(error, FileError) else str(error)
        except Cancelled:
            self._problem = "reading was cancelled"
        self.complain("")
        self.preview.show_file(
            self._parsed, "" if self._parsed else f"{self._problem[0].upper()}{self._problem[1:]}."
        )
        self.confirm.setEnabled(self._parsed is not None)
        self.save.setEnabled(self._parsed is not None)

    def _load(self) -> None:
        if not (path := prompts.open_path(self, "Load a layout", "Layouts (*.json);;All files (*)")):
            return
        try:
            layout = read_layout(path)
        except FileError as error:
            self.complain(f"{path.name}: {error.cause}")
            return
        if self.table and layout.table:
            self.table.show_layout(layout.table)
        self.names.pattern.setText(layout.names)
        self._show()
        if self._sheet and layout.table and not layout.fits(self._sheet):
            self.complain("This layout was made for a table with other headings, so check every meaning.")

    def _save(self) -> None:
        if path := prompts.save_path(self, "Save the layout", "layout", _KINDS):
            try:
                write_layout(self.values().layout, path)
            except FileError as error:
                self.complain(f"{path.name}: {error.cause}")

    def _drop(self) -> None:
        self._answer = LayoutChoice(SavedLayout(), self.for_all.isChecked(), remember=False)
        self.done(self.DialogCode.Accepted)


def _padded(panel: QWidget) -> QWidget:
    return holding(column(panel, margin=6))
