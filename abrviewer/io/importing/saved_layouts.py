"""A layout that the user described: keeping it in a file, and knowing which recordings it is for."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec import Struct

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.cells.text import read_text
from abrviewer.io.files import replacing
from abrviewer.io.importing.name_pattern import check_pattern, unnamed_part
from abrviewer.io.readers.tables.layout import EXPORT_ROLES, ROLES, TableLayout
from abrviewer.model.errors import AbrError, FileError


class Headings(Struct, frozen=True, forbid_unknown_fields=True):
    """Digests of a table's first rows, whose text could name a patient. Numbers in them may vary."""

    frame: str  # where the samples start, and what the rows and columns with a meaning are called
    preamble: str  # how the other rows above the samples begin
    titles: str  # what stands above the samples themselves


class SavedLayout(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    table: TableLayout | None = None
    names: str = ""  # a pattern, as in `name_pattern`
    # These two are of the file that the layout was made on. One written by hand can do without them.
    headings: Headings | None = None
    kind_of_name: str = ""

    def fits(self, table: DelimitedTable) -> bool:
        """Whether the table has its samples and labels where this layout looks for them."""
        if self.table is None:
            return False
        return self.headings is None or self.headings.frame == headings_of(table, self.table).frame

    def recognises(self, table: DelimitedTable, understood: bool) -> bool:
        """It takes more likeness to overrule the reading of a table that is `understood` as it is."""
        if self.table is None or self.headings is None:
            return False
        seen = headings_of(table, self.table)
        if understood:
            return seen == self.headings
        return (seen.frame, seen.preamble) == (self.headings.frame, self.headings.preamble)


def headings_of(table: DelimitedTable, layout: TableLayout) -> Headings:
    rows = [table.cells(row) for row in table.head[: layout.first_row + 1]]
    above = rows[: layout.first_row]
    labels = sorted({*range(min(layout.first_column, max(map(len, rows)))), *layout.column_roles})
    amplitudes = layout.columns_with("amplitude")
    start = amplitudes[0] if amplitudes else layout.first_column
    while not amplitudes and start in layout.column_roles:
        start += 1
    meant = [cells for at, cells in enumerate(above) if layout.row_roles.get(at, "ignored") != "ignored"]
    # Titles tell whether the columns are in the same order, even if the user gave their row no meaning.
    titled = meant or above[-1:]
    frame = [
        [_is_number(table, _cell(cells, start)) for cells in rows[-2:]],
        [
            [_without_numbers(_cell(cells, at)) for at in labels]
            for cells in titled
            if meant or len(cells) > start
        ],
    ]
    first_words = [re.findall(r"[^\W\d_]+", _cell(cells, 0))[:1] for cells in above if cells not in meant]
    width = None if above else len(rows[0])  # all that a table with no headings can be known by
    titles = [sorted({_without_numbers(cell) for cell in cells[start:]}) for cells in titled]
    return Headings(_digest(frame), _digest([table.delimiter, first_words, width]), _digest(titles))


def kind_of_name(pattern: str, path: Path, file_format: str) -> str:
    """The same for files of one format whose names differ only in numbers and in what the pattern takes."""
    return _digest([file_format, _without_numbers(unnamed_part(pattern, path))])


def read_layout(path: Path) -> SavedLayout:
    text = read_text(path)
    try:
        return decoded(text)
    except AbrError as error:
        raise FileError(path, f"this is no layout that abrviewer can use: {error}") from error


def write_layout(layout: SavedLayout, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(msgspec.json.format(encoded(layout)) + "\n", encoding="utf-8")


def encoded(layout: SavedLayout) -> str:
    return msgspec.json.encode(layout).decode()


def decoded(text: str) -> SavedLayout:
    try:
        layout = msgspec.json.decode(text, type=SavedLayout)
    except (msgspec.DecodeError, RecursionError) as error:
        raise AbrError(str(error)) from error
    check_pattern(layout.names)
    if layout.table:
        for role in (*layout.table.row_roles.values(), *layout.table.column_roles.values()):
            if role not in ROLES and role not in EXPORT_ROLES:
                raise AbrError(f"a row or column cannot mean “{role}”, only: {', '.join(ROLES)}")
    return layout


def _cell(cells: Sequence[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _is_number(table: DelimitedTable, cell: str) -> bool:
    return bool(cell) and table.value(cell) is not None


def _without_numbers(text: str) -> str:
    return re.sub(r"-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?", "#", text.casefold())


def _digest(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
