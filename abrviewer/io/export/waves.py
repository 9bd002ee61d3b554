"""The `waves` table: a row per trace, source and wave; or, if wide, per trace and source."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from abrviewer.analysis.measures.review_block import ReviewBlock
from abrviewer.analysis.measures.trace_columns import (
    CONDITIONS,
    IDENTITY,
    PROVENANCE,
    of_traces,
    source_column,
)
from abrviewer.analysis.measures.wave_columns import (
    DETECTION,
    IN_BULK,
    MARKS_AND_FITS,
    NOTE,
    PROBABILITY,
    REVIEW,
    VERDICT_AND_KNOTS,
    WAVE,
)
from abrviewer.io.export.table import Cells, Selection, Table
from abrviewer.model.column import Column
from abrviewer.model.waves import WAVES, Ints, Wave


class _Block(ReviewBlock):
    """With the traces as the export may show them."""

    def __init__(self, selection: Selection, source: str, positions: Ints) -> None:
        super().__init__(selection.project, source, positions)
        self.traces = [selection.traces[position] for position in positions.tolist()]
        self.anonymous = selection.anonymous
        self._cells: dict[str, list[Any]] = {}

    def cells(self, column: Column) -> list[Any]:
        """Kept, since the wide table asks once for each wave."""
        if column.name not in self._cells:
            self._cells[column.name] = column.exported(self)
        return self._cells[column.name]


def _notes(block: _Block) -> list[str]:
    return ["" if block.anonymous else note for note in NOTE.read(block)]


def _on_each_waves_row(*columns: Column) -> list[Column[_Block]]:
    """Repeats a trace's values for the long table."""

    def repeated(column: Column) -> Column[_Block]:
        return column.reading(lambda block: [cell for cell in block.cells(column) for _ in WAVES])

    return [repeated(column) for column in columns]


def _side_by_side(*columns: Column) -> list[Column[_Block]]:
    """Gives each wave columns of its own for the wide table."""

    def of_wave(column: Column, wave: Wave) -> Column[_Block]:
        return replace(
            column,
            name=f"{wave.name}_{column.name}",
            heading=f"{wave.name}: {column.heading}",
            meaning=f"{wave.name}: {column.meaning}",
            value=lambda block: block.cells(column)[wave :: len(WAVES)],
        )

    return [of_wave(column, wave) for wave in WAVES for column in columns]


_WHOSE: Sequence[Column] = (
    *of_traces(*IDENTITY),
    source_column(lambda block: [block.source for _ in block.traces]),
)
_CIRCUMSTANCES: Sequence[Column] = (*REVIEW, NOTE.reading(_notes), *of_traces(*CONDITIONS))
# In both forms, new columns go last.
_LONG: Sequence[Column] = (
    *_on_each_waves_row(*_WHOSE),
    WAVE,
    *MARKS_AND_FITS,
    *_on_each_waves_row(*_CIRCUMSTANCES, *DETECTION),
    *VERDICT_AND_KNOTS,
    *_on_each_waves_row(*of_traces(*PROVENANCE)),
    PROBABILITY,
    IN_BULK,
)
_WIDE: Sequence[Column] = (
    *_WHOSE,
    *_CIRCUMSTANCES,
    *_side_by_side(*MARKS_AND_FITS),
    *_side_by_side(*VERDICT_AND_KNOTS),
    *DETECTION,
    *of_traces(*PROVENANCE),
    *_side_by_side(PROBABILITY),
    *_side_by_side(IN_BULK),
)


def waves_table(selection: Selection) -> Table:
    return Table("waves", _LONG, _rows(selection, _LONG, len(WAVES)), len(WAVES) * selection.review_count)


def wide_waves_table(selection: Selection) -> Table:
    return Table("waves", _WIDE, _rows(selection, _WIDE, 1), selection.review_count)


def _rows(selection: Selection, columns: Sequence[Column], rows_per_review: int) -> Iterator[Cells]:
    """Computed source by source, and given out trace by trace."""
    for positions in selection.blocks():
        by_trace: dict[int, list[Cells]] = {position: [] for position in positions.tolist()}
        for source, is_exported in selection.sources.items():
            block = _Block(selection, source, positions[is_exported[positions]])
            rows = list(zip(*(column.exported(block) for column in columns), strict=True))
            for index, position in enumerate(block.positions.tolist()):
                by_trace[position] += rows[index * rows_per_review : (index + 1) * rows_per_review]
        for rows_of_trace in by_trace.values():
            yield from rows_of_trace
