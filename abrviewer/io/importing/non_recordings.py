"""Telling the labels and notes that lie beside recordings from recordings that cannot be read."""

import re
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.cells.workbook import open_sheet
from abrviewer.io.readers.dispatch import format_of
from abrviewer.io.readers.titles import is_time
from abrviewer.model.errors import FileError

_NEVER_RECORDINGS = frozenset(
    f".{suffix}"
    for kind in ("h5 json toml md html pdf doc docx ppt pptx", "png jpg jpeg svg tif zip ini db log py m r")
    for suffix in kind.split()
)
_DOCUMENT_NAMES = ("readme", "license", "licence")
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_ROWS_SEARCHED, _CHARACTERS_SEARCHED = 3000, 5000
_LEAST_DIFFERENT_VALUES = 20  # levels, ratings and thresholds have fewer
_LEAST_SHARE_OF_EACH_SIGN = 0.2


def is_named_like_a_document(path: Path) -> bool:
    return path.suffix.lower() in _NEVER_RECORDINGS or path.stem.lower() in _DOCUMENT_NAMES


def holds_only_notes(path: Path, encoding: str | None) -> bool:
    """Readable text with no column of times and nothing like a waveform. In doubt, it is a recording."""
    try:
        if format_of(path):
            return False
        table = open_sheet(path, encoding)
        if _has_times(table):
            return False
        texts = [row.text[:_CHARACTERS_SEARCHED] for row in islice(table.rows(), _ROWS_SEARCHED)]
    except FileError:
        return False
    if table.decimal_comma:
        texts = [text.replace(",", ".") for text in texts]
    rows = [[float(number) for number in _NUMBER.findall(text.replace("−", "-"))] for text in texts]
    columns = [[value for value in column if value is not None] for column in zip_longest(*rows)]
    return not any(map(_like_a_waveform, [*rows, *columns]))


def _has_times(table: DelimitedTable) -> bool:
    """A title such as “Time” above a number, or above nothing in a file that was cut off there."""
    rows = [table.cells(row) for row in table.head]
    is_prose = table.delimiter is None and len(rows) > 1
    for titles, below in zip(rows, [*rows[1:], []], strict=True):
        cut_off = not below and not is_prose
        for title, cell in zip_longest(titles, below, fillvalue=""):
            if is_time(title) and (cut_off or (cell and table.value(cell) is not None)):
                return True
    return False


def _like_a_waveform(numbers: list[float]) -> bool:
    """It swings about zero, or it is smooth and no mere count."""
    if len(numbers) < _LEAST_DIFFERENT_VALUES:
        return False
    values, is_varied = np.array(numbers), len(set(numbers)) >= _LEAST_DIFFERENT_VALUES
    if min(np.mean(values < 0), np.mean(values > 0)) >= _LEAST_SHARE_OF_EACH_SIGN:
        return is_varied or not all(number.is_integer() for number in numbers)
    if not is_varied:
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        is_count = (steps >= 0).all() and (values % 1 == 0).all()
        return not is_count and bool(np.mean(steps**2) < values.var())  # unrelated values give twice that
