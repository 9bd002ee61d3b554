"""Inferring the layout of a row per sample, from the titles of its times and amplitudes."""

import re

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.tables.inference.first_rows import SEARCHED_COLUMNS, are_numbers
from abrviewer.io.readers.tables.inference.roles import (
    are_units,
    role_by_title,
    roles_of_columns,
)
from abrviewer.io.readers.tables.layout import Orientation, TableLayout
from abrviewer.io.readers.titles import heading, is_time

_AMPLITUDE = re.compile(
    r"(?:(?:amplitude|amp|voltage|value|potential|signal|response|y)(?: ?[umn]?v)?|[umn]?v)"
)
_BUFFERS = {"buffer a uv": "buffer_a", "buffer b uv": "buffer_b"}
_COUNTER_TITLES = ("", "sample", "index", "point")
_LEAST_TITLES = 3  # times, amplitudes and a label


def infer_long(table: DelimitedTable, at: int, titles: list[str]) -> TableLayout | None:
    times = [k for k, title in enumerate(titles[:SEARCHED_COLUMNS]) if is_time(title)]
    amplitudes = [
        k for k, title in enumerate(titles[:SEARCHED_COLUMNS]) if _AMPLITUDE.fullmatch(heading(title))
    ]
    if not len(times) == len(amplitudes) == 1 or sum(map(bool, titles)) < _LEAST_TITLES:
        return None
    below = [table.cells(row) for row in table.head[at + 1 : at + 4]]
    has_units = bool(below) and are_units(below[0])
    body = below[1:] if has_units else below
    all_numbers = all(are_numbers(table, cells) for cells in body)
    if all_numbers and not any(role_by_title(title) for title in titles[:SEARCHED_COLUMNS]):
        return None
    row_roles = {at: "title", at + 1: "unit"} if has_units else {at: "title"}
    return _long_layout(table, titles, row_roles, times[0], amplitudes[0])


def long_instead_of_wide(table: DelimitedTable, wide: TableLayout) -> TableLayout | None:
    """One column of samples beside columns of labels is a long table, whatever that column is called."""
    if set(wide.row_roles.values()) - {"unit"} != {"trace"} or len(wide.columns_with("time")) != 1:
        return None
    titles = table.words(table.head[wide.rows_with("trace")[0]])
    unclaimed = [k for k, title in enumerate(titles) if title and k not in wide.column_roles]
    if len(unclaimed) != 1 or set(wide.column_roles.values()) <= {"time", "ignored"}:
        return None
    if re.search(r"\d", titles[unclaimed[0]]):  # the title names a trace, as in S01_80dB
        return None
    row_roles = {at: "title" if role == "trace" else role for at, role in wide.row_roles.items()}
    return _long_layout(table, titles, row_roles, wide.columns_with("time")[0], unclaimed[0])


def _long_layout(
    table: DelimitedTable, titles: list[str], row_roles: dict[int, str], time: int, amplitude: int
) -> TableLayout:
    first_row = max(row_roles) + 1
    roles = {time: "time", amplitude: "amplitude"}
    for column, title in enumerate(titles):
        if heading(title) in _BUFFERS:
            roles[column] = _BUFFERS[heading(title)]
        elif title and heading(title) in _COUNTER_TITLES and column not in roles:
            roles[column] = "ignored"
    described = {k: title for k, title in enumerate(titles) if title and k not in roles}
    labels = roles_of_columns(table, first_row, described, last_name=len(titles))
    # Whatever is not understood or not kept may still be all that tells two traces apart.
    roles |= {column: "key" if role in (None, "ignored") else str(role) for column, role in labels.items()}
    return TableLayout(Orientation.LONG, first_row, 0, row_roles, dict(sorted(roles.items())))
