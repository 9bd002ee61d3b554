"""A section cut into strips as wide as the page: lines of text and rows of pictures, never divided."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np

from abrviewer.gui.printing.lettering import Lettering
from abrviewer.io.report.document import (
    WIDTH_PT,
    Block,
    Facts,
    Heading,
    Paragraph,
    Pictures,
    Section,
    Table,
    Tone,
)
from abrviewer.io.report.drawing import INK, MUTED, SHADE, Anchor, Drawing, Line, Shape
from abrviewer.model.waves import Floats

SMALL = Lettering(7, colour=MUTED)
_TITLE, _HEADING = Lettering(15, bold=True), Lettering(10.5, bold=True)
_PLAIN, _BOLD, _LABEL = Lettering(8.5), Lettering(8.5, bold=True), Lettering(8.5, colour=MUTED)
_CELL, _CELL_HEADING = Lettering(7), Lettering(7, bold=True)
_GAP_PT, _INDENT_PT, _CELL_PADDING_PT, _ROW_PADDING_PT = 4, 9, 3, 1
_LEAST_ROWS_ON_PAGE = 4  # of a table that is divided
_WIDEST_WORD_PT = 90  # a wider one is broken before it may squeeze the other columns


@dataclass(frozen=True)
class Strip:
    height: float
    shapes: Sequence[Shape] = ()
    drawings: Sequence[Drawing] = ()
    keeps_next: bool = False  # on the same page, if the two can fit on one
    header: Sequence["Strip"] = field(default=())  # to repeat above it, should it start a page


def strips_of(section: Section) -> list[Strip]:
    strips = [*_kept(_text(section.title, _TITLE)), Strip(3, [rule(1, INK, 1)], keeps_next=True)]
    for block in section.blocks:
        is_footnote = isinstance(block, Paragraph) and block.tone is Tone.SMALL
        if is_footnote:
            strips[-1] = replace(strips[-1], keeps_next=True)
        strips += [Strip(_GAP_PT, keeps_next=True), *_block(block)]
    return strips


def rule(y: float, colour: str, width: float) -> Line:
    return Line(np.array([0.0, WIDTH_PT]), np.array([y, y]), colour, width)


def _block(block: Block) -> list[Strip]:
    match block:
        case Heading():
            return _kept([Strip(_GAP_PT), *_text(block.text, _HEADING)])
        case Paragraph(tone=Tone.NOTICE):
            return _together(_notice(block.text))
        case Paragraph():
            return _together(_text(block.text, SMALL if block.tone is Tone.SMALL else _PLAIN))
        case Facts():
            return list(_facts(block))
        case Table():
            return _table(block)
        case Pictures():
            return [Strip(max(each.height for each in block.drawings), drawings=block.drawings)]


def _text(text: str, lettering: Lettering, left: float = 0) -> list[Strip]:
    lines = lettering.wrapped(text, WIDTH_PT - left)
    return [Strip(lettering.line_height, [lettering.words(line, left)]) for line in lines]


def _notice(text: str) -> list[Strip]:
    lines = [Strip(_ROW_PADDING_PT), *_text(text, _BOLD, _INDENT_PT), Strip(_ROW_PADDING_PT)]
    return [
        replace(line, shapes=[_box(WIDTH_PT, line.height, SHADE), _box(2.5, line.height, INK), *line.shapes])
        for line in lines
    ]


def _facts(facts: Facts) -> Iterator[Strip]:
    left = _LABEL.widest({label for label, _ in facts.pairs}) + _INDENT_PT
    for label, text in facts.pairs:
        first, *rest = _text(text, _PLAIN, left)
        yield from _together([replace(first, shapes=[_LABEL.words(label, 0), *first.shapes]), *rest])


def _table(table: Table) -> list[Strip]:
    widths = _column_widths(table)
    numeric = [table.is_numeric(column) for column in range(len(widths))]
    caption = [*_text(table.caption, _BOLD), Strip(_ROW_PADDING_PT)] if table.caption else []
    headings = _row(table.headings, widths, numeric, _CELL_HEADING)
    header = _kept([*caption, *headings, Strip(1, [rule(0.3, INK, 0.7)])])
    strips = list(header)
    for count, cells in enumerate(table.rows):
        lines = _row(cells, widths, numeric, _CELL)
        rows_before, rows_after = count + 1, len(table.rows) - count - 1
        may_break = not rows_after or min(rows_before, rows_after) >= _LEAST_ROWS_ON_PAGE
        for line in _together(lines) if may_break else _kept(lines):
            shading = [_box(WIDTH_PT, line.height, SHADE)] if count % 2 else []
            strips.append(replace(line, shapes=[*shading, *line.shapes], header=header))
    return strips


def _column_widths(table: Table) -> Floats:
    """Each column gets its longest word. What is left goes first to the cells, and then to the headings."""
    least, for_cells, for_all = np.zeros((3, len(table.headings)))
    for column, heading in enumerate(table.headings):
        lines = {line for row in table.rows for line in row[column].splitlines()}
        words = lines if table.is_numeric(column) else {word for line in lines for word in line.split(" ")}
        longest_word = max(_CELL.widest(words), _CELL_HEADING.widest(set(heading.split(" "))))
        least[column] = min(longest_word, _WIDEST_WORD_PT)
        for_cells[column] = max(least[column], _CELL.widest(lines))
        for_all[column] = max(for_cells[column], _CELL_HEADING.widest({heading}))
    padding = 2 * _CELL_PADDING_PT + 0.5  # the half point allows for rounding
    widths = np.zeros(len(least))
    for wanted in (least + padding, for_cells + padding, for_all + padding):
        lacking, room = wanted - widths, WIDTH_PT - widths.sum()
        if lacking.sum() > room:
            return np.asarray(widths + np.minimum(lacking, _equal_share(lacking, room)))
        widths = wanted
    return np.asarray(widths * WIDTH_PT / widths.sum())


def _equal_share(claims: Floats, room: float) -> float:
    """The most that any one claim gets, when the smaller claims are met in full."""
    waiting = sorted(claims.tolist())
    while len(waiting) > 1 and waiting[0] * len(waiting) <= room:
        room -= waiting.pop(0)
    return room / len(waiting)


def _row(cells: Sequence[str], widths: Floats, numeric: Sequence[bool], lettering: Lettering) -> list[Strip]:
    rights = np.cumsum(widths)
    columns = []
    for text, width, right, is_numeric in zip(cells, widths, rights, numeric, strict=True):
        x = right - _CELL_PADDING_PT if is_numeric else right - width + _CELL_PADDING_PT
        anchor = Anchor.END if is_numeric else Anchor.START
        lines = lettering.wrapped(text, width - 2 * _CELL_PADDING_PT)
        columns.append([lettering.words(line, x, _ROW_PADDING_PT / 2, anchor) for line in lines])
    height = lettering.line_height + _ROW_PADDING_PT
    return [Strip(height, [words for words in line if words]) for line in zip_longest(*columns)]


def _box(width: float, height: float, fill: str) -> Line:
    return Line(np.array([0, width, width, 0]), np.array([0, 0, height, height]), None, fill=fill)


def _kept(strips: Sequence[Strip]) -> list[Strip]:
    """With each other, and with what follows."""
    return [replace(strip, keeps_next=True) for strip in strips]


def _together(strips: Sequence[Strip]) -> list[Strip]:
    return [*_kept(strips[:-1]), strips[-1]]
