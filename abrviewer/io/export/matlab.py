"""A MAT-file with a struct of columns per table, ready for `struct2table`."""

import re
from collections.abc import Sequence
from pathlib import Path

from abrviewer.io.export import mat_elements
from abrviewer.io.export.table import Cells, Table
from abrviewer.model.progress import Progress
from abrviewer.model.protocol import Protocol

_ROWS_PER_PROGRESS = 5000
_LONGEST_NAME = 55  # of MATLAB's 63, which leaves room for a number that tells twins apart


def write_mat(path: Path, tables: Sequence[Table], protocol: Protocol, progress: Progress) -> None:
    variables = [mat_elements.text_array(protocol.stating_all().to_toml(), "protocol")]
    for table in tables:
        rows = []
        for row in table.rows:
            rows.append(row)
            if not len(rows) % _ROWS_PER_PROGRESS:
                progress(min(len(rows), table.count), table.count)
        struct = {}
        for k, title in enumerate(table.columns):
            name = _field_name(title)
            struct[f"{name}_{k}" if name in struct else name] = _column([row[k] for row in rows])
        variables.append(mat_elements.struct_array(struct, _field_name(table.name)))
    with path.open("wb") as file:
        file.write(mat_elements.HEADER)
        file.writelines(map(mat_elements.compressed, variables))


def _field_name(title: str) -> str:
    """MATLAB takes letters, digits and underscores, with a letter first."""
    plain = re.sub(r"\W+", "_", title, flags=re.ASCII).strip("_")
    return re.sub(r"^(?![A-Za-z])", "x", plain)[:_LONGEST_NAME]


def _column(cells: Cells) -> bytes:
    if any(isinstance(cell, str) for cell in cells):
        return mat_elements.text_column(["" if cell is None else str(cell) for cell in cells])
    return mat_elements.number_column(cells)
