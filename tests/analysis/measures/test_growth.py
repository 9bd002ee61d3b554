"""Slopes and their SDs, from fits whose values are set by hand."""

from dataclasses import replace

import numpy as np
import pytest

from abrviewer.analysis.measures.growth import Estimate, growth_of, level_series, profile
from abrviewer.model.waves import Status, Wave
from tests.samples import ear, project_of

ABSENT = None


def grown(*traces, latency_se_ms=0.01, amplitude_se_uv=0.002):
    """Each trace is a level with wave V's latency and height. Wave I is 4 ms earlier and half as high."""
    project = project_of(
        [ear(number, level_db, subject="S") for number, (level_db, *_) in enumerate(traces)], fit=False
    )
    marks, results = project.sources["auto"].annotations, project.sources["auto"].results
    marks["state"], results["current"] = 1, 1
    for position, (_, latency_ms, height_uv) in enumerate(traces):
        at = (position, [Wave.I, Wave.V])
        marks["status"][at] = Status.ABSENT if latency_ms is ABSENT else Status.PRESENT
        if latency_ms is not ABSENT:
            results["fit_latency_ms"][at] = latency_ms - 4, latency_ms
            results["fit_amplitude_uv"][at] = height_uv / 2, height_uv
            results["fit_latency_se_ms"][at] = latency_se_ms
            results["fit_amplitude_se_uv"][at] = amplitude_se_uv
    return growth_of(project, "auto", True, np.arange(len(traces)))


def test_errors_of_ratios_and_differences_add_in_quadrature():
    assert Estimate(6, 0.3).over(Estimate(-2, 0.2)) == pytest.approx((-3, 3 * np.hypot(0.05, 0.1)))
    assert Estimate(6, 0.3).less(Estimate(2, 0.4)) == pytest.approx((4, 0.5))
    assert Estimate(1, 0).over(Estimate(0.01, 0)) == pytest.approx((100, 0))
    assert np.isnan(Estimate(6, 0.3).over(Estimate(0, 0.2))).all()


def test_three_levels_give_the_regression_slopes_and_their_propagated_errors():
    _, fifth = grown((80, 5.5, 1.0), (70, 5.8, 0.5), (60, 6.3, 0.1))
    assert (fifth.rule, fifth.used, fifth.remark) == ("all levels", 3, "")
    assert (fifth.latency_slope.value, fifth.amplitude_slope.value) == pytest.approx((-0.04, 1))
    assert fifth.latency_slope.sd == pytest.approx(0.01 * np.sqrt(2) / 20, rel=0.05)
    assert fifth.amplitude_slope.sd == pytest.approx(np.hypot(0.002, 0.02) / np.log(10), rel=0.05)


@pytest.mark.parametrize(
    "lowest", [[], [(60, ABSENT, 0)], [(60, 7.0, 0.0)], [(60, 7.0, 0.01), (50, ABSENT, 0)]]
)
def test_without_a_wave_at_each_of_three_levels_the_two_highest_are_used(lowest):
    _, fifth = grown((80, 5.5, 1.0), (70, 5.8, 0.1), *lowest)
    assert (fifth.rule, fifth.used) == ("two highest", 2)
    assert (fifth.latency_slope.value, fifth.amplitude_slope.value) == pytest.approx((-0.03, 2))


def test_one_level_gives_no_slope():
    _, fifth = grown((80, 5.5, 1.0), (70, ABSENT, 0))
    assert np.isnan(fifth.latency_slope.value)
    assert "fewer than two levels" in fifth.remark
    assert grown((80, 5.5, 1.0), (80, 5.6, 1.0)) == []


def test_only_monotonic_draws_count_unless_there_are_too_few():
    sd = 0.01 * np.sqrt(2) / 10
    _, level = grown((80, 5.5, 1.0), (70, 5.5, 0.5))
    assert level.latency_slope.sd == pytest.approx(sd * np.sqrt(1 - 2 / np.pi), rel=0.1)  # half a normal
    _, backwards = grown((80, 5.5, 1.0), (70, 5.0, 0.5))
    assert backwards.latency_slope.sd == pytest.approx(sd, rel=0.05)
    assert "too few draws" in backwards.remark


def test_repeats_give_their_mean_and_its_standard_error():
    _, fifth = grown((80, 5.4, 0.9), (80, 5.6, 1.3), (70, 6.0, 0.5))
    top = fifth.levels[0]
    assert (*top.latency_ms, *top.amplitude_uv) == pytest.approx((5.5, 0.1, 1.1, 0.2))
    assert [level.errors_from for level in fifth.levels] == ["repeated traces", "the fits' standard errors"]


@pytest.mark.parametrize(("absences", "levels_db"), [(1, [80, 70]), (2, [80])])
def test_a_level_needs_the_wave_in_half_of_its_repeats(absences, levels_db):
    _, fifth = grown((80, 5.5, 1.0), (70, 6.0, 0.5), *[(70, ABSENT, 0)] * absences)
    assert [level.level_db for level in fifth.levels] == levels_db


def test_the_profile_is_read_at_the_highest_level():
    first, fifth = grown((80, 5.5, 1.0), (70, 5.8, 0.6))
    values = profile(first, fifth)
    assert values["wave_i_uv"] == pytest.approx((0.5, 0.002))
    assert values["v_i_ratio"] == pytest.approx((2, 2 * np.hypot(0.002, 0.004)))
    assert values["i_v_ms"] == pytest.approx((4, 0.01 * np.sqrt(2)))
    assert np.isnan(profile(replace(first, levels=first.levels[1:]), fifth)["v_i_ratio"].value)


def test_without_errors_there_is_no_sd_and_no_remark_on_draws():
    _, fifth = grown((80, 5.5, 1.0), (70, 5.8, 0.6), latency_se_ms=np.nan, amplitude_se_uv=np.nan)
    assert np.isnan([fifth.latency_slope.sd, fifth.amplitude_slope.sd]).all()
    assert fifth.remark == ""


def test_a_series_leaves_out_excluded_traces_and_those_of_no_subject():
    traces = [
        ear(0, 10.0),
        ear(0, 0.0),
        ear(0, 30.0, excluded=True),
        ear(1, subject=""),
        ear(1, 70.0, subject=""),
    ]
    assert level_series(project_of(traces, fit=False), np.arange(5)) == [[0, 1]]
