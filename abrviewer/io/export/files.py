"""Writing tables in the format that a file's name asks for. A failure leaves existing files as they were."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from abrviewer.io.export.delimited import write_csv
from abrviewer.io.export.fragile_codes import warning_about
from abrviewer.io.export.mat_elements import TooLarge
from abrviewer.io.export.matlab import write_mat
from abrviewer.io.export.table import Table
from abrviewer.io.export.xlsx import MAX_COLUMNS, MAX_ROWS, write_xlsx
from abrviewer.io.files import replacing
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.protocol import Protocol

TABLE_KINDS = {".xlsx": "Excel workbook", ".csv": "CSV", ".mat": "MATLAB file"}
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}


class Written(NamedTuple):
    paths: list[Path]
    warning: str  # of codes that a spreadsheet would change; empty if there are none


def targets(path: Path, names: Sequence[str]) -> list[Path]:
    """A text file holds one table, so several tables get a file each."""
    if len(names) == 1 or path.suffix.lower() not in _DELIMITERS:
        return [path]
    return [path.with_stem(f"{path.stem}-{name}") for name in names]


def write_tables(
    path: Path,
    tables: Sequence[Table],
    protocol: Protocol,
    progress: Progress = silent,
    decimal_comma: bool = False,
) -> Written:
    """`decimal_comma` is for text files; a CSV file then has semicolons between its cells."""
    suffix, paths = path.suffix.lower(), targets(path, [table.name for table in tables])
    if suffix not in (*_DELIMITERS, ".xlsx", ".mat"):
        raise FileError(path, "the name of an export must end in .csv, .tsv, .xlsx or .mat")
    if decimal_comma and suffix not in _DELIMITERS:
        raise FileError(
            path, f"decimal commas are for .csv and .tsv; a {suffix} file reads the same in every country"
        )
    for table in tables:
        if suffix == ".xlsx" and (table.count >= MAX_ROWS or len(table.columns) > MAX_COLUMNS):
            raise FileError(path, f"the table {table.name} is too large for a sheet; export it as CSV")
    codes: set[str] = set()
    with ExitStack() as stack:
        temporaries = [stack.enter_context(replacing(each)) for each in paths]
        if suffix in _DELIMITERS:
            delimiter = ";" if decimal_comma and suffix == ".csv" else _DELIMITERS[suffix]
            for temporary, table in zip(temporaries, tables, strict=True):
                codes |= write_csv(temporary, table, progress, delimiter, decimal_comma)
        elif suffix == ".xlsx":
            write_xlsx(temporaries[0], tables, protocol, progress)
        else:
            try:
                write_mat(temporaries[0], tables, protocol, progress)
            except TooLarge as error:
                raise FileError(path, "a table is too large for a MAT-file; export it as CSV") from error
    return Written(paths, warning_about(sorted(codes)))
