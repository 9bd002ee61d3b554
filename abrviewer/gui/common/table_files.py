"""Writing tables from any part of the window, in the format that the user chose."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from abrviewer.gui.common import prompts
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.export.files import TABLE_KINDS, Written, targets, write_tables
from abrviewer.io.export.table import Table
from abrviewer.model.errors import Cancelled
from abrviewer.model.progress import Progress


class TableFormat(NamedTuple):
    name: str
    suffix: str
    decimal_comma: bool = False


WORKBOOK = TableFormat("Excel workbook, for spreadsheets in any language", ".xlsx")
POINT_CSV = TableFormat("CSV with decimal points, for R and Python", ".csv")
COMMA_CSV = TableFormat("CSV with decimal commas and semicolons", ".csv", decimal_comma=True)
TABLE_FORMATS = (WORKBOOK, POINT_CSV, COMMA_CSV, TableFormat("MATLAB or Octave file", ".mat"))


def ask_path(session: ReviewSession, stem: str, names: Sequence[str], table_format: TableFormat) -> Path:
    """`names` are the tables', which may each need a file."""
    window, suffix = session.window, table_format.suffix
    path = prompts.save_path(window, "Export tables", stem, {suffix: TABLE_KINDS[suffix]})
    if path is None or not prompts.may_replace(window, [p for p in targets(path, names) if p != path]):
        raise Cancelled
    return path


def save_tables(
    session: ReviewSession, path: Path, make_tables: Callable[[], Sequence[Table]], table_format: TableFormat
) -> None:
    """A table's rows can be read only once, so `make_tables` is called again if a workbook is wanted too."""

    def write(progress: Progress) -> Written:
        protocol = session.project.settings.protocol
        return write_tables(path, make_tables(), protocol, progress, table_format.decimal_comma)

    written = session.jobs.run("Exporting", write)
    names = ", ".join(each.name for each in written.paths)
    session.events.hinted.emit(f"Wrote {names} in {path.parent}")
    workbook = path.with_suffix(WORKBOOK.suffix)
    if (
        written.warning
        and prompts.ask(session.window, f"Wrote {names}.\n\n{written.warning}", "Write a workbook too")
        and prompts.may_replace(session.window, [workbook])
    ):
        save_tables(session, workbook, make_tables, WORKBOOK)
