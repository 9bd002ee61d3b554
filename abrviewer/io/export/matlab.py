"""A MAT-file with a struct of columns per table, ready for `struct2table`."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from abrviewer.io.export.table import Cells, Table
from abrviewer.model.progress import Progress
from abrviewer.model.protocol import Protocol


def write_mat(path: Path, tables: Sequence[Table], protocol: Protocol, progress: Progress) -> None:
    from scipy.io import savemat

    variables: dict[str, object] = {"protocol": protocol.stating_all().to_toml()}
    for table in tables:
        rows = []
        for row in table.rows:
            rows.append(row)
            if not len(rows) % 5000:
                progress(min(len(rows), table.count), table.count)
        struct = {}
        for k, title in enumerate(table.columns):
            name = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W+", "_", title, flags=re.ASCII).strip("_"))[:55]
            struct[f"{name}_{k}" if name in struct else name] = _column([row[k] for row in rows])
        variables[table.name] = struct
    with path.open("wb") as file:
        savemat(file, variables, long_field_names=True, do_compression=True, oned_as="column")


def _column(cells: Cells) -> np.ndarray:
    if any(isinstance(cell, str) for cell in cells):
        return np.array(["" if cell is None else str(cell) for cell in cells], object)
    return np.array(cells, float)
