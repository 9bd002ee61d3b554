"""The tables of agreement, for export."""

from collections.abc import Sequence

from abrviewer.agreement.columns import COLUMNS, Row
from abrviewer.io.export.table import Table


def as_table(name: str, rows: Sequence[Row]) -> Table:
    columns = [COLUMNS[column] for column in (rows[0] if rows else ("n",))]
    return Table(name, columns, [[row[column.name] for column in columns] for row in rows], len(rows))
