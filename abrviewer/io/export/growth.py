"""The `growth` and `fit_growth` tables: a row per source, level series and wave."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.measures.growth import Growth, growth_of
from abrviewer.analysis.measures.growth_columns import GROWTH_COLUMNS
from abrviewer.analysis.measures.trace_columns import (
    EAR,
    SERIES_CONDITIONS,
    SUBJECT,
    VISIT,
    of_trace,
    source_column,
)
from abrviewer.io.export.table import Selection, Table, table_of
from abrviewer.model.column import Column
from abrviewer.model.trace import Trace


class _Row(NamedTuple):
    trace: Trace  # at the series' highest level
    source: str
    growth: Growth


_COLUMNS: Sequence[Column[_Row]] = (
    *of_trace(SUBJECT, EAR),
    source_column(attrgetter("source")),
    *(column.of(attrgetter("growth")) for column in GROWTH_COLUMNS),
    *of_trace(*SERIES_CONDITIONS, VISIT),
)


def growth_table(selection: Selection, fitted: bool = False) -> Table:
    rows = (
        _Row(selection.traces[growth.series[0]], source, growth)
        for source, is_exported in selection.sources.items()
        for growth in growth_of(selection.project, source, fitted, np.flatnonzero(is_exported))
    )
    return table_of("fit_growth" if fitted else "growth", _COLUMNS, rows)
