"""The tables that can be exported, by name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from abrviewer.io.export.decisions import decisions_table
from abrviewer.io.export.derived import (
    growth_table,
    measures_table,
    subjects_table,
)
from abrviewer.io.export.samples import curves_table, traces_table, wide_traces_table
from abrviewer.io.export.subjects import chosen_covariates
from abrviewer.io.export.table import Selection, Table
from abrviewer.io.export.thresholds import thresholds_table
from abrviewer.io.export.waves import waves_table, wide_waves_table
from abrviewer.model.errors import AbrError

TABLES: dict[str, tuple[Callable[[Selection], Table], str]] = {
    "waves": (waves_table, "marks and fits of each wave"),
    "traces": (traces_table, "raw samples"),
    "measures": (measures_table, "ratios and intervals"),
    "growth": (growth_table, "slopes against level, from marks"),
    "fit_growth": (partial(growth_table, fitted=True), "slopes against level, from fits"),
    "thresholds": (thresholds_table, "the threshold of each level series"),
    "decisions": (decisions_table, "disputes, and who decided them"),
    "subjects": (subjects_table, "covariates of each ear and visit"),
    "curves": (curves_table, "fitted curves and their components"),
}
_WIDE = {"waves": wide_waves_table, "traces": wide_traces_table}
_IN_CHOSEN_ORDER = ("waves", "traces", "curves")


def make_table(name: str, selection: Selection, wide: bool = False) -> Table:
    """`wide` changes the tables that have a wide form."""
    if name not in TABLES:
        raise AbrError(f"There is no table “{name}”. The tables are: {', '.join(TABLES)}.")
    chosen_covariates(selection.project, selection.covariates or ())  # a misspelt name fails for any table
    table = _WIDE[name](selection) if wide and name in _WIDE else TABLES[name][0](selection)
    if selection.anonymous and name not in _IN_CHOSEN_ORDER:
        code = list(table.columns).index("subject" if "subject" in table.columns else "trace")
        return replace(table, rows=sorted(table.rows, key=lambda row: row[code]))
    return table
