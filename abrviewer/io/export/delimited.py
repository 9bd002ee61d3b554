"""CSV that Excel, R and pandas all read as it is meant."""

import codecs
import csv
import io
import shutil
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

from abrviewer.io.cells.text import guarded
from abrviewer.io.export.table import Cells, Table
from abrviewer.model.progress import Progress

_BLOCK_CELLS = 200_000


def write_csv(
    path: Path, table: Table, progress: Progress, delimiter: str = ",", decimal_comma: bool = False
) -> None:
    """Excel needs a byte-order mark to read accents, and older R trips on one: it is there only if needed."""
    plain = True
    with path.open("wb") as file:
        for text in _blocks(table, progress, delimiter, decimal_comma):
            plain &= text.isascii()
            file.write(text.encode(errors="replace"))
    if not plain:
        marked = path.with_name(f"{path.name}.marked")
        try:
            with path.open("rb") as source, marked.open("wb") as target:
                target.write(codecs.BOM_UTF8)
                shutil.copyfileobj(source, target)
            marked.replace(path)
        finally:
            marked.unlink(missing_ok=True)


def _blocks(table: Table, progress: Progress, delimiter: str, decimal_comma: bool) -> Iterator[str]:
    rows: Iterator[Cells] = chain([table.columns], table.rows)
    guard, done = lru_cache(4096)(guarded), 0
    while block := list(islice(rows, _BLOCK_CELLS // len(table.definitions) + 1)):
        text = io.StringIO()
        safe = ([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in block)
        csv.writer(text, delimiter=delimiter).writerows(map(_with_commas, safe) if decimal_comma else safe)
        yield text.getvalue()
        done += len(block)
        progress(min(done, table.count), table.count)


def _with_commas(row: Cells) -> Cells:
    """A point in a name or a note stays a point."""
    return [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row]
