"""Rows and cells of a delimited table, whatever its delimiter and decimal mark. Read a piece at a time."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from abrviewer.io.cells.text import FALLBACK_ENCODING, find_encoding, read_lines, unguarded
from abrviewer.io.limits import MAX_FILE_SAMPLES, MAX_TABLE_BYTES, check_size
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.waves import Floats

_MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "#num!"])
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|inf(?:inity)?)", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[,'’ \xa0\u202f]\d{3})+(?:\.\d*)?")
_WITH_COMMA = re.compile(r"[+\-−]?(?:[\d.]*|\d{1,3}(?:['’ \xa0\u202f]\d{3})+),\d+(?:[eE][+-]?\d+)?")
_WITH_POINT = re.compile(r"[+\-−]?(?:[\d,]*|\d{1,3}(?:['’ \xa0\u202f]\d{3})+)\.\d+(?:[eE][+-]?\d+)?")
_EMPTY = re.compile(r'[\s,;|"\x1a\x00]*')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|] ?)"(?:[^"]|"")*+\Z')
_DELIMITERS = "\t;|,"  # the likeliest to be a delimiter, where it occurs, comes first
_SWAP_MARKS = str.maketrans(",.", ".,")
_HEAD_ROWS, _HEAD_CHARACTERS, _BLOCK_CHARACTERS = 200, 8_000_000, 4_000_000
_LEAST_HEAD_ROWS = 12  # however long they are
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 30, 2000  # by which the delimiter and the decimal mark are judged
_DELIMITED_SHARE = 0.6  # of the sample's rows, in which a delimiter must occur
_FEW_DECIMALS = 2  # a last number that lacks one of so few is no sign of a cut


class Row(NamedTuple):
    line: int
    text: str


class DelimitedTable:
    """Empty rows are skipped. `head` holds the first rows, from which the layout is judged."""

    def __init__(
        self, path: Path, lines: Callable[[], Iterable[str]], notes: tuple[str, ...] = (), title: str = ""
    ) -> None:
        self.path = path
        self.notes = notes
        self.title = title  # in a workbook
        self._lines = lines
        self.head: list[Row] = []
        size = 0
        for row in islice(self.rows(), _HEAD_ROWS):
            self.head.append(row)
            size += len(row.text)
            if size > _HEAD_CHARACTERS and len(self.head) >= _LEAST_HEAD_ROWS:
                break
        if not self.head:
            raise FileError(path, "the file is empty")
        sample = [row.text[:_SAMPLE_CHARACTERS] for row in self._sample_rows()]
        self.delimiter = _delimiter(sample, [row.text[:_SAMPLE_CHARACTERS] for row in self.head])
        self.decimal_comma = self._has_decimal_commas(sample)
        self._points_prevail = self.decimal_comma and _points_prevail(self._cells_in(sample))

    @classmethod
    def of_text(cls, path: Path, encoding: str | None = None) -> "DelimitedTable":
        check_size(path, MAX_TABLE_BYTES)
        actual = find_encoding(path, encoding)
        guessed = actual == FALLBACK_ENCODING and encoding is None
        notes = ("text taken as Western European (Windows-1252)",) if guessed else ()
        return cls(path, lambda: read_lines(path, actual), notes)

    def rows(self, skip: int = 0) -> Iterator[Row]:
        return islice(self._rows(), skip, None)

    def cells(self, row: Row) -> list[str]:
        try:
            return _split(row.text, self.delimiter)
        except csv.Error as error:
            raise FileError(self.path, f"line {row.line} is not a row of a table: {error}") from error

    def words(self, row: Row) -> list[str]:
        return [unguarded(cell) for cell in self.cells(row)]

    def value(self, cell: str) -> float | None:
        """The number in a cell; NaN if it is marked as missing, and None if it holds something else."""
        text = cell.replace("−", "-")
        if self._points_prevail:
            if "," in text and _GROUPED.fullmatch(text):
                return None  # 1,234 beside both decimal marks could be either
            text = text.translate(_SWAP_MARKS) if "," in text else text
        elif self.decimal_comma and ("," in text or _GROUPED.fullmatch(text.translate(_SWAP_MARKS))):
            if "," not in text and "." in text:
                return None  # 1.234 beside decimal commas could be either
            text = text.translate(_SWAP_MARKS)
        if _NUMBER.fullmatch(text):
            return float(text)
        if _GROUPED.fullmatch(text) and ("," not in text or "." in text or self.delimiter == ","):
            return float(re.sub(r"[^\d.+-]", "", text))
        return math.nan if text.lower() in _MISSING else None

    def number(self, cell: str, row: Row, column: str) -> float:
        number = self.value(cell)
        if number is None:
            raise FileError(self.path, f"line {row.line}, column {column}: “{cell[:40]}” is not a number")
        return number

    def numbers(self, cells: list[str], row: Row, first: int = 0) -> Floats:
        if not self.decimal_comma and "_" not in "".join(cells):
            try:
                return np.array(cells, float)
            except ValueError:
                pass
        return np.array([self.number(cell, row, str(first + k + 1)) for k, cell in enumerate(cells)], float)

    def columns(self, skip: int, width: int, progress: Progress = silent) -> Floats:
        """Columns × rows of all that follows the first `skip` rows, which must be numbers."""
        blocks: list[Floats] = []
        block: list[Row] = []
        last: list[Row] = []
        size, done, total = 0, 0, self.path.stat().st_size
        for row in self.rows(skip):
            block.append(row)
            last = [*last[-2:], row]
            size += max(len(row.text), width)
            if size > _BLOCK_CHARACTERS:
                blocks.append(self._block(block, width))
                block, size, done = [], 0, done + size
                progress(min(done, total), total)
                if sum(part.size for part in blocks) > MAX_FILE_SAMPLES:
                    raise FileError(self.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")
        self.check_end(last)
        if block:
            blocks.append(self._block(block, width))
        out = np.empty((width, sum(map(len, blocks))))
        end = out.shape[1]
        while blocks:
            part = blocks.pop()
            out[:, end - len(part) : end] = part.T
            end -= len(part)
        return out

    def check_end(self, last: list[Row]) -> None:
        """Given the last rows, refuse a file that stops in the middle of a row or of a number."""
        if len(last) <= 1:
            return
        *before, final = (self.cells(row) for row in last)
        unfinished = not last[-1].text.endswith("\n")
        widths = {len(cells) for cells in before}
        short = len(final) < min(widths) and (unfinished or len(widths) == 1)
        if short or (unfinished and self._lacks_decimals(final[-1], last)):
            raise FileError(
                self.path, f"the file is truncated: it ends in the middle of line {last[-1].line}"
            )

    def _sample_rows(self) -> list[Row]:
        """From the end of the head, well below any header."""
        return self.head[len(self.head) // 2 :][-_SAMPLE_ROWS:]

    def _has_decimal_commas(self, sample: list[str]) -> bool:
        cells = self._cells_in(sample)
        if not any(_WITH_COMMA.fullmatch(cell) or _WITH_POINT.fullmatch(cell) for cell in cells):
            # In a table of subjects, the only fractions may be in the first rows. 1,250 is no proof.
            cells = self._cells_in([row.text[:_SAMPLE_CHARACTERS] for row in self.head])
            cells = [cell for cell in cells if "." in cell or not _GROUPED.fullmatch(cell)]
        commas = [cell for cell in cells if _WITH_COMMA.fullmatch(cell)]
        points = any(_WITH_POINT.fullmatch(cell) for cell in cells)
        could_group = (points or self.delimiter == ",") and all(map(_GROUPED.fullmatch, commas))
        return bool(commas) and not could_group

    def _lacks_decimals(self, final: str, last: list[Row]) -> bool:
        """A shorter number shows a cut only if the writer keeps trailing zeros."""
        earlier = [row for row in (*self._sample_rows(), *last) if row.line < last[-1].line]
        cells = [
            cell for row in earlier for cell in self.cells(row)[-20:][1:] if _decimals(cell) or row in last
        ]
        places = set(map(_decimals, cells))
        is_fixed = len(places) == 1 and any(cell.endswith("0") for cell in cells)
        if not is_fixed:
            return False
        (usual,) = places
        return usual > _FEW_DECIMALS and _decimals(final) < usual

    def _cells_in(self, texts: list[str]) -> list[str]:
        return [cell for text in texts for cell in _split(text.replace("\n", " "), self.delimiter)]

    def _rows(self) -> Iterator[Row]:
        lines = enumerate(self._lines(), 1)
        for number, text in lines:
            if is_empty(text) or (number == 1 and text[:5].lstrip('"').lower().startswith("sep=")):
                continue
            if text.count('"') % 2 and _OPEN_QUOTE.search(text):  # a cell with line breaks in it
                yield Row(number, self._until_quotes_close(number, text, lines))
            else:
                yield Row(number, text)

    def _until_quotes_close(self, number: int, first_line: str, lines: Iterator[tuple[int, str]]) -> str:
        parts = [first_line]
        for _, line in lines:
            parts.append(line)
            if line.count('"') % 2:
                return "".join(parts)
        raise FileError(self.path, f"the quotation mark in line {number} is never closed")

    def _block(self, rows: list[Row], width: int) -> Floats:
        texts = [row.text for row in rows]
        if not self.decimal_comma or (self.delimiter != "," and not any("." in text for text in texts)):
            plain = [text.replace(",", ".") for text in texts] if self.decimal_comma else texts
            try:
                quick = np.loadtxt(plain, delimiter=self.delimiter, comments=None, quotechar='"', ndmin=2)
                if quick.shape == (len(rows), width):
                    return quick
            except ValueError:
                pass
        out = np.full((len(rows), width), np.nan)
        for values, row in zip(out, rows, strict=True):
            cells = self.cells(row)
            if any(cells[width:]):
                raise FileError(
                    self.path, f"line {row.line} has {len(cells)} cells, but the header has {width}"
                )
            values[: len(cells)] = self.numbers(cells[:width], row)
        return out


def is_empty(line: str) -> bool:
    return bool(_EMPTY.fullmatch(line))


def _decimals(cell: str) -> int:
    digits = re.search(r"[.,](\d+)$", cell)
    return len(digits[1]) if digits else 0


def _split(text: str, delimiter: str | None) -> list[str]:
    if '"' in text:
        cells = next(csv.reader([text.strip("\n")], delimiter=delimiter or " ", skipinitialspace=True), [])
    else:
        cells = text.split(delimiter)
    return [cell.strip() for cell in cells]


def _points_prevail(cells: list[str]) -> bool:
    """As in a table with decimal points whose note reads 5,6. A number such as 1.250 is no proof."""
    distinct = set(cells)  # a name stands in many rows, and is one witness
    points = [cell for cell in distinct if _WITH_POINT.fullmatch(cell)]
    sure = [cell for cell in points if not _GROUPED.fullmatch(cell.translate(_SWAP_MARKS))]
    return len(sure) > sum(bool(_WITH_COMMA.fullmatch(cell)) for cell in distinct)


def _delimiter(sample: list[str], head: list[str]) -> str | None:
    """None stands for runs of spaces."""
    bare, bare_head = ([re.sub(r'"[^"]*"?', "x", text) for text in texts] for texts in (sample, head))
    for delimiter in _DELIMITERS:
        is_common = sum(delimiter in text for text in bare) > _DELIMITED_SHARE * len(bare)
        if is_common and not _is_only_text(delimiter, bare, bare_head):
            words = bare[-1].split()
            spaced = delimiter == "," and len(words) > 1 and all(map(_WITH_COMMA.fullmatch, words[:-1]))
            return None if spaced else delimiter
    return None


def _is_only_text(sign: str, sample: list[str], head: list[str]) -> bool:
    """As the semicolon of “noisy; late” is, where commas divide the header and all rows alike."""
    pieces = (piece.strip() for text in sample for piece in text.split(sign))
    if any(_NUMBER.fullmatch(piece) or _WITH_COMMA.fullmatch(piece) for piece in pieces):
        return False
    for delimiter in _DELIMITERS.partition(sign)[2]:
        count = sample[0].count(delimiter)
        divides_rows = all(text.count(delimiter) == count > text.count(sign) for text in sample)
        if divides_rows and any(text.count(delimiter) == count and sign not in text for text in head):
            return True
    return False


def padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))
