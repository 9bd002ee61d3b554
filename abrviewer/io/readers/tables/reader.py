"""Reading a table goes one way: cells, a layout, traces, and an account of what became of each part."""

from dataclasses import replace

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.tables.inference import infer_layout
from abrviewer.io.readers.tables.layout import (
    EXPORT_ROLES,
    ROLES,
    Orientation,
    column_roles_for,
    row_roles_for,
)
from abrviewer.io.readers.tables.reading import TableReading, padded
from abrviewer.io.readers.tables.stacked import read_long, read_rows
from abrviewer.io.readers.tables.wide import read_wide
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress

_READERS = {Orientation.COLUMNS: read_wide, Orientation.ROWS: read_rows, Orientation.LONG: read_long}
_MOST_NAMED = 12  # rows or columns in one line of the account


def read_table(sheet: DelimitedTable, found: ParsedFile, options: ReadOptions, progress: Progress) -> None:
    if sheet.notes:
        found.inferred["encoding"] = "; ".join(sheet.notes)
    layout = found.layout = options.layout or infer_layout(sheet)
    options = replace(
        options,
        time_unit=options.time_unit or layout.time_unit,
        amplitude_unit=options.amplitude_unit or layout.amplitude_unit,
        sampling_hz=options.sampling_hz or layout.sampling_hz,
    )
    table = TableReading(sheet, layout, found, options, progress)
    _check_fit(table)
    try:
        _READERS[layout.orientation](table)
    except FileError as error:
        # With no times to go by, the layout was a weak guess, and is likelier at fault than a cell is.
        is_weak = options.layout is None and layout.orientation is Orientation.COLUMNS
        if type(error) is FileError and is_weak and not layout.columns_with("time"):
            raise table.not_understood(error.cause) from error
        raise
    _account_for_rows(table)
    _account_for_columns(table)


def _check_fit(table: TableReading) -> None:
    layout, head = table.layout, table.sheet.head
    if layout.first_row >= len(head):
        raise table.not_understood(f"no samples start in row {layout.first_row + 1}")
    for row, role in layout.row_roles.items():
        if role != "ignored" and (row >= layout.first_row or role not in row_roles_for(layout.orientation)):
            raise table.not_understood(f"row {row + 1} cannot be “{ROLES.get(role, role)}”")
        if row >= layout.first_row:
            raise table.not_understood(f"row {row + 1} lies among the samples, and cannot be ignored")
    width = max(len(table.sheet.cells(row)) for row in head[max(layout.first_row - 2, 0) :][:4])
    for column, role in layout.column_roles.items():
        if role not in (*column_roles_for(layout.orientation), *EXPORT_ROLES):
            raise table.not_understood(f"column {column + 1} cannot be “{ROLES.get(role, role)}”")
        if column >= width and role != "ignored":
            raise table.not_understood(f"there is no column {column + 1}")
    if layout.first_column >= width:
        raise table.not_understood(f"there is no column {layout.first_column + 1}")


def _account_for_rows(table: TableReading) -> None:
    """Lines are given by number alone, since those above a table often name the patient."""
    unused = []
    for at, row in enumerate(table.sheet.head[: table.layout.first_row]):
        role = table.layout.row_roles.get(at, "ignored")
        if role == "ignored":
            unused.append(str(row.line))
        else:
            table.found.use(f"line {row.line}", ROLES[role])
    if unused:
        table.found.leave_out(_listed("line", unused), "above the samples")


def _account_for_columns(table: TableReading) -> None:
    layout = table.layout
    width = max([layout.first_column, *(column + 1 for column in layout.column_roles)])
    titles = padded(table.header("title", "trace") or table.header("time"), width)
    unused = []
    for column in sorted({*range(layout.first_column), *layout.column_roles}):
        role = layout.column_roles.get(column, "ignored")
        name = f"“{titles[column][:40]}”" if titles[column] else str(column + 1)
        if role == "ignored":
            unused.append(name)
        else:
            table.found.use(f"column {name}", ROLES.get(role, role.replace("_", " ")))
    if unused:
        table.found.leave_out(_listed("column", unused))
    count = len(table.found.traces)
    part = "the other columns" if layout.orientation is Orientation.COLUMNS else "the other rows"
    table.found.use(part, "1 trace" if count == 1 else f"{count:,} traces")


def _listed(noun: str, names: list[str]) -> str:
    if len(names) == 1:
        return f"{noun} {names[0]}"
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{noun}s {', '.join(names[:_MOST_NAMED])}{more}"
