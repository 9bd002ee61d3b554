"""Tables with named columns and a record per row: marks, subjects, norms."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from abrviewer.io.cells.delimited import DelimitedTable, Row
from abrviewer.io.cells.workbook import chosen_from, open_sheets
from abrviewer.io.readers.naming import heading
from abrviewer.model.errors import FileError


@dataclass(frozen=True)
class NamedRow:
    sheet: DelimitedTable
    row: Row
    cells: dict[str, str]

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def word(self, column: str) -> str:
        """In lower case, and empty if the cell says that it is missing."""
        text = self.text(column)
        value = self.sheet.value(text)
        return "" if value is not None and math.isnan(value) else text.lower()

    def number(self, column: str) -> float | None:
        value = self.sheet.number(self.text(column), self.row, column)
        if math.isinf(value):
            raise self.fault(f"column {column} is infinite")
        return None if math.isnan(value) else value

    def file_notes(self) -> list[str]:
        """How the file was read, as lines for a report."""
        return [f"{self.sheet.path.name}: {note}." for note in self.sheet.notes]

    def fault(self, cause: str) -> FileError:
        return FileError(self.sheet.path, f"line {self.row.line}: {cause}")


def column_key(title: str) -> str:
    return heading(title).replace(" ", "_")


def _header(
    sheets: list[DelimitedTable], needed: Collection[str], key: Callable[[str], str]
) -> tuple[DelimitedTable, int, list[str]]:
    """The one nearest to the top of its sheet, since a sheet of notes may mention a column further down."""
    headers = []
    for sheet in sheets:
        for at, row in enumerate(sheet.head):
            names = [key(title) if title else "" for title in sheet.words(row)]
            if set(needed) <= set(names):
                headers.append((sheet, at, names))
                break
    if not headers:
        raise FileError(sheets[0].path, f"expected a table with the columns {', '.join(needed)}")
    sheet, at, names = min(headers, key=lambda header: header[1])
    return chosen_from(sheets, sheet), at, names


def read_records(
    path: Path, needed: Collection[str], encoding: str | None = None, key: Callable[[str], str] = column_key
) -> Iterator[NamedRow]:
    """The header is the first row that has the `needed` columns. `key` turns a title into a column's name."""
    sheet, at, names = _header(open_sheets(path, encoding), needed, key)
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise FileError(path, f"there are two columns for {twice[0]}")
    while not names[-1]:
        names.pop()
    if next(sheet.rows(at + 1), None) is None:
        raise FileError(path, "the table has a header but no rows")
    for row in sheet.rows(at + 1):
        cells = sheet.words(row)
        if any(cells[len(names) :]):
            raise FileError(path, f"line {row.line} has {len(cells)} cells, but the header has {len(names)}")
        if len(cells) < len(names) and not row.text.endswith("\n"):
            raise FileError(path, f"the file is truncated: it ends in the middle of line {row.line}")
        yield NamedRow(sheet, row, {name: cell for name, cell in zip(names, cells, strict=False) if name})
