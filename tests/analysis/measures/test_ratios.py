"""Ratios and intervals of reviews whose values are set by hand."""

import numpy as np
import pytest

from abrviewer.analysis.measures.ratios import Measures, measure_titles
from abrviewer.model.flags import Flag
from abrviewer.model.rows import ANNOTATION, RESULT, blank, unpack_annotations, unpack_results
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import Status, Wave
from tests.samples import ear, project_of

WAVES = [Wave.SP, Wave.I, Wave.III, Wave.V]
VALUES = {
    "peak_ms": [0.8, 1.6, 3.7, 5.6],
    "peak_uv": [0.1, 0.4, 0.3, 0.6],
    "trough_uv": [np.nan, -0.1, -0.2, -0.4],
    "fit_latency_ms": [0.9, 1.5, 3.8, 5.8],
    "fit_amplitude_uv": [0.2, 0.5, 0.3, 0.6],
    "fit_width_ms": [0.3, 0.2, 0.25, 0.4],
}


def review(**changes):
    marks, results = blank(ANNOTATION, 1), blank(RESULT, 1)
    marks["status"][0, WAVES] = Status.PRESENT
    for name, values in (VALUES | changes).items():
        (marks if name == "peak_ms" else results)[name][0, WAVES] = values
    return unpack_annotations(marks)[0], unpack_results(results)[0]


def measures(fitted, trace=None, **changes):
    return Measures.of_reviews(project_of([trace or ear()], fit=False), [0], [review(**changes)], fitted)


@pytest.mark.parametrize(
    ("name", "from_marks", "from_fits"),
    [
        ("sp_ap_amplitude_ratio", 0.25, 0.4),
        ("i_iii_ms", 2.1, 2.3),
        ("iii_v_ms", 1.9, 2.0),
        ("i_v_ms", 4.0, 4.3),
        ("v_i_ratio", 1.5, 1.2),
        ("v_i_peak_to_trough_ratio", 2.0, np.nan),
        ("III_peak_to_trough_uv", 0.5, np.nan),
        ("V_width_ms", np.nan, 0.4),
    ],
)
def test_a_measure_is_offered_where_it_has_a_value(name, from_marks, from_fits):
    for fitted, expected in ((False, from_marks), (True, from_fits)):
        assert measures(fitted)[name] == pytest.approx([expected], nan_ok=True)
        assert (name in measure_titles(fitted)) == np.isfinite(expected)


@pytest.mark.parametrize("wave_i_uv", [0, -0.1])
def test_there_is_no_ratio_to_a_wave_i_that_is_not_above_the_baseline(wave_i_uv):
    marked = measures(False, peak_uv=[-0.2, wave_i_uv, 0.3, 0.6])
    assert np.isnan([marked["v_i_ratio"], marked["sp_ap_area_ratio"]]).all()


def test_fitted_areas_are_height_times_width_and_a_gaussian_of_no_height_has_none():
    assert measures(True)["sp_ap_area_ratio"] == pytest.approx([0.6])
    flat = {name: [np.nan, *VALUES[name][1:]] for name in ("fit_latency_ms", "fit_width_ms")}
    flat["flags"] = [Flag.NO_HEIGHT, 0, 0, 0]
    assert measures(True, fit_amplitude_uv=[0, 0.5, 0.3, 0.6], **flat)["sp_ap_area_ratio"] == [0]


@pytest.mark.parametrize(
    ("sp_uv", "fall_uv", "ratio"),
    [
        (2, [3, -1, 4, -5], (1 + 1 + 2 + 5 + 8 + 3) / (3 + 6 + 1)),  # to the baseline
        (2, [4, 3, 4, 1], (1 + 1 + 2 + 5 + 8 + 4 + 3) / (3 + 6 + 2 + 1)),  # to the trough within 1.2 ms
        (-2, [3, -1, 4, -5], (1 + 1 + 5 + 8 + 3) / (5 + 8 + 3)),  # an SP below the baseline takes nothing off
    ],
)
def test_marked_areas_run_from_the_stimulus_until_wave_i_has_fallen(sp_uv, fall_uv, ratio):
    height_uv = np.array([6, 1, 1, sp_uv, 5, 8, *fall_uv, 0.5, 7], float)
    trace = new_trace("coarse", -0.4, 0.4, height_uv + 10, Fields("S"))
    marked = measures(False, trace, peak_uv=[sp_uv, 8, 1, 1])
    assert marked["sp_ap_area_ratio"] == pytest.approx([ratio])


def test_the_interaural_difference_averages_repeats_of_the_same_condition_only():
    latencies_ms = [5.8, 6.0, np.nan, 5.6, 9.0, 7.0, 7.0]
    left = {"subject": "S", "ear": "left"}
    traces = [
        *(ear(number, **left) for number in range(3)),
        ear(3, subject="S"),
        ear(4, **left, excluded=True),
        ear(5, 60.0, **left),
        ear(6, **left, stimulus="chirp"),
    ]
    reviews = [review(fit_latency_ms=[0.9, 1.5, 3.8, latency_ms]) for latency_ms in latencies_ms]
    fitted = Measures.of_reviews(project_of(traces, fit=False), range(7), reviews, fitted=True)
    assert fitted["interaural_v_ms"] == pytest.approx([0.3] * 5 + [np.nan] * 2, nan_ok=True)
