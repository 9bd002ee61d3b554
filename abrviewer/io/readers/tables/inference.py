"""Inferring a table's layout from its first rows. Long tables and rows of traces go by their titles."""

import re

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.naming import column_role, heading, is_time, numbered_title
from abrviewer.io.readers.parsed_file import NotSamples
from abrviewer.io.readers.tables.inference_wide import cells_in, infer_wide, is_clock, numbers_in
from abrviewer.io.readers.tables.layout import Orientation, TableLayout
from abrviewer.io.readers.tables.reading import padded
from abrviewer.io.readers.tables.roles import are_units, label_roles, role_by_title
from abrviewer.model.errors import FileError

_AMPLITUDE = re.compile(
    r"(?:(?:amplitude|amp|voltage|value|potential|signal|response|y)(?: ?[umn]?v)?|[umn]?v)"
)
_SAMPLES_FOLLOW = re.compile(r"(?:data|samples?|waveform|values?|amplitudes?|trace)(?: [umn]?v)?")
_BUFFERS = {"buffer a uv": "buffer_a", "buffer b uv": "buffer_b"}
_COUNTERS = ("", "sample", "index", "point")
_TIME_PREFIXES = ("", "t", "time", "x")
_MOST_LABEL_COLUMNS = 100
_LEAST_TIMES = 8
_SURELY_SAMPLES = 32  # fewer numbered titles could be levels or subjects


def infer_layout(sheet: DelimitedTable) -> TableLayout:
    for at, row in enumerate(sheet.head):
        titles = sheet.words(row)
        if sum(map(bool, titles)) < 2:
            continue
        titles[0] = titles[0].lstrip("#% ")
        headings = {heading(title) for title in titles[:60]}
        if {"wave", "status"} <= headings or "peak ms" in headings:
            raise NotSamples(sheet.path, "this is a table of marks, not of samples; import it as marks")
        if layout := _long(sheet, at, titles) or _rows(sheet, at, titles):
            if layout.first_row >= len(sheet.head):
                raise FileError(sheet.path, "the table has a header but no samples")
            return layout
        if _is_numbers(sheet, titles):
            break
    layout = infer_wide(sheet)
    return _long_in_disguise(sheet, layout) or layout


def _long(sheet: DelimitedTable, at: int, titles: list[str]) -> TableLayout | None:
    times = [k for k, title in enumerate(titles[:60]) if is_time(title)]
    amplitudes = [k for k, title in enumerate(titles[:60]) if _AMPLITUDE.fullmatch(heading(title))]
    if not len(times) == len(amplitudes) == 1 or sum(map(bool, titles)) < 3:
        return None
    below = [sheet.cells(row) for row in sheet.head[at + 1 : at + 4]]
    has_units = bool(below) and are_units(below[0])
    all_numbers = all(_is_numbers(sheet, cells) for cells in below[has_units:])
    if all_numbers and not any(role_by_title(title) for title in titles[:60]):
        return None
    row_roles = {at: "title", at + 1: "unit"} if has_units else {at: "title"}
    return _long_layout(sheet, titles, row_roles, times[0], amplitudes[0])


def _long_in_disguise(sheet: DelimitedTable, wide: TableLayout) -> TableLayout | None:
    """One column of samples beside columns of labels is a long table, whatever that column is called."""
    if set(wide.row_roles.values()) - {"unit"} != {"trace"} or len(wide.columns_with("time")) != 1:
        return None
    titles = sheet.words(sheet.head[wide.rows_with("trace")[0]])
    unclaimed = [k for k, title in enumerate(titles) if title and k not in wide.column_roles]
    if len(unclaimed) != 1 or set(wide.column_roles.values()) <= {"time", "ignored"}:
        return None
    if re.search(r"\d", titles[unclaimed[0]]):  # the title names a trace, as in S01_80dB
        return None
    row_roles = {at: "title" if role == "trace" else role for at, role in wide.row_roles.items()}
    return _long_layout(sheet, titles, row_roles, wide.columns_with("time")[0], unclaimed[0])


def _long_layout(
    sheet: DelimitedTable, titles: list[str], row_roles: dict[int, str], time: int, amplitude: int
) -> TableLayout:
    first_row = max(row_roles) + 1
    roles = {time: "time", amplitude: "amplitude"}
    for column, title in enumerate(titles):
        if heading(title) in _BUFFERS:
            roles[column] = _BUFFERS[heading(title)]
        elif title and heading(title) in _COUNTERS and column not in roles:
            roles[column] = "ignored"
    described = {k: title for k, title in enumerate(titles) if title and k not in roles}
    labels = _column_roles(sheet, first_row, described, last_name=len(titles))
    # Whatever is not understood or not kept may still be all that tells two traces apart.
    roles |= {column: "key" if role in (None, "ignored") else str(role) for column, role in labels.items()}
    return TableLayout(Orientation.LONG, first_row, 0, row_roles, dict(sorted(roles.items())))


def _rows(sheet: DelimitedTable, at: int, titles: list[str]) -> TableLayout | None:
    prefix, first, end = _numbered_run(sheet, titles)
    if end - first < _LEAST_TIMES:
        return _rows_past_the_titles(sheet, at, titles)
    labels = [*titles[:first], *titles[end:]]
    is_labelled = any(role_by_title(title) for title in labels[:_MOST_LABEL_COLUMNS])
    is_long_run = end - first >= _SURELY_SAMPLES
    if any(titles[end:]) and not is_long_run:
        return None
    if first and _is_numbers(sheet, titles[:first]) and titles[0]:
        return None
    if prefix not in _TIME_PREFIXES and not (is_long_run and (is_labelled or prefix == "sample")):
        return None
    if not first and not is_long_run:
        return None
    for column in range(min(max(first, 1), 3)):
        values = numbers_in(sheet, max(at + 1, len(sheet.head) - 40), column)[-12:]
        if is_time(titles[column]) and len(values) and (values[1:] > values[:-1]).all():
            return None
        are_fractions = bool((values % 1).any())
        is_tall = len(sheet.head) - at > _SURELY_SAMPLES
        if (
            is_tall
            and is_clock(values)
            and (are_fractions or not is_long_run)
            and not role_by_title(titles[1])
        ):
            return None
    described = {k: title for k, title in enumerate(titles) if k < first or (k >= end and title)}
    row_role = "time" if prefix in _TIME_PREFIXES else "title"
    return _rows_layout(sheet, at, row_role, first, described)


def _rows_past_the_titles(sheet: DelimitedTable, at: int, titles: list[str]) -> TableLayout | None:
    """Only the labels have titles, and each row goes on with its samples."""
    count = max(k for k, title in enumerate(titles) if title) + 1
    if count > _MOST_LABEL_COLUMNS or at + 1 == len(sheet.head):
        return None
    beyond = [cell for cell in sheet.cells(sheet.head[at + 1])[count:] if cell]
    if len(beyond) < _SURELY_SAMPLES or not _is_numbers(sheet, beyond):
        return None
    last = titles[count - 1]
    counts_samples = sheet.cells(sheet.head[at + 1])[count - 1] == str(len(beyond))
    if _SAMPLES_FOLLOW.fullmatch(heading(last)) and not counts_samples:
        count -= 1
    elif not role_by_title(last):
        return None
    if not any(map(role_by_title, titles[:count])):
        return None
    return _rows_layout(sheet, at, "title", count, dict(enumerate(titles[:count])))


def _rows_layout(
    sheet: DelimitedTable, at: int, row_role: str, first: int, titles: dict[int, str]
) -> TableLayout:
    has_polarity = any(column_role(title) == "polarity" for title in titles.values())
    starts = {k: "sweep_start" for k, title in titles.items() if has_polarity and heading(title) == "t0"}
    # A corner that says "time", or nothing, stands over the names.
    named = {
        k: "trace" if k < first and (is_time(title) or not title) else title for k, title in titles.items()
    }
    roles = _column_roles(sheet, at + 1, named, last_name=-1 if starts else first - 1) | starts
    for column in [k for k, role in roles.items() if starts and role is None]:
        # An unknown label that trials share may be a condition, and conditions must not be averaged together.
        cells = cells_in(sheet, at + 1, column)
        roles[column] = "key" if len(set(cells)) <= len(cells) / 2 else None
    column_roles = {column: role or "ignored" for column, role in roles.items()}
    return TableLayout(Orientation.ROWS, at + 1, first, {at: row_role}, column_roles)


def _column_roles(
    sheet: DelimitedTable, first_row: int, titles: dict[int, str], last_name: int
) -> dict[int, str | None]:
    """Where nothing else names the traces, the first unknown column does, up to the column `last_name`."""
    width = max(titles, default=0) + 1
    body = [padded(sheet.cells(row), width) for row in sheet.head[first_row : first_row + 40]]
    roles = label_roles({k: (title, [cells[k] for cells in body]) for k, title in titles.items()})
    if list(roles.values()).count("trace") > 1:  # an id beside a name adds nothing
        roles |= {k: None for k, title in titles.items() if heading(title) == "trace id"}
    if not {"trace", "subject", "step_ms"} & set(roles.values()):
        for column in [k for k, role in roles.items() if role in (None, "file") and k <= last_name][:1]:
            roles[column] = "trace"
    return roles


def _numbered_run(sheet: DelimitedTable, titles: list[str]) -> tuple[str, int, int]:
    """The prefix, start and end of the longest run of titles with rising numbers, such as t0, t1, t2."""
    best, start, before = ("", 0, 0), 0, None
    for column, title in enumerate(titles):
        numbered = numbered_title(title, sheet.value)
        if not (numbered and before and numbered[0] == before[0] and numbered[1] > before[1]):
            start = column
            if column > _MOST_LABEL_COLUMNS:
                break
        if numbered and column + 1 - start > best[2] - best[1]:
            best = numbered[0], start, column + 1
        before = numbered
    # A row of samples can rise for a while too, but then other numbers follow.
    rest = titles[best[2] : best[2] + 2]
    return ("", 0, 0) if any(numbered_title(title, sheet.value) for title in rest[:1]) else best


def _is_numbers(sheet: DelimitedTable, cells: list[str]) -> bool:
    return any(cells[:200]) and all(sheet.value(cell) is not None for cell in cells[:200])
