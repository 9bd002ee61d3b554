"""The format in which tables are exported."""

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.table_files import TABLE_FORMATS, TableFormat
from abrviewer.gui.common.widgets import Choice
from abrviewer.gui.dialogs.form import Form


def format_choice() -> Choice:
    return Choice("Format", ((each.name, each) for each in TABLE_FORMATS))


class TableFormatDialog(Form[TableFormat]):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title, "Export…")
        self.format = format_choice()
        self.form.addRow("Format", self.format)

    def values(self) -> TableFormat:
        chosen: TableFormat = self.format.value
        return chosen
