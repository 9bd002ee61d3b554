import numpy as np
import pytest

from abrviewer.model.flags import Flag
from abrviewer.model.response import Response
from abrviewer.model.trace import Buffers, new_trace
from abrviewer.model.waves import Complex, Status, Wave
from abrviewer.simulation.template import Ear, response
from tests import reference
from tests.reference import MAIN, fitted, proposed
from tests.samples import TIME_MS, ear, gaussians, project_of


def flags(project, wave, position=0):
    return Flag(project.result("auto", position).readings[wave].flags)


def test_uheal():
    figures = reference.uheal_figures(fitted(reference.uheal()))
    least = {
        "wave I within 0.1 ms": 45,
        "wave V within 0.1 ms": 44,
        "troughs within 0.2 ms": 0.92,
        "SPs proposed": 40,
        "ICC of SP amplitude": 0.85,
        "fits with ICC of 0.75": 0.99,
        "fitted I within 0.2 ms": 0.95,
        "fitted V within 0.2 ms": 0.95,
    }
    assert {name: figures[name] for name, value in least.items() if figures[name] < value} == {}
    assert figures["ears flagged"] <= 0.25
    assert 2 * figures["missed ears flagged"] > figures["ears missed"]


@pytest.mark.parametrize("variant", reference.UHEAL_VARIANTS)
def test_uheal_as_another_clinic_would_have_recorded_it(variant):
    (change, by_ms), traces = reference.UHEAL_VARIANTS[variant], reference.uheal()
    plain, changed = fitted(traces), fitted(change(traces))
    for wave in MAIN:
        lost = reference.uheal_hits(plain, wave) & ~reference.uheal_hits(changed, wave, by_ms)
        # With less of a quiet stretch to compare with, a weak lone response may not be shown.
        undecided = changed.column("auto", "response") == Response.INCONCLUSIVE
        assert (lost & ~undecided).sum() <= 1
        assert undecided.sum() <= 3


@pytest.mark.parametrize("protocol", ["auto", "auto-0.1"])
def test_windows_cover_the_marks_of_their_waves(protocol):
    project = fitted(reference.uheal(), protocol)
    for position in range(46):
        marks, result = project.annotation("auto", position).marks, project.result("auto", position)
        for wave in (Wave.SP, Wave.I, Wave.IV, Wave.V, Wave.VI):
            times = [time for time in (marks[wave].peak_ms, marks[wave].trough_ms) if time]
            assert all(result.fits[result.group_of(wave)].window_ms.holds(time) for time in times)


def test_yonsei():
    figures = reference.yonsei_figures(fitted(reference.yonsei()))
    assert figures["wave V within 0.2 ms"] >= 0.92
    assert figures["unmarked called absent"] >= 11


@pytest.mark.parametrize(
    ("shape", "flag"),
    [
        (Ear(gains=(1, 1, 1, 2.5, 1, 0.6, 1)), Flag(0)),
        (Ear(shifts_ms=(0, 0, 0, 0, 0.3, 0, 0)), Flag(0)),
        (Ear(shifts_ms=(0, 0, 0.3, 0.8, 1.3, 1.4, 1.4)), Flag.ODD_INTERVAL),
    ],
    ids=["III larger than V", "IV and V fused", "I–V prolonged"],
)
def test_unusual_ears_stay_findable(shape, flag):
    project, latencies = project_of([ear(shape=shape)]), response(shape, TIME_MS, 80)[1]
    for wave in (Wave.I, Wave.III, Wave.V):
        assert proposed(project, wave)[0] == pytest.approx(latencies[wave], abs=0.2)
    assert flag in flags(project, Wave.V)


def test_an_inverted_trace_and_unlike_replicates_are_flagged():
    samples = ear().samples_uv
    apart = gaussians(TIME_MS, (0.45, 5.6, 0.3), (-0.4, 6.4, 0.35))
    pair = np.array([samples + apart, samples - apart])
    project = project_of(
        [
            ear(),
            new_trace("up", -2, 0.04, -samples),
            new_trace("ab", -2, 0.04, pair.mean(axis=0), buffers=Buffers.REPLICATES, buffers_uv=pair),
        ]
    )
    assert not flags(project, Wave.I) | flags(project, Wave.V)
    assert Flag.INVERTED in flags(project, Wave.I, 1)
    assert Flag.UNREPEATED in flags(project, Wave.V, 2)


def test_faulty_traces_are_flagged_and_do_not_stop_the_rest():
    samples = ear().samples_uv
    faults = {
        Flag.FLAT: np.ones(301),
        Flag.CLIPPED: np.minimum(samples, 0.15),
        Flag.TOO_SHORT: samples[:60],
        Flag.GAPS: np.where(np.abs(TIME_MS - 9) < 0.2, np.nan, samples),
    }
    project = project_of([*(new_trace(flag.name, -2, 0.04, each) for flag, each in faults.items()), ear()])
    for position, flag in enumerate(faults):
        assert flag in flags(project, Wave.V, position)
    assert project.annotation("auto", 0).marks[Wave.V].status is Status.UNSCORABLE
    assert project.result("auto", 4).fits[Complex.WHOLE].icc > 0.9


def test_an_early_wave_that_has_gone_does_not_come_back_at_lower_levels():
    project = project_of([ear(number, level, 0.03) for number in range(12) for level in range(80, 0, -10)])
    seen = np.isfinite(proposed(project, Wave.I)).reshape(12, -1)
    assert seen[:, 0].all()
    assert (np.diff(seen.astype(int)) <= 0).all()
