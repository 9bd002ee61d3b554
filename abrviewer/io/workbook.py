"""The first filled sheet of an xlsx workbook, read like any other table."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_FILE_BYTES, MAX_TABLE_BYTES, check_size
from abrviewer.io.sheet import Sheet
from abrviewer.model.errors import FileError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def open_sheet(path: Path, encoding: str | None = None) -> Sheet:
    check_size(path, MAX_TABLE_BYTES)
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(4)
    if head == _OLD_EXCEL:
        raise FileError(path, "this is an old or encrypted Office file; save it as xlsx or CSV")
    return _workbook_sheet(path) if head == _ZIP else Sheet.of_text(path, encoding)


def _workbook_sheet(path: Path) -> Sheet:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_FILE_BYTES:
                raise FileError(path, f"the workbook unpacks to more than {MAX_FILE_BYTES / 1e6:,.0f} MB")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            for count, page in enumerate(book.worksheets, 1):
                page.reset_dimensions()  # the stated size is not to be trusted
                lines = list(_lines(page.iter_rows(values_only=True)))
                if any(line.strip() for line in lines):
                    more = count < len(book.worksheets)
                    return Sheet(path, lines.__iter__, (f"only the sheet “{page.title}” was read",) * more)
    except FileError:
        raise
    except Exception as error:  # openpyxl hands on whatever its zip and XML parsers raise
        raise FileError(path, f"this is no xlsx workbook, or it is damaged ({error})") from error
    raise FileError(path, "the workbook is empty")


def _lines(rows: Iterable[tuple[Any, ...]]) -> Iterator[str]:
    width = 0
    for row in rows:
        width = max(width, len(row))
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerow([*row, *[None] * (width - len(row))])
        yield text.getvalue()
