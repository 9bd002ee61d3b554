"""The whole-waveform model, and the verdicts on each Gaussian."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from scipy.optimize import least_squares

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.editing import marking
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.evaluate import LiveFit
from abrviewer.analysis.fitting.whole import solve
from abrviewer.analysis.measures.values import fit_quality
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.table import Selection
from abrviewer.io.protocols import default_settings
from abrviewer.model.errors import EditRefused
from abrviewer.model.flags import COMPONENT_FAULTS, Flag
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import WAVES, Complex, Knot, Origin, Side, Span, Status, Wave
from tests import reference
from tests.fit_figures import fit_figures
from tests.samples import TIME_MS, ear, gaussians, mark, placed, project_of

PLANTED = {
    Wave.SP: (-0.08, 0.7, 0.18),
    Wave.I: (0.4, 1.6, 0.2),
    Wave.II: (0.15, 2.7, 0.16),
    Wave.III: (0.3, 3.8, 0.2),
    Wave.IV: (0.2, 5.0, 0.25),
    Wave.V: (0.5, 5.7, 0.3),
    Wave.VI: (0.2, 7.4, 0.25),
}


def marked_at(latencies_ms):
    return Annotation(tuple(placed(latencies_ms[wave]) if wave in latencies_ms else Mark() for wave in WAVES))


def fit_of(samples_uv, review, protocol="auto"):
    return LiveFit(new_trace("t", -2, 0.04, samples_uv), default_settings(protocol)).evaluate(review)


def numbers(result):
    return {
        wave: (part.amplitude_uv, part.latency_ms, part.width_ms)
        for wave in WAVES
        if (part := result.readings[wave].component)
    }


def exported(project):
    table = make_table("waves", Selection(project))
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def test_the_gaussians_measure_real_ears():
    figures = fit_figures(draws=4)
    least = {
        "SP height against the examiner's, ICC": 0.80,
        "V height against its peak to trough, ICC": 0.92,
        "median ICC of the fit": 0.985,
        "9/s against 40/s, r of height of I": 0.83,
        "9/s against 40/s, r of height of III": 0.83,
        "9/s against 40/s, r of height of V": 0.80,
        "9/s against 40/s, r of area of I": 0.75,
        "9/s against 40/s, r of area of V": 0.68,
        "two noisy copies, ICC of height of I": 0.94,
        "two noisy copies, ICC of height of III": 0.86,
        "two noisy copies, ICC of height of V": 0.87,
        "share found of a planted SP": 0.90,
        "share found of a planted change of width": 0.75,
    }
    assert {name: figures[name] for name, value in least.items() if not figures[name] >= value} == {}
    assert figures["share of SPs with more area than the AP"] <= 0.03


@pytest.mark.parametrize(
    ("parts", "protocol"),
    [
        (("earndb", "run_1.csv"), "auto"),
        (("chirps", "traces.csv"), "auto"),
        (("yonsei", "level_series.csv"), "auto"),
        (("vendor", "eclipse", "237.xml"), "auto"),
        (("hua_mice", "traces.csv"), "rodent"),
    ],
)
def test_the_model_holds_for_other_stimuli_and_species(parts, protocol):
    project = reference.fitted(reference.read_file(reference.data(*parts)).traces, protocol)
    peak_ms = reference.proposed(project, Wave.V)
    seen = np.isfinite(peak_ms)
    assert np.median(fit_quality(project, "auto")[seen, Wave.V]) > 0.95
    assert np.mean(np.abs(project.column("auto", "fit_latency_ms")[:, Wave.V] - peak_ms)[seen] < 0.3) > 0.9


def test_planted_gaussians_come_back_with_a_negative_sp():
    result = fit_of(gaussians(TIME_MS, *PLANTED.values()), marked_at({w: p[1] for w, p in PLANTED.items()}))
    assert np.array(list(numbers(result).values())) == pytest.approx(
        np.array(list(PLANTED.values())), abs=0.012
    )
    assert not any(reading.flags & COMPONENT_FAULTS for reading in result.readings)


def test_the_solver_ends_where_scipy_does(monkeypatch):
    calls, minimum = [], solve._minimum

    def watched(posterior, start, box):
        calls.append((posterior, box, minimum(posterior, start, box)))
        return calls[-1][-1].copy()

    monkeypatch.setattr(solve, "_minimum", watched)
    project_of([ear(noise_uv=0.03)])
    posterior, box, (ours,) = calls[0]
    free = box.low[0] < box.high[0]

    def residuals(values):
        at = ours.copy()
        at[free] = values
        curve = gaussians(posterior.time_ms[0], *zip(at[:7], at[7:14], np.exp(at[14:21]), strict=True))
        of_samples = (posterior.value[0] - curve) * posterior.weight[0] - at[21:] @ posterior.weighted_shares[
            0
        ]
        return np.append(of_samples, (at - posterior.prior_centre[0]) * np.sqrt(posterior.prior_precision[0]))

    theirs = least_squares(
        residuals, posterior.prior_centre[0, free], bounds=(box.low[0, free], box.high[0, free])
    )
    assert (residuals(ours[free]) ** 2).sum() == pytest.approx(2 * theirs.cost, rel=1e-3)
    assert ours[free] == pytest.approx(theirs.x, abs=0.02)


def test_a_broad_wave_v_alone_is_fitted_on_a_drifting_floor():
    samples = gaussians(TIME_MS, (0.2, 7.4, 0.7)) - 0.01 * TIME_MS
    part = fit_of(samples, marked_at({Wave.V: 7.4})).readings[Wave.V].component
    assert (part.amplitude_uv, part.latency_ms, part.width_ms) == pytest.approx((0.2, 7.4, 0.7), rel=0.08)


@pytest.mark.parametrize("gain", [1e-2, 40])
def test_the_scale_of_a_trace_changes_only_the_heights(gain):
    trace = ear(noise_uv=0.03)
    review = project_of([trace]).annotation("auto", 0)
    plain, scaled = (numbers(fit_of(by * trace.samples_uv, review)) for by in (1, gain))
    for wave in plain:
        assert scaled[wave] == pytest.approx(np.array(plain[wave]) * (gain, 1, 1), rel=1e-4)


def test_waves_that_nobody_marked_do_not_swell_the_marked_ones():
    samples = gaussians(TIME_MS, *PLANTED.values())
    found = numbers(fit_of(samples, marked_at({Wave.I: 1.6, Wave.V: 5.7})))
    assert found[Wave.V] == pytest.approx(PLANTED[Wave.V], abs=0.03)
    assert Wave.VI not in found


def test_the_examiners_bounds_outvote_the_prior_on_the_mark():
    samples = gaussians(TIME_MS, (0.3, 5.2, 0.25), (0.3, 7.0, 0.25))
    review = marking.set_bounds(marked_at({Wave.V: 5.2}), Wave.V, Span(6.5, 7.3), Span(-2, 10))
    reading = fit_of(samples, review).readings[Wave.V]
    assert (reading.component.latency_ms, reading.component.amplitude_uv) == pytest.approx(
        (7.0, 0.3), abs=0.02
    )
    assert reading.flags & Flag.FAR_FROM_MARK


def test_ap_constrained_mode_takes_sp_and_i_and_leaves_the_rest_to_the_whole():
    trace = ear()
    review = project_of([trace]).annotation("auto", 0)
    plain, mixed = (fit_of(trace.samples_uv, replace(review, mode=mode)) for mode in ("", "hancock-2021-ap"))
    assert [mixed.group_of(wave) for wave in WAVES] == [Complex.I] * 2 + [Complex.WHOLE] * 5
    assert numbers(mixed)[Wave.V] == pytest.approx(numbers(plain)[Wave.V], abs=0.01)


@pytest.mark.parametrize(
    ("parts", "marks_ms", "protocol", "wave", "flag"),
    [
        ([(0.1, 0.3, 0.3), (0.4, 1.6, 0.2)], {Wave.SP: 0.3, Wave.I: 1.6}, "auto", Wave.SP, Flag.EARLY_ONSET),
        ([(0.4, 1.6, 0.2)], {Wave.I: 2.0}, "auto-0.1", Wave.I, Flag.AT_BOUND),
        ([(0.4, 1.6, 0.1)], {Wave.I: 1.6}, "kamerer-2024-click", Wave.I, Flag.AT_BOUND),
        ([(0.4, 1.6, 0.2)], {Wave.I: 1.3}, "hancock-2021", Wave.I, Flag.FAR_FROM_MARK),
        ([(0.4, 1.6, 0.2), (-0.1, 0.6, 0.3)], {Wave.I: 1.6}, "hancock-2021-ap", Wave.SP, Flag.NO_HEIGHT),
        (
            [(0.4, 4.3, 0.6), (0.3, 5.7, 0.2)],
            {Wave.III: 3.9, Wave.IV: 4.3, Wave.V: 5.7},
            "auto-0.1",
            Wave.IV,
            Flag.SWALLOWS,
        ),
        (
            [(0.4, 4.3, 0.6), (0.3, 5.7, 0.2)],
            {Wave.III: 3.9, Wave.IV: 4.3, Wave.V: 5.7},
            "auto-0.1",
            Wave.III,
            Flag.SWALLOWED,
        ),
        (
            [(0.003, 3.7, 0.2), (0.5, 5.6, 0.3), (0.02, -1, 0.2)],
            {Wave.III: 3.7, Wave.V: 5.6},
            "auto",
            Wave.III,
            Flag.LOOSE_WIDTH,
        ),
    ],
)
def test_each_fault_of_a_gaussian_has_its_flag(parts, marks_ms, protocol, wave, flag):
    ripple = 0.01 * np.sin(25 * TIME_MS) * (flag is Flag.LOOSE_WIDTH)
    result = fit_of(gaussians(TIME_MS, *parts) + ripple, marked_at(marks_ms), protocol)
    assert flag in Flag(result.readings[wave].flags)


def test_a_gaussian_of_no_height_is_exported_without_a_shape_and_says_why():
    rows = [
        row for row in exported(reference.fitted(reference.uheal(), "hancock-2021-ap")) if row["wave"] == "SP"
    ]
    flat = [row for row in rows if row["fit_amplitude_uv"] == 0]
    assert 0.5 < len(flat) / len(rows) < 0.8
    for row in flat:
        assert [row[f"fit_{name}_ms"] for name in ("latency", "width", "fwhm", "onset")] == [None] * 4
        assert (row["fit_area_uv_ms"], "no height" in row["flags"]) == (0, True)
        assert row["fit_verdict"] in ("doubtful", "poor")


def test_a_disputed_wave_v_leaves_the_fit_of_wave_i_standing():
    project = project_of([ear()])
    mark(project, "A", 0)
    review = project.annotation("A", 0).with_mark(Wave.V, Mark(Status.OPEN, 5.6))
    found = numbers(fit_of(project.traces[0].samples_uv, review))
    refresh(project)
    assert list(found) == [Wave.SP, Wave.I, Wave.II, Wave.III]
    assert found[Wave.I] == pytest.approx(numbers(project.result("A", 0))[Wave.I], abs=0.005)


EDITS = st.lists(
    st.tuples(
        st.sampled_from(["peak", "trough", "absent", "unscorable", "accept", "bounds", "knot", "mode"]),
        st.sampled_from(WAVES),
        st.floats(0.3, 9),
    ),
    max_size=7,
)


def edited(review, kind, wave, time_ms, landmarks, settings):
    time_ms = landmarks.waveform.nearest_ms(time_ms)
    return {
        "peak": lambda: marking.place_peak(review, wave, time_ms, landmarks, settings),
        "trough": lambda: marking.place_trough(review, wave, time_ms),
        "absent": lambda: marking.strike(review, wave, Status.ABSENT),
        "unscorable": lambda: marking.strike(review, wave, Status.UNSCORABLE),
        "accept": lambda: marking.accept(review, WAVES),
        "bounds": lambda: marking.set_bounds(review, wave, Span(time_ms, time_ms + 0.5), Span(-2, 10)),
        "knot": lambda: marking.set_knot(review, wave, Side(int(time_ms) % 2), Knot(time_ms, -0.1)),
        "mode": lambda: marking.set_mode(review, ("", "hancock-2021-ap", "kamerer-2024-click")[wave % 3]),
    }[kind]()


@pytest.mark.parametrize("protocol", ["auto", "auto-0.1", "kamerer-2024-click"])
@given(edits=EDITS, origin=st.sampled_from(Origin))
def test_the_same_marks_give_the_same_fit_however_they_came_about(protocol, edits, origin):
    trace = ear(3, 50, noise_uv=0.02)
    project = project_of([trace], protocol)
    live, review = LiveFit(trace, project.settings), project.annotation("auto", 0)
    landmarks = Landmarks(live.waveform)
    for edit in edits:
        try:
            review = edited(review, *edit, landmarks, project.settings)
        except EditRefused:
            continue
        live.evaluate(review)
    # The same marks, as if someone else had come by them in another way.
    marks = tuple(replace(each, origin=origin, trough_origin=origin, doubts=0) for each in review.marks)
    project.apply(project.draft("B", "", [project.annotate("B", 0, replace(review, marks=marks))]))
    refresh(project)
    ours, theirs = numbers(live.evaluate(review)), numbers(project.result("B", 0))
    assert list(ours) == list(theirs)
    assert np.array(list(ours.values())) == pytest.approx(np.array(list(theirs.values())), abs=1e-6)
