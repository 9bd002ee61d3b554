"""Telling the user what each row and column of a table was taken as."""

from abrviewer.io.cells.delimited import padded
from abrviewer.io.readers.tables.layout import ROLES, Orientation
from abrviewer.io.readers.tables.traces.reading import TableReading

_MOST_NAMED = 12  # rows or columns in one line of the account


def account_for_rows(reading: TableReading) -> None:
    """Lines are given by number alone, since those above a table often name the patient."""
    unused = []
    for at, row in enumerate(reading.table.head[: reading.layout.first_row]):
        role = reading.layout.row_roles.get(at, "ignored")
        if role == "ignored":
            unused.append(str(row.line))
        else:
            reading.parsed.use(f"line {row.line}", ROLES[role])
    if unused:
        reading.parsed.leave_out(_listed("line", unused), "above the samples")


def account_for_columns(reading: TableReading) -> None:
    layout = reading.layout
    width = max([layout.first_column, *(column + 1 for column in layout.column_roles)])
    titles = padded(reading.header("title", "trace") or reading.header("time"), width)
    unused = []
    for column in sorted({*range(layout.first_column), *layout.column_roles}):
        role = layout.column_roles.get(column, "ignored")
        name = f"“{titles[column][:40]}”" if titles[column] else str(column + 1)
        if role == "ignored":
            unused.append(name)
        else:
            reading.parsed.use(f"column {name}", ROLES.get(role, role.replace("_", " ")))
    if unused:
        reading.parsed.leave_out(_listed("column", unused))
    count = len(reading.parsed.traces)
    part = "the other columns" if layout.orientation is Orientation.COLUMNS else "the other rows"
    reading.parsed.use(part, "1 trace" if count == 1 else f"{count:,} traces")


def _listed(noun: str, names: list[str]) -> str:
    if len(names) == 1:
        return f"{noun} {names[0]}"
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{noun}s {', '.join(names[:_MOST_NAMED])}{more}"
