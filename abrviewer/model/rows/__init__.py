"""Annotations and results as rows of NumPy tables, so that a large study stays small and quick.

Rows hold record times and the polarity as recorded. That is why a change of delay or polarity
cannot move a mark: it changes only how rows are read.
"""

from abrviewer.model.rows.annotations import pack_annotations, unpack_annotations
from abrviewer.model.rows.layout import (
    ANNOTATION,
    DETECTION_COLUMNS,
    KNOT_LEVELS,
    KNOT_TIMES,
    RESULT,
    SET_KNOT_LEVELS,
    SET_KNOT_TIMES,
    Rows,
    blank,
    columns_of,
)
from abrviewer.model.rows.record_time import TIMES, convert, shifted
from abrviewer.model.rows.results import (
    floors_under_waves,
    of_own_fit,
    own_fits,
    pack_results,
    unpack_results,
)

__all__ = [
    "ANNOTATION",
    "DETECTION_COLUMNS",
    "KNOT_LEVELS",
    "KNOT_TIMES",
    "RESULT",
    "SET_KNOT_LEVELS",
    "SET_KNOT_TIMES",
    "TIMES",
    "Rows",
    "blank",
    "columns_of",
    "convert",
    "floors_under_waves",
    "of_own_fit",
    "own_fits",
    "pack_annotations",
    "pack_results",
    "shifted",
    "unpack_annotations",
    "unpack_results",
]
