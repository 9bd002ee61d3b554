"""Telling the three layouts of a table of samples apart."""

import re
import unicodedata

from abrviewer.io.readers.found import Found, NotSamples, ReadOptions
from abrviewer.io.readers.naming import column_role, heading
from abrviewer.io.readers.stacked import first_time_heading, read_long, read_rows
from abrviewer.io.readers.units import amplitude_unit_in, time_unit_in
from abrviewer.io.readers.wide import is_time, read_wide
from abrviewer.io.sheet import Sheet
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress

_AMPLITUDE = re.compile(
    r"(?:(?:amplitude|amp|voltage|value|potential|signal|response|y)(?: ?[umn]?v)?|[umn]?v)"
)


def read_table(sheet: Sheet, found: Found, options: ReadOptions, progress: Progress) -> None:
    if sheet.notes:
        found.inferred["encoding"] = "; ".join(sheet.notes)
    for at, row in enumerate(sheet.head):
        titles = sheet.words(row)
        titles[0] = titles[0].lstrip("#% ") if titles else ""
        filled = [title for title in titles if title]
        if len(filled) < 2:
            continue
        roles = {column_role(title) for title in titles[:60]}
        if {"wave", "status"} <= set(map(heading, titles[:60])) or "peak ms" in map(heading, titles[:60]):
            raise NotSamples(sheet.path, "this is a table of marks, not of samples; import it as marks")
        below = [sheet.cells(later) for later in sheet.head[at + 1 : at + 4]]
        times = [k for k, title in enumerate(titles[:60]) if is_time(title)]
        amplitudes = [k for k, title in enumerate(titles[:60]) if _AMPLITUDE.fullmatch(heading(title))]
        if (
            len(times) == len(amplitudes) == 1
            and len(filled) > 2
            and (roles - {None} or not _numeric(sheet, below))
        ):
            return read_long(sheet, at, titles, (times[0], amplitudes[0]), found, options, progress)
        timed = any(_numeric(sheet, [cells[k : k + 1] for cells in below[-2:]]) for k in times)
        headless = _numeric(sheet, [titles]) and bool(titles[0])
        if not (timed or headless) and (first := first_time_heading(sheet, titles)) is not None:
            return read_rows(sheet, at, titles, first, found, options, progress)
        if headless:
            return read_wide(sheet, at, [""] * len(titles), found, options, progress)
        if below and _is_units(below[0]):
            named = zip(titles, below[0] + [""] * len(titles), strict=False)
            titles = [
                f"{title} ({unit.strip('()[]')})" if unit.strip("-") else title for title, unit in named
            ]
            return read_wide(sheet, at + 2, titles, found, options, progress)
        # A faulty cell in the first row must be reported, not make that row the header.
        if below and (_numeric(sheet, below[:1]) or (times and _holds_number(sheet, below[0]))):
            return read_wide(sheet, at + 1, titles, found, options, progress)
        if times and not below:
            raise FileError(sheet.path, "the table has a header but no samples")
    raise FileError(
        sheet.path, "no samples were found: expected a time column and a column of numbers per trace"
    )


def _numeric(sheet: Sheet, rows: list[list[str]]) -> bool:
    values = [sheet.value(cell) for cells in rows for cell in cells[:200]]
    return None not in values and any(value == value for value in values)


def _holds_number(sheet: Sheet, cells: list[str]) -> bool:
    return any(_numeric(sheet, [[unicodedata.normalize("NFKC", cell)]]) for cell in cells[:200])


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:200] if cell.strip("-")]
    return bool(filled) and all(
        re.fullmatch(r"[(\[]?[^\W\d_]{1,12}[)\]]?", cell) and (time_unit_in(cell) or amplitude_unit_in(cell))
        for cell in filled
    )
