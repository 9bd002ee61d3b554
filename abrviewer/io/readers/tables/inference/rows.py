"""Inferring the layout of a row per trace, from a run of numbered titles or from samples past the titles."""

import re
from typing import NamedTuple

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.tables.inference.first_rows import are_numbers, cells_in, is_clock, numbers_in
from abrviewer.io.readers.tables.inference.roles import (
    role_by_title,
    roles_of_columns,
)
from abrviewer.io.readers.tables.layout import Orientation, TableLayout
from abrviewer.io.readers.titles import column_role, heading, is_time, numbered_title

_SAMPLES_FOLLOW = re.compile(r"(?:data|samples?|waveform|values?|amplitudes?|trace)(?: [umn]?v)?")
_TIME_PREFIXES = ("", "t", "time", "x")
_MOST_LABEL_COLUMNS = 100
_LEAST_TIMES = 8
_SURELY_SAMPLES = 32  # fewer numbered titles could be levels or subjects
_TIME_COLUMNS = 3  # a column of times would be among so many first ones
_LAST_ROWS, _LAST_VALUES = 40, 12  # of the head, by which such a column is judged


class _Run(NamedTuple):
    prefix: str = ""
    start: int = 0
    end: int = 0


def infer_rows(table: DelimitedTable, at: int, titles: list[str]) -> TableLayout | None:
    prefix, first, end = _numbered_run(table, titles)
    if end - first < _LEAST_TIMES:
        return _rows_past_the_titles(table, at, titles)
    labels = [*titles[:first], *titles[end:]]
    is_labelled = any(role_by_title(title) for title in labels[:_MOST_LABEL_COLUMNS])
    is_long_run = end - first >= _SURELY_SAMPLES
    if any(titles[end:]) and not is_long_run:
        return None
    if first and are_numbers(table, titles[:first]) and titles[0]:
        return None
    if prefix not in _TIME_PREFIXES and not (is_long_run and (is_labelled or prefix == "sample")):
        return None
    if not first and not is_long_run:
        return None
    if _has_column_of_times(table, at, titles, first, is_long_run):
        return None
    described = {k: title for k, title in enumerate(titles) if k < first or (k >= end and title)}
    row_role = "time" if prefix in _TIME_PREFIXES else "title"
    return _rows_layout(table, at, row_role, first, described)


def _has_column_of_times(
    table: DelimitedTable, at: int, titles: list[str], first: int, is_long_run: bool
) -> bool:
    """If so, the table is wide, and its numbered titles are levels or subjects."""
    is_tall = len(table.head) - at > _SURELY_SAMPLES
    for column in range(min(max(first, 1), _TIME_COLUMNS)):
        values = numbers_in(table, max(at + 1, len(table.head) - _LAST_ROWS), column)[-_LAST_VALUES:]
        if is_time(titles[column]) and len(values) and (values[1:] > values[:-1]).all():
            return True
        is_no_count = bool((values % 1).any()) or not is_long_run
        if is_tall and is_clock(values) and is_no_count and not role_by_title(titles[1]):
            return True
    return False


def _rows_past_the_titles(table: DelimitedTable, at: int, titles: list[str]) -> TableLayout | None:
    """Only the labels have titles, and each row goes on with its samples."""
    count = max(k for k, title in enumerate(titles) if title) + 1
    if count > _MOST_LABEL_COLUMNS or at + 1 == len(table.head):
        return None
    beyond = [cell for cell in table.cells(table.head[at + 1])[count:] if cell]
    if len(beyond) < _SURELY_SAMPLES or not are_numbers(table, beyond):
        return None
    last = titles[count - 1]
    counts_samples = table.cells(table.head[at + 1])[count - 1] == str(len(beyond))
    if _SAMPLES_FOLLOW.fullmatch(heading(last)) and not counts_samples:
        count -= 1
    elif not role_by_title(last):
        return None
    if not any(map(role_by_title, titles[:count])):
        return None
    return _rows_layout(table, at, "title", count, dict(enumerate(titles[:count])))


def _rows_layout(
    table: DelimitedTable, at: int, row_role: str, first: int, titles: dict[int, str]
) -> TableLayout:
    has_polarity = any(column_role(title) == "polarity" for title in titles.values())
    starts = {k: "sweep_start" for k, title in titles.items() if has_polarity and heading(title) == "t0"}
    # A corner that says "time", or nothing, stands over the names.
    named = {
        k: "trace" if k < first and (is_time(title) or not title) else title for k, title in titles.items()
    }
    roles = roles_of_columns(table, at + 1, named, last_name=-1 if starts else first - 1) | starts
    for column in [k for k, role in roles.items() if starts and role is None]:
        # An unknown label that trials share may be a condition, and conditions must not be averaged together.
        cells = cells_in(table, at + 1, column)
        roles[column] = "key" if len(set(cells)) <= len(cells) / 2 else None
    column_roles = {column: role or "ignored" for column, role in roles.items()}
    return TableLayout(Orientation.ROWS, at + 1, first, {at: row_role}, column_roles)


def _numbered_run(table: DelimitedTable, titles: list[str]) -> _Run:
    """The longest run of titles with rising numbers, such as t0, t1, t2."""
    best, start, before = _Run(), 0, None
    for column, title in enumerate(titles):
        numbered = numbered_title(title, table.value)
        goes_on = numbered and before and numbered.prefix == before.prefix and numbered.number > before.number
        if not goes_on:
            start = column
            if column > _MOST_LABEL_COLUMNS:
                break
        if numbered and column + 1 - start > best.end - best.start:
            best = _Run(numbered.prefix, start, column + 1)
        before = numbered
    # A row of samples can rise for a while too, but then other numbers follow.
    if best.end < len(titles) and numbered_title(titles[best.end], table.value):
        return _Run()
    return best
