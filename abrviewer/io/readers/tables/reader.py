"""One table, from its cells to its traces."""

from dataclasses import replace

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.tables.account import account_for_columns, account_for_rows
from abrviewer.io.readers.tables.inference import infer_layout
from abrviewer.io.readers.tables.layout import (
    EXPORT_ROLES,
    ROLES,
    Orientation,
    column_roles_for,
    row_roles_for,
)
from abrviewer.io.readers.tables.traces.long import read_long
from abrviewer.io.readers.tables.traces.reading import TableReading
from abrviewer.io.readers.tables.traces.rows import read_rows
from abrviewer.io.readers.tables.traces.wide import read_wide
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress

_READERS = {Orientation.COLUMNS: read_wide, Orientation.ROWS: read_rows, Orientation.LONG: read_long}


def read_table(table: DelimitedTable, parsed: ParsedFile, options: ReadOptions, progress: Progress) -> None:
    if table.notes:
        parsed.inferred["encoding"] = "; ".join(table.notes)
    layout = parsed.layout = options.layout or infer_layout(table)
    options = replace(
        options,
        time_unit=options.time_unit or layout.time_unit,
        amplitude_unit=options.amplitude_unit or layout.amplitude_unit,
        sampling_hz=options.sampling_hz or layout.sampling_hz,
    )
    reading = TableReading(table, layout, parsed, options, progress)
    _check_layout_fits(reading)
    try:
        _READERS[layout.orientation](reading)
    except FileError as error:
        # With no times to go by, the layout was a weak guess, and is likelier at fault than a cell is.
        is_weak = options.layout is None and layout.orientation is Orientation.COLUMNS
        if type(error) is FileError and is_weak and not layout.columns_with("time"):
            raise reading.not_understood(error.cause) from error
        raise
    account_for_rows(reading)
    account_for_columns(reading)


def _check_layout_fits(reading: TableReading) -> None:
    layout, head = reading.layout, reading.table.head
    if layout.first_row >= len(head):
        raise reading.not_understood(f"no samples start in row {layout.first_row + 1}")
    for row, role in layout.row_roles.items():
        if role != "ignored" and (row >= layout.first_row or role not in row_roles_for(layout.orientation)):
            raise reading.not_understood(f"row {row + 1} cannot be “{ROLES.get(role, role)}”")
        if row >= layout.first_row:
            raise reading.not_understood(f"row {row + 1} lies among the samples, and cannot be ignored")
    width = max(len(reading.table.cells(row)) for row in head[max(layout.first_row - 2, 0) :][:4])
    for column, role in layout.column_roles.items():
        if role not in (*column_roles_for(layout.orientation), *EXPORT_ROLES):
            raise reading.not_understood(f"column {column + 1} cannot be “{ROLES.get(role, role)}”")
        if column >= width and role != "ignored":
            raise reading.not_understood(f"there is no column {column + 1}")
    if layout.first_column >= width:
        raise reading.not_understood(f"there is no column {layout.first_column + 1}")
