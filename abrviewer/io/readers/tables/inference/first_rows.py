"""What the first rows of a table show of its columns."""

import math

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.model.waves import Floats

SEARCHED_COLUMNS = 60  # in which a title such as "Time" is looked for
JUDGED_CELLS = 200  # of one row, which speak for the rest of it
_EVEN_WITHIN = 0.35  # of the median step
_EVEN_SHARE = 0.7  # of the steps


def numbers_in(table: DelimitedTable, first_row: int, column: int) -> Floats:
    """The numbers of one column in the first rows of the table."""
    values = (table.value(cell) for cell in cells_in(table, first_row, column))
    return np.array([value for value in values if value is not None and math.isfinite(value)])


def is_clock(values: Floats) -> bool:
    """Rising in steps that are mostly even. Whether they all are is checked when the times are read."""
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        if not len(steps) or not (steps > 0).all():
            return False
        return bool(np.mean(np.abs(steps / np.median(steps) - 1) < _EVEN_WITHIN) > _EVEN_SHARE)


def cells_in(table: DelimitedTable, first_row: int, column: int) -> list[str]:
    cells = []
    for row in table.head[first_row:]:
        # Splitting thousands of cells to get at the first would take longer than reading them.
        parts = table.cells(row) if '"' in row.text else row.text.split(table.delimiter, column + 1)
        cells.append(parts[column].strip() if column < len(parts) else "")
    return cells


def are_numbers(table: DelimitedTable, cells: list[str]) -> bool:
    return any(cells[:JUDGED_CELLS]) and all(table.value(cell) is not None for cell in cells[:JUDGED_CELLS])
