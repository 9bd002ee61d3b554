"""The `measures` table: ratios and intervals, a row per source and trace."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from abrviewer.analysis.measures.ratios import DERIVED_MEASURES, Measures
from abrviewer.analysis.measures.trace_columns import (
    CONDITIONS,
    IDENTITY,
    PROVENANCE,
    of_traces,
    source_column,
)
from abrviewer.io.export.table import Cells, Selection, Table
from abrviewer.model.column import Column, by_name


class _Block:
    """All that is exported for one source."""

    def __init__(self, selection: Selection, source: str) -> None:
        self.source, self.positions = source, np.flatnonzero(selection.sources[source])
        self.traces = [selection.traces[position] for position in self.positions.tolist()]
        self.marks = Measures.of_source(selection.project, source, fitted=False)
        self.fits = Measures.of_source(selection.project, source, fitted=True)

    def missing(self) -> list[str]:
        needs: list[list[str]] = [[] for _ in self.traces]
        for measure in DERIVED_MEASURES:
            for row in np.flatnonzero(~np.isfinite(self.marks[measure.name][self.positions])).tolist():
                needs[row].append(f"{measure.name} needs {measure.needs}")
        return ["; ".join(of_trace) for of_trace in needs]


def _from_marks(measure: Column[Measures]) -> Column[_Block]:
    return measure.reading(lambda block: block.marks[measure.name][block.positions])


def _from_fits(name: str) -> Column[_Block]:
    measure = by_name(DERIVED_MEASURES)[name]
    return replace(
        measure.reading(lambda block: block.fits[name][block.positions]),
        name=f"fit_{name}",
        heading=f"Fitted {measure.heading}",
        meaning=f"{name}, from the Gaussians, whose heights count from their floor.",
    )


_COLUMNS: Sequence[Column[_Block]] = (
    *of_traces(*IDENTITY),
    source_column(lambda block: [block.source for _ in block.traces]),
    *map(_from_marks, DERIVED_MEASURES),
    *map(_from_fits, ("sp_ap_amplitude_ratio", "sp_ap_area_ratio", "i_v_ms", "v_i_ratio", "interaural_v_ms")),
    Column("missing", "Missing", "", "What the empty measures from marks would need.", _Block.missing),
    *of_traces(*CONDITIONS),
    *map(_from_fits, ("i_iii_ms", "iii_v_ms")),
    *of_traces(*PROVENANCE),
)


def measures_table(selection: Selection) -> Table:
    return Table("measures", _COLUMNS, _rows(selection), selection.review_count)


def _rows(selection: Selection) -> Iterator[Cells]:
    for source in selection.sources:
        block = _Block(selection, source)
        yield from zip(*(column.exported(block) for column in _COLUMNS), strict=True)
