"""Choosing a reader by what a file holds, whatever it is called."""

from pathlib import Path

from abrviewer.io.readers.found import Found, ReadOptions
from abrviewer.io.readers.tables import read_table
from abrviewer.io.workbook import open_sheet
from abrviewer.model.progress import Progress, silent


def read_file(path: Path, options: ReadOptions | None = None, progress: Progress = silent) -> Found:
    options = options or ReadOptions()
    found = Found(path, "table")
    read_table(open_sheet(path, options.encoding), found, options, progress)
    return found
