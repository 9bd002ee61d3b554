"""Inferring the layout of a column per trace: first the block of numbers, then what is around it."""

import math
import re
import unicodedata
from statistics import median_low

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable, padded
from abrviewer.io.readers.tables.inference.first_rows import (
    JUDGED_CELLS,
    SEARCHED_COLUMNS,
    cells_in,
    is_clock,
    numbers_in,
)
from abrviewer.io.readers.tables.inference.roles import are_units, label_roles, role_by_title
from abrviewer.io.readers.tables.layout import LABEL_ROLES, NotUnderstood, Orientation, TableLayout
from abrviewer.io.readers.titles import heading, is_time
from abrviewer.model.errors import FileError
from abrviewer.model.waves import Floats

_WORD = re.compile(r"[#%\s]*[^\W\d_]{2}|[tx]\b", re.IGNORECASE)
_ERROR_VALUE = re.compile(r"#[A-Z/0]+[!?]")  # what a spreadsheet shows in place of a number
_OTHER_AXIS = re.compile(r"\b(?:times?|latency|index|samples?|points?|n|no|[mu]?s)\b")
_REMARKS = re.compile(r"(?:comments?|notes?|remarks?|events?|markers?)")
_MOST_LINES_ABOVE_A_LIST = 3
_EDGE_COLUMNS = 20  # labels and second clocks are looked for this near to either side
_NEAR_ROWS = 12  # above the samples, in which the times may have their title
_MOST_STEP_SPREAD = 0.6  # of the median step, in a column that only counts or times the rows


def infer_wide(table: DelimitedTable) -> TableLayout:
    text_columns, number_columns = _kinds_of_column(table)
    first_row = _first_row_of_samples(table, text_columns, number_columns)
    width = len(table.cells(table.head[first_row]))
    above = [padded(table.words(row), width) for row in table.head[:first_row]]
    for cells in above:
        cells[0] = cells[0].lstrip("#% ")
    column_roles = _clocks(table, above, number_columns)
    samples = [k for k in number_columns if k not in column_roles]
    if not samples:
        raise FileError(table.path, "the table has times but no column of samples")
    row_roles = _header_roles(above, samples)
    titles = next((above[at] for at, role in row_roles.items() if role == "trace"), [""] * width)
    column_roles = _label_columns(table, first_row, titles, text_columns, number_columns) | column_roles
    layout = TableLayout(Orientation.COLUMNS, first_row, 0, row_roles, dict(sorted(column_roles.items())))
    if doubt := _doubt(table, layout, above, samples[0], text_columns):
        raise NotUnderstood(table.path, f"the layout of the table is not understood: {doubt}", layout)
    return layout


def _doubt(
    table: DelimitedTable,
    layout: TableLayout,
    above: list[list[str]],
    first_trace: int,
    text_columns: list[int],
) -> str:
    for at in range(min(layout.row_roles, default=len(above)), len(above)):
        if at not in layout.row_roles and not any(above[at][:first_trace]):
            return f"nothing says what line {table.head[at].line} holds"
    if layout.columns_with("time"):
        return ""
    for column in text_columns:
        cells = cells_in(table, layout.first_row, column)
        if len(set(cells) - {""}) > 1 and cells.count("") < len(cells) / 2:
            return f"there are no times, and column {column + 1} gives each row a label of its own"
    return ""


def _kinds_of_column(table: DelimitedTable) -> tuple[list[int], list[int]]:
    """The columns of text and the others, going by rows well below any header."""
    last = len(table.head) - 1
    rows = [table.cells(table.head[at]) for at in (last * 3 // 4, max(last - 1, 0), last)]
    width = median_low(map(len, rows))
    rows = [padded(cells, width) for cells in rows]
    edges = {*range(min(width, _EDGE_COLUMNS)), *range(max(width - _EDGE_COLUMNS, 0), width)}
    text = [k for k in sorted(edges) if sum(table.value(cells[k]) is None for cells in rows) > 1]
    if len(text) > _EDGE_COLUMNS:
        return list(range(width)), []
    is_unused = [k for k in edges if not any(cells[k] for cells in rows) and not len(numbers_in(table, 0, k))]
    text = sorted({*text, *is_unused})
    return text, [k for k in range(width) if k not in text]


def _first_row_of_samples(table: DelimitedTable, text_columns: list[int], number_columns: list[int]) -> int:
    judged, is_under_times = number_columns[:JUDGED_CELLS], False
    for at, row in enumerate(table.head if judged else []):
        cells = padded(table.cells(row), judged[-1] + 1)
        values = [table.value(unicodedata.normalize("NFKC", cells[k])) for k in judged]
        count = sum(value is not None and not math.isnan(value) for value in values)
        corner = cells[judged[0]]
        is_word = values[0] is None and bool(_WORD.match(corner)) and not _ERROR_VALUE.match(corner)
        is_labelled = not corner or is_word or (0 in text_columns and _is_header_corner(cells[0]))
        # A faulty cell in the first row must be reported, not make that row part of the header.
        is_full = None not in values and count >= min(2, len(judged))
        if not is_labelled and (is_full or (is_under_times and count)):
            if len(judged) == 1 and at > _MOST_LINES_ABOVE_A_LIST and not is_under_times:
                break  # a list of numbers under a long header is some instrument's own format
            return at
        is_under_times = is_under_times or any(is_time(cell) for cell in cells[:SEARCHED_COLUMNS])
    if any(is_time(cell) for cell in table.cells(table.head[-1])[:SEARCHED_COLUMNS]):
        raise FileError(table.path, "the table has a header but no samples")
    raise NotUnderstood(
        table.path, "this is no format that abrviewer knows, and no samples were found in it as a table"
    )


def _is_header_corner(cell: str) -> bool:
    return role_by_title(cell) not in (None, "trace", "private")


def _clocks(table: DelimitedTable, above: list[list[str]], columns: list[int]) -> dict[int, str]:
    """Each column of times that traces follow, and the further times and counts that are ignored."""
    first_row = len(above)
    near = [
        cells for cells in above[-_NEAR_ROWS:] if any(cells[k] for k in columns[1:2]) or cells is above[-1]
    ]
    titled = [k for k in columns if any(is_time(cells[k]) for cells in near)]
    if not titled and is_clock(numbers_in(table, first_row, columns[0])):
        titled = columns[:1]
    roles = dict.fromkeys(titled, "time")
    for column in columns[:_EDGE_COLUMNS] + columns[_EDGE_COLUMNS:][-2:] if titled else []:
        is_axis = column == 0 or any(_OTHER_AXIS.search(heading(cells[column])) for cells in near)
        if column not in roles and is_axis and _is_even(numbers_in(table, first_row, column)):
            roles[column] = "ignored"
    # Of several columns of times side by side, one with a unit is best, and then the nearest to the traces.
    runs: list[list[int]] = [[]]
    for column in columns:
        if column in titled:
            runs[-1].append(column)
        elif column not in roles and runs[-1]:
            runs.append([])
    for run in filter(None, runs):
        best = max(run, key=lambda k: (any(re.search(r"s(ec\w*)?\W*$", cells[k]) for cells in near), k))
        is_spare = run is runs[-1] and len(runs) > 1
        roles |= {column: "ignored" for column in run if column != best or is_spare}
    return roles


def _is_even(values: Floats) -> bool:
    return is_clock(values) and bool(np.ptp(np.diff(values)) < _MOST_STEP_SPREAD * np.median(np.diff(values)))


def _header_roles(above: list[list[str]], samples: list[int]) -> dict[int, str]:
    corners = [next((cell for cell in cells[: samples[0]] if cell), "") for cells in above]
    bodies = [[cells[k] for k in samples[:JUDGED_CELLS]] for cells in above]
    filled = [at for at, body in enumerate(bodies) if any(body)]
    units = [at for at in filled if are_units(bodies[at]) or are_units([corners[at], *bodies[at]])][-1:]
    if units and filled == units:
        units = []  # titles such as "Time, µV"
    rest = [at for at in filled if at not in units]
    timed = [at for at in rest if any(is_time(cell) for cell in above[at][:SEARCHED_COLUMNS])]
    # A single value over several traces is a remark on the file, and no label of the first trace.
    full = [at for at in rest if at not in timed and sum(map(bool, bodies[at])) >= min(2, len(samples))]
    known = label_roles({at: (corners[at], bodies[at]) for at in full})
    roles = {at: str(role) for at, role in known.items() if role in LABEL_ROLES and role != "trace"}
    unnamed = [at for at in rest if at not in roles and known.get(at) != "ignored"]
    if roles:  # beside rows of labels, a row with some other title in its corner holds some other label
        unnamed = [at for at in unnamed if at in full and (not corners[at] or known[at] == "trace")]
    elif corners[-1:] != [""] or len(samples) == 1:
        unnamed = [at for at in unnamed if at == len(above) - 1 - len(units) or at in full]
    else:
        # With nothing in the corner, names are likelier titles than numbers are.
        unnamed = [at for at in unnamed if at in full and re.search(r"[^\W\d]", bodies[at][0])] or unnamed
    unnamed = [at for at in unnamed if 2 * sum(map(bool, bodies[at])) >= len(bodies[at])]
    title = (timed or unnamed)[-1:]
    if not title and len(roles) == 1 and known[min(roles)] in ("subject", "ear") and not units:
        title, roles = list(roles), {}  # the only header names the traces, whatever its corner says
    if title and len(samples) == 1:  # above the titles, "Rate, 20000" is as likely to be about the file
        roles = {at: role for at, role in roles.items() if at > title[0] or role in ("ear", "level_db")}
    return dict(sorted((roles | dict.fromkeys(title, "trace") | dict.fromkeys(units, "unit")).items()))


def _label_columns(
    table: DelimitedTable,
    first_row: int,
    titles: list[str],
    text_columns: list[int],
    number_columns: list[int],
) -> dict[int, str]:
    """Columns that hold text, or a number such as the level that stays the same from row to row."""
    labels = {k: (titles[k], cells_in(table, first_row, k)) for k in text_columns if k < len(titles)}
    for column in number_columns[:_EDGE_COLUMNS] + number_columns[_EDGE_COLUMNS:][-_EDGE_COLUMNS:]:
        title = titles[column] if column < len(titles) else ""
        if role_by_title(title) not in (None, "trace") or _REMARKS.fullmatch(heading(title)):
            cells = cells_in(table, first_row, column)
            if len(set(cells)) <= len(cells) / 4:
                labels[column] = title, cells
    # An empty column under another title is a trace that is missing, or one that starts further down.
    labels = {
        k: (title, cells)
        for k, (title, cells) in labels.items()
        if any(cells) or role_by_title(title) or _REMARKS.fullmatch(heading(title))
    }
    roles = label_roles(labels)
    return {column: str(role) if role in LABEL_ROLES else "ignored" for column, role in roles.items()}
