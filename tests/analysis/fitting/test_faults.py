"""Each fault of a Gaussian, from just inside and just outside its limit."""

import numpy as np
import pytest

from abrviewer.analysis.fitting.faults import judge_components
from abrviewer.model.flags import Flag
from abrviewer.model.rows import ANNOTATION, RESULT, blank
from abrviewer.model.waves import Complex, Status, Wave

SOUND = {
    "mark_ms": 3.0,
    "fit_amplitude_uv": 0.5,
    "fit_latency_ms": 3.0,
    "fit_width_ms": 0.2,
    "fit_width_se_ms": 0.01,
    "bound_low_ms": 2.0,
    "bound_high_ms": 4.0,
}
NEIGHBOUR = SOUND | {"mark_ms": 6.0, "fit_latency_ms": 6.0, "bound_high_ms": 8.0, "fit_amplitude_uv": 2.0}


def judged(changes, neighbour=None, window_ms=(0.5, 9.0), icc=0.9):
    """The results of wave III, and of wave V as its neighbour."""
    marks, results = blank(ANNOTATION, 1), blank(RESULT, 1)
    for wave, values in ((Wave.III, SOUND | changes), (Wave.V, NEIGHBOUR | (neighbour or {}))):
        marks["status"][0, wave], marks["peak_ms"][0, wave] = Status.PRESENT, values.pop("mark_ms")
        for name, value in values.items():
            results[name][0, wave] = value
    results["window_start_ms"][0, Complex.WHOLE], results["window_end_ms"][0, Complex.WHOLE] = window_ms
    results["fit_icc"][0, Complex.WHOLE] = icc
    judge_components(marks, results)
    return results[0]


@pytest.mark.parametrize(
    ("flag", "name", "sound", "faulty", "others"),
    [
        (Flag.AT_BOUND, "bound_low_ms", 2.979, 2.98, {}),
        (Flag.AT_BOUND, "bound_high_ms", 3.021, 3.02, {}),
        (Flag.FAR_FROM_MARK, "mark_ms", 3.19, 3.21, {}),
        (Flag.FAR_FROM_MARK, "mark_ms", 2.71, 2.69, {"fit_width_ms": 0.4}),
        (Flag.EARLY_ONSET, "fit_width_ms", 1.39, 1.4, {}),
        (Flag.LOOSE_WIDTH, "fit_width_se_ms", 0.125, 0.126, {"fit_width_ms": 0.25}),
        (Flag.NO_HEIGHT, "fit_amplitude_uv", -0.0021, 0.002, {}),
    ],
)
def test_a_fault_starts_at_its_limit(flag, name, sound, faulty, others):
    assert not judged(others | {name: sound})["flags"].any()
    assert judged(others | {name: faulty})["flags"][Wave.III] == flag


def test_only_fitted_waves_share_a_poor_fit():
    assert not judged({}, icc=0.75)["flags"].any()
    for icc in (0.749, np.nan):
        assert np.flatnonzero(judged({}, icc=icc)["flags"] == Flag.POOR_FIT).tolist() == [Wave.III, Wave.V]


@pytest.mark.parametrize(
    ("mark_ms", "window_ms", "outside"),
    [
        (3.0, (3.0, 9), False),
        (3.0, (3.01, 9), True),
        (3.0, (0.5, 3.0), False),
        (3.0, (0.5, 2.99), True),
        (np.nan, (4.0, 9), False),
        (np.nan, (4.01, 9), True),
        (np.nan, (0.5, 2.0), False),
        (np.nan, (0.5, 1.99), True),
    ],
)
def test_a_mark_or_both_bounds_can_lie_outside_the_window(mark_ms, window_ms, outside):
    flags = judged({"mark_ms": mark_ms}, window_ms=window_ms)["flags"][Wave.III]
    assert flags == (Flag.OUTSIDE_WINDOW if outside else 0)


def test_a_gaussian_of_no_height_loses_its_shape_and_the_faults_of_its_shape():
    results = judged({"fit_amplitude_uv": 1e-4, "flags": Flag.AT_BOUND | Flag.LOOSE_WIDTH | Flag.WEAK})
    assert results["fit_amplitude_uv"][Wave.III] == 0
    assert np.isnan([results[name][Wave.III] for name in ("fit_latency_ms", "fit_width_ms")]).all()
    assert results["flags"][Wave.III] == Flag.NO_HEIGHT | Flag.WEAK


@pytest.mark.parametrize(
    ("apart_ms", "height_uv", "swallowed"),
    [(0.4, 0.6, True), (0.4, 0.61, False), (0.4, -3, True), (0.47, 0.1, True), (0.48, 0.1, False)],
)
def test_a_wave_under_the_upper_half_of_a_much_taller_gaussian_is_swallowed(apart_ms, height_uv, swallowed):
    # One width away, the neighbour is 1.213 µV high. Its upper half ends 0.471 ms away.
    neighbour = {"mark_ms": 3 + apart_ms, "fit_latency_ms": 3 + apart_ms, "fit_width_ms": 0.4}
    flags = judged({"fit_amplitude_uv": height_uv}, neighbour)["flags"]
    assert (flags[Wave.III], flags[Wave.V]) == ((Flag.SWALLOWED, Flag.SWALLOWS) if swallowed else (0, 0))
