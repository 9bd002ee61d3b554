"""Tables whose cells are known by the names of their columns: marks, subjects, norms."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from abrviewer.io.cells.delimited import DelimitedTable, Row
from abrviewer.io.cells.workbook import chosen_from, open_sheets
from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError


@dataclass(frozen=True)
class NamedRow:
    table: DelimitedTable
    row: Row
    cells: dict[str, str]

    @property
    def line(self) -> int:
        return self.row.line

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def word(self, column: str) -> str:
        """In lower case, and empty if the cell says that it is missing."""
        text = self.text(column)
        value = self.table.value(text)
        return "" if value is not None and math.isnan(value) else text.lower()

    def number(self, column: str) -> float | None:
        value = self.table.number(self.text(column), self.row, column)
        if math.isinf(value):
            raise self.fault(f"column {column} is infinite")
        return None if math.isnan(value) else value

    def file_notes(self) -> list[str]:
        """How the file was read, as lines for a report."""
        return [f"{self.table.path.name}: {note}." for note in self.table.notes]

    def fault(self, cause: str) -> FileError:
        return FileError(self.table.path, f"line {self.line}: {cause}")


def column_key(title: str) -> str:
    return heading(title).replace(" ", "_")


class _Header(NamedTuple):
    table: DelimitedTable
    at: int
    names: list[str]


def _header(sheets: list[DelimitedTable], needed: Collection[str], key: Callable[[str], str]) -> _Header:
    """The one nearest to the top of its sheet, since a sheet of notes may mention a column further down."""
    headers = []
    for table in sheets:
        for at, row in enumerate(table.head):
            names = [key(title) if title else "" for title in table.words(row)]
            if set(needed) <= set(names):
                headers.append(_Header(table, at, names))
                break
    if not headers:
        raise FileError(sheets[0].path, f"expected a table with the columns {', '.join(needed)}")
    table, at, names = min(headers, key=lambda header: header.at)
    return _Header(chosen_from(sheets, table), at, names)


def read_named_rows(
    path: Path, needed: Collection[str], encoding: str | None = None, key: Callable[[str], str] = column_key
) -> Iterator[NamedRow]:
    """The header is the first row that has the `needed` columns. `key` turns a title into a column's name."""
    table, at, names = _header(open_sheets(path, encoding), needed, key)
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise FileError(path, f"there are two columns for {twice[0]}")
    while not names[-1]:
        names.pop()
    if next(table.rows(at + 1), None) is None:
        raise FileError(path, "the table has a header but no rows")
    for row in table.rows(at + 1):
        cells = table.words(row)
        if any(cells[len(names) :]):
            raise FileError(path, f"line {row.line} has {len(cells)} cells, but the header has {len(names)}")
        if len(cells) < len(names) and not row.text.endswith("\n"):
            raise FileError(path, f"the file is truncated: it ends in the middle of line {row.line}")
        yield NamedRow(table, row, {name: cell for name, cell in zip(names, cells, strict=False) if name})
