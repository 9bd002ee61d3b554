"""What is judged as one: a lone trace, or all the repeats of one level of a series."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.time_grid import TIME_MS, Gridded
from abrviewer.model.response import Evidence
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Bools, Floats, Ints

_SHARED_NOISE = 0.6  # repeats whose finest ripples correlate this well are made of the same sweeps
_SHORTEST_SHARE = 0.85  # of the level's usual length; a shorter repeat would cut the others' average
_AFTER_ARTEFACT_MS = 1
_RIPPLE_ORDER = 3  # differences of this order leave only the finest ripples
_LEAST_SHARED_POINTS = 3  # for their differences to have a variance


@dataclass(frozen=True)
class Levels:
    """A row per level, on the common grid."""

    samples_uv: Floats
    recorded: Bools
    difference_uv: Floats  # half the difference of two independent halves; 0 without them
    halves_from: Ints  # REPLICATES, REPEATS, both or neither
    fields: list[Fields]
    of_trace: Ints  # the row of each trace's level
    series: list[Ints]  # rows from the highest level down, of each series that has several


def levels_of(prepared: Prepared, series: Sequence[Sequence[int]]) -> Levels:
    gridded, fields = prepared.gridded, [waveform.trace.fields for waveform in prepared.waveforms]
    grouped = [
        [list(rows) for _, rows in groupby(members, lambda row: fields[row].level_db)] for members in series
    ]
    in_series = {row for members in series for row in members}
    grouped += [[[row]] for row in range(len(fields)) if row not in in_series]
    repeats = [rows for levels in grouped for rows in levels]
    leaders = np.array([rows[0] for rows in repeats])
    halved = np.ptp(gridded.difference_uv, axis=1) > 0
    pooled, halves_from = gridded.rows(leaders), halved[leaders] * int(Evidence.REPLICATES)
    of_trace = np.empty(len(fields), np.intp)
    for level, rows in enumerate(repeats):
        of_trace[rows] = level
        if len(rows) > 1:
            merged, halves_from[level] = _pooled(gridded.rows(np.array(rows)), halved[rows])
            pooled.samples_uv[level], pooled.recorded[level], pooled.difference_uv[level] = merged
    return Levels(
        samples_uv=pooled.samples_uv,
        recorded=pooled.recorded,
        difference_uv=pooled.difference_uv,
        halves_from=halves_from,
        fields=[fields[row] for row in leaders],
        of_trace=of_trace,
        series=[of_trace[[rows[0] for rows in levels]] for levels in grouped if len(levels) > 1],
    )


def _pooled(repeats: Gridded, halved: Bools) -> tuple[tuple[Floats, Bools, Floats], int]:
    """The average weighted against noise, where it was recorded, and its half-difference."""
    lengths = repeats.recorded.sum(axis=1)
    kept = np.flatnonzero(lengths >= _SHORTEST_SHARE * np.median(lengths))
    repeats, halved = repeats.rows(kept), halved[kept]
    recorded = np.asarray(repeats.recorded.all(axis=0))
    during = recorded & (TIME_MS > _AFTER_ARTEFACT_MS)
    if during.sum() < _LEAST_SHARED_POINTS:
        return (repeats.samples_uv[0], repeats.recorded[0], np.zeros(len(TIME_MS))), 0
    # The response is the same in all, so what makes one repeat livelier than another is noise.
    weights = 1 / (np.diff(repeats.samples_uv[:, during]).var(axis=1) + 1e-300)
    mean_uv = np.average(repeats.samples_uv, axis=0, weights=weights)
    if halved.all():  # these halves stay apart even if one repeat is a longer average of the others
        difference_uv = np.average(repeats.difference_uv, axis=0, weights=weights)
        return (mean_uv, recorded, difference_uv), int(Evidence.REPLICATES | Evidence.REPEATS)
    if len(kept) <= 1:
        return (mean_uv, recorded, np.zeros(len(TIME_MS))), 0
    first, second = (np.average(repeats.samples_uv[k::2], axis=0, weights=weights[k::2]) for k in (0, 1))
    ripples = np.diff([first[during], second[during]], n=_RIPPLE_ORDER)
    if ripples[0] @ ripples[1] >= _SHARED_NOISE * np.prod(np.linalg.norm(ripples, axis=1)):
        return (mean_uv, recorded, np.zeros(len(TIME_MS))), 0
    return (mean_uv, recorded, (first - second) / 2), int(Evidence.REPEATS)
