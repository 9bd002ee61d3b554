"""A workbook with a sheet per table, and one that explains the columns and the protocol."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from abrviewer import __version__
from abrviewer.io.cells.text import guarded
from abrviewer.io.export.table import Cells, Table
from abrviewer.model.progress import Progress
from abrviewer.model.protocol import Protocol

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
_ROWS_PER_PROGRESS = 500
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_xlsx(path: Path, tables: Sequence[Table], protocol: Protocol, progress: Progress) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)

    def append(sheet: Any, row: Cells) -> None:
        def cell(value: object) -> object:
            if not isinstance(value, str):
                return value
            text = _NOT_IN_XML.sub(" ", value)
            if guarded(text) == text and not text.startswith("#"):
                return text or None
            literal = WriteOnlyCell(sheet, text)
            literal.data_type, literal.quotePrefix = "s", True  # not a formula, even after editing
            return literal

        sheet.append([cell(value) for value in row])

    try:
        for table in tables:
            sheet = book.create_sheet(table.name)
            sheet.freeze_panes = "B2"
            append(sheet, table.columns)
            for count, row in enumerate(table.rows):
                append(sheet, row)
                if not count % _ROWS_PER_PROGRESS:
                    progress(min(count, table.count), table.count)
        about = book.create_sheet("about")
        about.column_dimensions["B"].width, about.column_dimensions["C"].width = 28, 100
        append(about, ("table", "column", "meaning"))
        for table in tables:
            for column in table.definitions:
                append(about, (table.name, column.name, column.meaning))
        append(about, ("program", "abrviewer", __version__))
        append(about, ("protocol", protocol.name, protocol.summary()))
        for line in filter(None, protocol.stating_all().to_toml().splitlines()):
            append(about, ("protocol", "TOML", line))
    finally:  # openpyxl removes its temporary files only on saving
        book.save(path)
