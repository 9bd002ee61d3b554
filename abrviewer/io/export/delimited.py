"""CSV that Excel, R and pandas all read as it is meant."""

import codecs
import csv
import io
import shutil
import tempfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

from abrviewer.io.cells.text import guarded
from abrviewer.io.export.fragile_codes import fragile_codes
from abrviewer.io.export.table import Cells, Table
from abrviewer.model.progress import Progress

_BLOCK_CELLS = 200_000


def write_csv(path: Path, table: Table, progress: Progress, delimiter: str, decimal_comma: bool) -> set[str]:
    """Returns the codes in it that a spreadsheet would change."""
    codes: set[str] = set()
    is_ascii = True
    with path.open("wb") as file:
        for block in _blocks(table, progress):
            text = _as_text(block, delimiter, decimal_comma)
            is_ascii &= text.isascii()
            codes |= fragile_codes(table.columns, block)
            file.write(text.encode(errors="replace"))
    if not is_ascii:
        _mark_as_utf8(path)
    return codes


def _blocks(table: Table, progress: Progress) -> Iterator[list[Cells]]:
    rows: Iterator[Cells] = chain([table.columns], table.rows)
    done = 0
    while block := list(islice(rows, _BLOCK_CELLS // len(table.definitions) + 1)):
        yield block
        done += len(block)
        progress(min(done, table.count), table.count)


def _as_text(block: list[Cells], delimiter: str, decimal_comma: bool) -> str:
    text, guard = io.StringIO(), lru_cache(4096)(guarded)
    safe = ([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in block)
    csv.writer(text, delimiter=delimiter).writerows(map(_with_commas, safe) if decimal_comma else safe)
    return text.getvalue()


def _with_commas(row: Cells) -> Cells:
    """A point in a name or a note stays a point."""
    return [cell if cell is None or isinstance(cell, str) else str(cell).replace(".", ",") for cell in row]


def _mark_as_utf8(path: Path) -> None:
    """Excel needs a byte-order mark to read accents, and older R trips on one: it is there only if needed."""
    with path.open("r+b") as marked, tempfile.TemporaryFile(dir=path.parent) as unmarked:
        shutil.copyfileobj(marked, unmarked)
        unmarked.seek(0)
        marked.seek(0)
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(unmarked, marked)
