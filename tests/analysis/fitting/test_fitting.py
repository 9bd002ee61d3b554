import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer.agreement.statistics import icc
from abrviewer.analysis.batch import batches, refresh
from abrviewer.analysis.editing import marking
from abrviewer.analysis.evaluate import LiveFit
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.table import Selection
from abrviewer.io.protocols import built_in, default_settings
from abrviewer.model.edits import SetSettings
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Baseline
from abrviewer.model.review import Annotation, Component
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import COMPLEXES, Complex, Status, Wave
from tests import independent, reference
from tests.analysis.coverage import coverage
from tests.samples import TIME_MS, ear, gaussians, mark, placed, project_of, study

PUBLISHED = [name for name in built_in() if name.startswith(("kamerer", "hancock"))]


@pytest.mark.parametrize("protocol", PUBLISHED)
def test_published_protocols_match_an_independent_fit(protocol):
    traces = reference.uheal()
    if protocol == "kamerer-2020":  # its bounds are for a tone burst, which comes later than a click
        traces = reference.shifted(traces, 1.2)
    project = project_of(traces, protocol)
    ratios, apart_ms = [], []
    for position, waveform in enumerate(prepare(traces, project.settings.protocol)):
        result, trough_ms = (
            project.result("auto", position),
            project.annotation("auto", position).marks[Wave.I].trough_ms,
        )
        if trough_ms is None:
            continue
        for group, (parameters, error) in zip(
            COMPLEXES, independent.published_fits(protocol, traces[position], trough_ms), strict=False
        ):
            ratios.append(independent.squared_error(waveform, result, group) / error)
            if main := result.readings[group.main].component:
                apart_ms.append(abs(main.latency_ms - parameters[1, 1]))
    assert len(ratios) >= 44
    assert np.mean(np.array(ratios) < 1.01) >= 0.95  # either solver can end in a local minimum
    assert np.median(ratios) == pytest.approx(1, abs=1e-3)
    assert np.median(apart_ms) < 1e-3


def test_planted_components_and_the_figures_of_quality_are_recovered():
    planted = [(0.3, 1.4, 0.3), (0.9, 2.7, 0.2)]
    ripple = 0.02 * np.sin(30 * TIME_MS)
    project = project_of([new_trace("t", -2, 0.04, gaussians(TIME_MS, *planted) + ripple)], "recovery")
    result = project.result("auto", 0)
    found = [
        (part.amplitude_uv, part.latency_ms, part.width_ms) for part in result.components(Complex.I).values()
    ]
    assert np.array(found) == pytest.approx(np.array(planted), abs=0.005)
    inside = independent.between(TIME_MS, 1, 3.5)
    pair = (
        np.array([project.traces[0].samples_uv[inside], result.fitted_curve(Complex.I, TIME_MS[inside])])
        - result.baseline_uv
    )
    assert result.fits[Complex.I].icc == pytest.approx(icc(pair.T).value)
    assert result.fits[Complex.I].nrmse == pytest.approx(
        np.sqrt(np.mean(np.diff(pair, axis=0) ** 2)) / pair[0].max()
    )


@pytest.mark.parametrize("protocol", ["auto", "kamerer-2024-click"])
def test_exported_area_fwhm_and_onset_are_those_of_the_curve(protocol):
    table = make_table("waves", Selection(project_of([ear()], protocol)))
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    time_ms = np.linspace(-5, 15, 400_001)
    for row in (rows[Wave.SP], rows[Wave.I], rows[Wave.V]):
        curve = gaussians(time_ms, (row["fit_amplitude_uv"], row["fit_latency_ms"], row["fit_width_ms"]))
        assert row["fit_area_uv_ms"] == pytest.approx(np.trapezoid(curve, time_ms), rel=1e-3)
        assert row["fit_fwhm_ms"] == pytest.approx(np.ptp(time_ms[curve >= curve.max() / 2]), rel=1e-3)
        assert row["fit_onset_ms"] == pytest.approx(time_ms[curve >= curve.max() / 10][0], abs=3e-4)


def test_the_panels_area_and_onset_are_those_of_the_curve():
    part = Component(0.8, 2.0, 0.25)
    assert part.area_uv_ms == pytest.approx(part.curve(TIME_MS).sum() * 0.04)
    assert part.curve(np.array(part.onset_ms)) == pytest.approx(0.08, rel=1e-3)


@pytest.mark.parametrize("protocol", ["auto", "kamerer-2024-click", "hancock-2021-ap"])
def test_a_live_refit_equals_the_batch_and_runs_repeat(protocol):
    traces = [ear(number, noise_uv=0.04) for number in range(12)]
    project, again = project_of(traces, protocol), project_of(traces[::-1], protocol)
    for position, trace in enumerate(traces):
        live = LiveFit(trace, project.settings).evaluate(project.annotation("auto", position))
        for other in (live, again.result("auto", 11 - position)):
            for group in Complex:
                for wave, part in project.result("auto", position).components(group).items():
                    assert other.readings[wave].component.curve(TIME_MS) == pytest.approx(
                        part.curve(TIME_MS), abs=1e-5
                    )


@pytest.mark.parametrize("protocol", ["auto", "kamerer-2024-click"])
@pytest.mark.parametrize("replicates", [False, True])
def test_standard_errors_cover_under_correlated_noise(protocol, replicates):
    covered = coverage(protocol, 1, replicates)
    assert (covered > 0.88).all()
    assert (covered < 0.999).any()


def test_an_absent_wave_leaves_the_fit_and_an_early_ap_leaves_no_room_for_an_sp():
    live = LiveFit(ear(), default_settings("hancock-2021-ap"))
    review = Annotation().with_mark(Wave.I, placed(1.56))
    assert list(live.evaluate(review).components(Complex.I)) == [Wave.SP, Wave.I]
    assert list(live.evaluate(marking.strike(review, Wave.SP, Status.ABSENT)).components(Complex.I)) == [
        Wave.I
    ]
    early = live.evaluate(review.with_mark(Wave.I, placed(0.51))).readings[Wave.SP]
    assert early.component is None
    assert early.flags & Flag.NO_ROOM


def test_results_computed_before_a_change_are_not_delivered_after_it():
    project = study(2)
    mark(project, "A", 0)
    batch = next(batches(project, "A", [0]))
    outcome = batch.compute()
    mark(project, "A", 0, {Wave.V: placed(7.0)})
    batch.deliver(project, outcome)
    assert project.result("A", 0) is None
    batch = next(batches(project, "A", [0]))
    project.apply(project.draft("A", "", [SetSettings(protocol=built_in()["kamerer-2024-click"])]))
    batch.deliver(project, batch.compute())
    assert project.result("A", 0) is project.result("auto", 1) is None
    assert np.isnan(project.column("auto", "fit_icc")).all()
    assert refresh(project) == 3


def test_the_three_baseline_rules():
    samples = np.where(TIME_MS < -0.3, 0.01 * (-1) ** np.arange(301), np.clip(TIME_MS, 0, None))
    levels = [
        prepare([new_trace("t", -2, 0.04, samples)], replace(built_in()["auto"], baseline=rule))[
            0
        ].baseline_uv
        for rule in Baseline
    ]
    assert levels == pytest.approx([0, 0.04 * 21 / 13, 0.04], abs=3e-4)
