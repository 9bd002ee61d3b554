"""The sheets of an xlsx workbook, each read like any other table."""

import csv
import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from abrviewer.io.cells.delimited import DelimitedTable, is_empty
from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_FILE_BYTES, MAX_TABLE_BYTES, check_size
from abrviewer.model.errors import FileError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LEAST_SAMPLES = 32


def open_sheet(path: Path, encoding: str | None = None) -> DelimitedTable:
    """The first sheet that could hold samples."""
    sheets = open_sheets(path, encoding)
    if len(sheets) == 1:
        return sheets[0]
    return chosen_from(sheets, next(filter(holds_samples, sheets), sheets[0]))


def chosen_from(sheets: list[DelimitedTable], sheet: DelimitedTable) -> DelimitedTable:
    """Note on the one sheet that is read which others are not."""
    if others := ", ".join(f"“{other.title}”" for other in sheets if other is not sheet):
        sheet.notes = (*sheet.notes, f"the sheet “{sheet.title}” was read, and not {others}")
    return sheet


def holds_samples(sheet: DelimitedTable) -> bool:
    """Whether there are numbers enough for a trace, down the rows or along one."""
    rows_with_numbers = 0
    for row in sheet.head:
        count = sum(
            value is not None and not math.isnan(value) for value in map(sheet.value, sheet.cells(row))
        )
        rows_with_numbers += bool(count)
        if max(count, rows_with_numbers) >= _LEAST_SAMPLES:
            return True
    return False


def open_sheets(path: Path, encoding: str | None = None) -> list[DelimitedTable]:
    """All that are not empty. A text file is one sheet."""
    check_size(path, MAX_TABLE_BYTES)
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(4)
    if head == _OLD_EXCEL:
        raise FileError(path, "this is an old or encrypted Office file; save it as xlsx or CSV")
    return _workbook_sheets(path) if head == _ZIP else [DelimitedTable.of_text(path, encoding)]


def _workbook_sheets(path: Path) -> list[DelimitedTable]:
    import openpyxl

    sheets = []
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_FILE_BYTES:
                raise FileError(path, f"the workbook unpacks to more than {MAX_FILE_BYTES / 1e6:,.0f} MB")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            for page in book.worksheets:
                page.reset_dimensions()  # the stated size is not to be trusted
                lines = list(_lines(page.iter_rows(values_only=True)))
                if not all(map(is_empty, lines)):
                    sheets.append(DelimitedTable(path, lines.__iter__, title=page.title))
    except FileError:
        raise
    except Exception as error:  # openpyxl hands on whatever its zip and XML parsers raise
        raise FileError(path, f"this is no xlsx workbook, or it is damaged ({error})") from error
    if not sheets:
        raise FileError(path, "the workbook is empty")
    return sheets


def _lines(rows: Iterable[tuple[Any, ...]]) -> Iterator[str]:
    width = 0
    for row in rows:
        width = max(width, len(row))
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerow([*row, *[None] * (width - len(row))])
        yield text.getvalue()
