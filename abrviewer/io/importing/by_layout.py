"""Reading a file by a saved layout, and finding the remembered layout that is for a file."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.cells.workbook import open_sheet
from abrviewer.io.importing.name_pattern import facts_by_pattern, named_by_pattern
from abrviewer.io.importing.saved_layouts import SavedLayout, kind_of_name
from abrviewer.io.readers.dispatch import format_of, read_file
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress, silent


def cells_of(path: Path, encoding: str | None) -> DelimitedTable | None:
    """Only a plain table has cells that a layout can describe."""
    with suppress(FileError):
        if format_of(path) is None:
            return open_sheet(path, encoding)
    return None


def read_by_layout(
    path: Path, options: ReadOptions, layout: SavedLayout, progress: Progress = silent
) -> ParsedFile:
    """A table of another kind is refused, since the layout would take its labels for the wrong thing."""
    table = cells_of(path, options.encoding) if layout.table else None
    if table and not layout.fits(table):
        raise FileError(
            path, "its headings do not fit the layout; import it on its own, or with a layout of its own"
        )
    parsed = read_file(
        path, dataclasses.replace(options, layout=layout.table) if table else options, progress
    )
    return named_by_pattern(parsed, layout.names)


def recognised_layout(
    path: Path, parsed: ParsedFile | None, remembered: Sequence[SavedLayout], encoding: str | None
) -> SavedLayout | None:
    """The first that is for this file. `parsed` is what the file gives with no layout, if it can be read."""
    table = cells_of(path, encoding) if any(layout.table for layout in remembered) else None
    for layout in remembered:
        if table and layout.recognises(table, understood=parsed is not None):
            return layout if follows_names(layout, path) else SavedLayout(layout.table, "", layout.headings)
        by_name = parsed and layout.names and not layout.table and follows_names(layout, path)
        if parsed and by_name and layout.kind_of_name == kind_of_name(layout.names, path, parsed.format):
            return layout
    return None


def follows_names(layout: SavedLayout, path: Path) -> bool:
    try:
        return not layout.names or facts_by_pattern(layout.names, path) is not None
    except FileError:
        return False
