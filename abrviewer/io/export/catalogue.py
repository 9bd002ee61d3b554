"""The tables that can be exported, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from abrviewer.io.export.curves import curves_table
from abrviewer.io.export.decisions import decisions_table
from abrviewer.io.export.growth import growth_table
from abrviewer.io.export.measures import measures_table
from abrviewer.io.export.privacy import chosen_covariates
from abrviewer.io.export.samples import traces_table, wide_traces_table
from abrviewer.io.export.subjects import subjects_table
from abrviewer.io.export.table import Selection, Table
from abrviewer.io.export.thresholds import thresholds_table
from abrviewer.io.export.waves import waves_table, wide_waves_table
from abrviewer.model.errors import AbrError


@dataclass(frozen=True)
class TableKind:
    make: Callable[[Selection], Table]
    purpose: str
    make_wide: Callable[[Selection], Table] | None = None
    in_chosen_order: bool = False  # so it need not be sorted to hide the order of import


TABLES = {
    "waves": TableKind(waves_table, "marks and fits of each wave", wide_waves_table, in_chosen_order=True),
    "traces": TableKind(traces_table, "raw samples", wide_traces_table, in_chosen_order=True),
    "measures": TableKind(measures_table, "ratios and intervals"),
    "growth": TableKind(growth_table, "slopes against level, from marks"),
    "fit_growth": TableKind(partial(growth_table, fitted=True), "slopes against level, from fits"),
    "thresholds": TableKind(thresholds_table, "the threshold of each level series"),
    "decisions": TableKind(decisions_table, "disputes, and who decided them"),
    "subjects": TableKind(subjects_table, "covariates of each ear and visit"),
    "curves": TableKind(curves_table, "fitted curves and their components", in_chosen_order=True),
}


def make_table(name: str, selection: Selection, wide: bool = False) -> Table:
    """`wide` changes the tables that have a wide form."""
    if name not in TABLES:
        raise AbrError(f"There is no table “{name}”. The tables are: {', '.join(TABLES)}.")
    chosen_covariates(selection.project, selection.covariates or ())  # a misspelt name fails for any table
    kind = TABLES[name]
    table = kind.make_wide(selection) if wide and kind.make_wide else kind.make(selection)
    if selection.anonymous and not kind.in_chosen_order:
        code = table.columns.index("subject" if "subject" in table.columns else "trace")
        return replace(table, rows=sorted(table.rows, key=lambda row: row[code]))
    return table
