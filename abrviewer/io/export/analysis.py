"""The table of a study analysis, with the choices that it rests on."""

from collections.abc import Mapping
from dataclasses import replace

from abrviewer.analysis.study.request import Page
from abrviewer.io.export.table import Table
from abrviewer.model.column import Column


def analysis_table(page: Page, basis: Mapping[str, object]) -> Table:
    """Each entry of `basis` becomes a column. A workbook explains every column by the page's remark."""
    meaning = f"{page.figure.title}. {page.remark}"
    columns = [replace(column, meaning=meaning) for column in page.definitions]
    columns += [Column(name, name.replace("_", " ").capitalize(), "", meaning) for name in basis]
    rows = [[*cells, *basis.values()] for cells in page.rows]
    return Table("analysis", columns, rows, len(rows))
