"""How the repeats of a level are pooled."""

import numpy as np
import pytest

from abrviewer.analysis.detection.levels import levels_of
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.io.protocols import built_in
from abrviewer.model.response import Evidence
from abrviewer.model.trace import Buffers, Fields, new_trace

PROTOCOL = built_in()["auto"]
NOISE = np.random.default_rng(0).normal(size=(4, 200))
AFTER_1_MS = slice(101, 280)  # on the grid, to the end of these records


def trace(samples_uv, level_db=60.0, apart_uv=None):
    halves = {}
    if apart_uv is not None:
        halves = {"buffers": Buffers.REPLICATES, "buffers_uv": samples_uv + np.outer([1, -1], apart_uv)}
    return new_trace("trace", 0, 0.05, samples_uv, Fields("S", level_db=level_db), **halves)


def pooled(*traces):
    prepared = Prepared.of(traces, PROTOCOL)
    return levels_of(prepared, [range(len(traces))]), prepared.gridded


def test_repeats_share_a_row_and_a_trace_outside_any_series_has_its_own():
    traces = [trace(NOISE[0], 80.0, 0.01 * NOISE[1]), trace(NOISE[1]), trace(NOISE[2]), trace(NOISE[3], None)]
    levels = levels_of(Prepared.of(traces, PROTOCOL), [[0, 1, 2]])
    assert levels.of_trace.tolist() == [0, 1, 1, 2]
    assert [rows.tolist() for rows in levels.series] == [[0, 1]]
    assert levels.halves_from.tolist() == [Evidence.REPLICATES, Evidence.REPEATS, 0]


def test_repeats_are_weighted_against_their_noise_and_alternate_between_the_halves():
    levels, gridded = pooled(trace(NOISE[0]), trace(3 * NOISE[1]), trace(2 * NOISE[2]))
    rows = gridded.samples_uv
    weights = 1 / np.diff(rows[:, AFTER_1_MS]).var(axis=1)
    first_half = weights[[0, 2]] @ rows[[0, 2]] / weights[[0, 2]].sum()
    assert levels.samples_uv[0] == pytest.approx(weights @ rows / weights.sum())
    assert levels.difference_uv[0] == pytest.approx((first_half - rows[1]) / 2)
    assert levels.series == []


def test_repeats_with_replicates_keep_those_as_their_halves():
    levels, gridded = pooled(trace(NOISE[0], apart_uv=NOISE[1]), trace(2 * NOISE[0], apart_uv=NOISE[2]))
    assert levels.difference_uv[0] == pytest.approx([0.8, 0.2] @ gridded.difference_uv)
    assert levels.halves_from.tolist() == [Evidence.REPLICATES | Evidence.REPEATS]


def test_repeats_made_of_the_same_sweeps_are_no_halves():
    levels, _ = pooled(trace(NOISE[0]), trace(NOISE[0] + 0.5 * NOISE[1]))
    assert levels.halves_from.tolist() == [0]
    assert not levels.difference_uv.any()


@pytest.mark.parametrize(("length", "kept"), [(170, 170), (169, 200)])
def test_a_much_shorter_repeat_is_left_out(length, kept):
    levels, _ = pooled(trace(NOISE[0][:length]), trace(NOISE[1]), trace(NOISE[2]))
    assert levels.recorded.sum() == kept


def test_one_usable_repeat_stands_alone():
    levels, gridded = pooled(trace(NOISE[0][:50]), trace(NOISE[1]))
    assert levels.samples_uv[0] == pytest.approx(gridded.samples_uv[1])
    assert levels.halves_from.tolist() == [0]
