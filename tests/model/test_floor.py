import numpy as np
import pytest

from abrviewer.model.floor import floor_through


def floor(knot_ms, knot_uv, time_ms):
    return floor_through(*(np.array([each], float) for each in (knot_ms, knot_uv, time_ms)))[0]


def test_the_floor_steps_smoothly_between_knots_and_is_level_beyond_them():
    # A quarter of the way along, 3x² − 2x³ is 5/32.
    levels_uv = floor([1, 5, 5.5, np.nan], [10, 42, 2, np.nan], [0, 1, 2, 3, 4, 5, 5.25, 5.5, 9])
    assert levels_uv == pytest.approx([10, 10, 15, 26, 37, 42, 22, 2, 2])


def test_two_knots_at_one_time_make_a_jump():
    assert floor([2, 2], [1, 3], [1.99, 2.01]) == pytest.approx([1, 3])
