"""From cells to a layout. Only the first rows are looked at, and no trace is made."""

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.parsed_file import NotSamples
from abrviewer.io.readers.tables.inference.first_rows import SEARCHED_COLUMNS, are_numbers
from abrviewer.io.readers.tables.inference.long import (
    infer_long,
    long_instead_of_wide,
)
from abrviewer.io.readers.tables.inference.rows import (
    infer_rows,
)
from abrviewer.io.readers.tables.inference.wide import infer_wide
from abrviewer.io.readers.tables.layout import TableLayout
from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError


def infer_layout(table: DelimitedTable) -> TableLayout:
    for at, row in enumerate(table.head):
        titles = table.words(row)
        if sum(map(bool, titles)) <= 1:
            continue
        titles[0] = titles[0].lstrip("#% ")
        headings = {heading(title) for title in titles[:SEARCHED_COLUMNS]}
        if {"wave", "status"} <= headings or "peak ms" in headings:
            raise NotSamples(table.path, "this is a table of marks, not of samples; import it as marks")
        if layout := infer_long(table, at, titles) or infer_rows(table, at, titles):
            if layout.first_row >= len(table.head):
                raise FileError(table.path, "the table has a header but no samples")
            return layout
        if are_numbers(table, titles):
            break
    layout = infer_wide(table)
    return long_instead_of_wide(table, layout) or layout
