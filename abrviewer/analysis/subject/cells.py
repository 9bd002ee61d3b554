"""The tables of a subject's page, with their cells as a person reads them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from abrviewer.analysis.subject.values import Value
from abrviewer.model.column import Column
from abrviewer.model.settings import Norm

NOT_KNOWN = "not known"
UNCONFIRMED = "?"
UNCONFIRMED_KEY = f"{UNCONFIRMED} not confirmed."
_ABOVE_NORM, _BELOW_NORM = "↑", "↓"
_NORM_KEY = f"{_ABOVE_NORM} {_BELOW_NORM} above or below the study's normative range."
_COMPARED_DECIMALS = 9  # a difference that lands on a limit must not cross it by a rounding error


@dataclass(frozen=True)
class Cell:
    text: str  # with its signs, so that nothing depends on colour
    value: float | None = None
    confirmed: bool = True
    outside_norm: bool = False
    position: int | None = None  # the trace that it opens


Row = tuple[Cell, ...]


@dataclass(frozen=True)
class PageTable:
    title: str
    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    remark: str = ""


def page_table(title: str, headings: Sequence[str], rows: Sequence[Row], *remarks: str) -> PageTable:
    """Its remark explains the signs that it uses. A column of which nothing is known is left out."""
    kept = [
        place
        for place in range(len(headings))
        if not rows or any(row[place].text != NOT_KNOWN for row in rows)
    ]
    headings, rows = (
        [headings[place] for place in kept],
        [tuple(row[place] for place in kept) for row in rows],
    )
    cells = [cell for row in rows for cell in row]
    sentences = list(filter(None, remarks))
    if not all(cell.confirmed for cell in cells):
        sentences.append(UNCONFIRMED_KEY)
    if any(cell.outside_norm for cell in cells):
        sentences.append(_NORM_KEY)
    return PageTable(title, tuple(headings), tuple(rows), " ".join(sentences))


def word_cell(text: str, confirmed: bool, position: int, value: float | None = None) -> Cell:
    if confirmed or not text:
        return Cell(text, value, position=position)
    return Cell(f"{text} {UNCONFIRMED}", value, confirmed=False, position=position)


def value_cell(value: Value, column: Column[Any], norm: Norm | None = None, signed: bool = False) -> Cell:
    if value.number is None:
        return word_cell(value.word, value.confirmed, value.position)
    text, sign = column.shown(value.number), _norm_sign(value.number, norm)
    if signed and value.number > 0 and text != column.shown(0.0):
        text = f"+{text}"
    share = value.share and f"({value.share})"
    text = " ".join(filter(None, (text, share, sign, "" if value.confirmed else UNCONFIRMED)))
    return Cell(text, value.number, value.confirmed, bool(sign), value.position)


def decibels(level_db: float) -> str:
    return f"{level_db:zg}".replace("-", "−")


def _norm_sign(number: float, norm: Norm | None) -> str:
    number = round(number, _COMPARED_DECIMALS)
    if norm and norm.high is not None and number > norm.high:
        return _ABOVE_NORM
    if norm and norm.low is not None and number < norm.low:
        return _BELOW_NORM
    return ""
