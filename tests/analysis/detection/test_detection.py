"""Whether there is a response: above all, that a deaf ear is not told that it hears."""

import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.analysis.batch import refresh
from abrviewer.analysis.measures.threshold import detected_threshold
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import default_settings
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import AbrError
from abrviewer.model.protocol import Protocol
from abrviewer.model.response import Evidence, Response
from abrviewer.model.review import Threshold
from abrviewer.model.trace import Buffers, Fields, new_trace
from abrviewer.model.waves import Status, Wave
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.example import example_study
from abrviewer.simulation.template import Ear, response
from tests import detection_figures as figures
from tests.detection_figures import noise, with_samples
from tests.reference import fitted, proposed
from tests.samples import TIME_MS, ear, mark, placed, project_of

LEVELS_DB = range(80, 0, -10)


def answers(project):
    return [Response(code) for code in project.column("auto", "response")]


def verdict(project):
    (series,) = project.all_series.values()
    return detected_threshold(project, series)


@pytest.mark.parametrize("slope", [0, 1, 2])
def test_series_of_noise_get_no_threshold_and_no_waves(slope):
    project = fitted(noise(slope, 0, 16, 60, LEVELS_DB))
    assert figures.false_thresholds(project).mean() <= 0.05
    assert figures.share_with_wave_v(project) <= 0.03


@pytest.mark.parametrize("record", figures.NOISE_RECORDS)
def test_lone_traces_of_noise_seldom_get_a_wave(record):
    project = fitted(noise(*record, 300))
    assert (project.column("auto", "status") == Status.PRESENT).any(axis=1).mean() <= 0.06


def test_real_noise_gets_no_threshold():
    project = fitted(*figures.real_noise()["earndb"])
    assert not figures.false_thresholds(project).any()
    assert figures.share_with_wave_v(project) <= 0.03


def test_mice_cut_off_below_their_threshold_do_not_respond():
    quiet = [trace for trace in figures.recordings("hua_mice", "traces.csv") if trace.fields.level_db <= 10]
    assert not figures.false_thresholds(fitted(quiet, "rodent")).any()


def test_a_rodents_response_to_a_low_tone_is_not_taken_for_its_artefact():
    project = fitted(figures.recordings("vendor", "epl", "XYZ999-ABR-15-1000.tsv"), "rodent")
    assert verdict(project).level_db <= 35


def test_thresholds_lie_near_peoples():
    errors_db = np.concatenate(list(figures.threshold_errors_db().values()))
    assert len(errors_db) == 22
    assert np.mean(np.abs(errors_db) <= 10) >= 0.93


def test_the_protocol_sets_the_false_alarm_rate():
    project, shares = fitted(noise(1, -2, 8, 400)), []
    for rate in (0.005, 0.2):
        protocol = replace(project.settings.protocol, false_alarm_rate=rate)
        project.apply(project.draft("A", "", [SetSettings(protocol=protocol)]))
        refresh(project)
        clear = np.array(answers(project)) == Response.CLEAR
        assert (clear == (project.column("auto", "response_p") <= rate)).all()
        shares.append(clear.mean())
    assert shares[0] <= 0.01 < 0.1 < shares[1] <= 0.25
    with pytest.raises(AbrError, match="false_alarm_rate"):
        Protocol.from_toml('name = "x"\nfalse_alarm_rate = 5')


@pytest.mark.parametrize("gain", [0.01, 100])
def test_the_amplitude_scale_does_not_change_which_levels_respond(gain):
    traces = [ear(1, level_db, 0.02, Ear(threshold_db=35)) for level_db in LEVELS_DB]
    plain, scaled = fitted(traces), fitted([with_samples(trace, gain * trace.samples_uv) for trace in traces])
    assert scaled.column("auto", "response_p") == pytest.approx(plain.column("auto", "response_p"), rel=1e-3)
    assert verdict(scaled).level_db == verdict(plain).level_db == 40


@pytest.mark.parametrize("tail_uv", [0, 3])
def test_an_artefact_in_a_deaf_ear_is_no_response(tail_uv):
    traces = noise(1, -2, 12, 20, LEVELS_DB)
    after_ms = np.maximum(traces[0].time_ms, 0)
    artefact = 4 * np.sin(2 * np.pi * 2 * after_ms) * np.exp(-after_ms / 0.35)
    artefact += tail_uv * (after_ms > 0) * np.exp(-after_ms / 1.8)
    spoilt = [with_samples(t, t.samples_uv + artefact * 10 ** (t.fields.level_db / 40 - 2)) for t in traces]
    assert figures.false_thresholds(fitted(spoilt)).sum() <= 1


def test_a_quiet_deaf_ear_has_no_response_and_a_noisy_one_is_inconclusive():
    deaf = Ear(gains=(0,) * 7)
    quiet, noisy = (
        fitted([ear(2, level, noise_uv, deaf) for level in LEVELS_DB]) for noise_uv in (0.015, 0.15)
    )
    assert (verdict(quiet).kind, verdict(noisy).kind) == (Threshold.NO_RESPONSE, Threshold.INCONCLUSIVE)
    assert (noisy.column("auto", "status") == Status.UNSCORABLE).all()
    assert np.isnan(noisy.column("auto", "fit_amplitude_uv")).all()
    assert noisy.column("auto", "residual_noise_uv").mean() == pytest.approx(0.13, rel=0.25)
    assert noisy.column("auto", "expected_v_ms")[0] == pytest.approx(5.6, abs=0.2)
    mark(noisy, "A", 0, {Wave.V: placed(5.6, 6.4)})
    refresh(noisy)
    assert noisy.result("A", 0).readings[Wave.V].fitted_height_uv is not None


@pytest.mark.parametrize("spoilt", [(0,), (0, 1), (3, 4)])
def test_spoilt_levels_do_not_end_a_series_of_a_mouse(spoilt):
    traces = [t for t in figures.recordings("hua_mice", "traces.csv") if t.fields.subject == "M04"]
    traces.sort(key=lambda trace: -trace.fields.level_db)
    rng = np.random.default_rng(3)
    for k in spoilt:
        traces[k] = with_samples(traces[k], eeg_noise(rng, traces[k].samples_uv.shape, 0.041, 5))
    project = fitted(traces, "rodent")
    assert verdict(project).level_db == pytest.approx(25, abs=5)
    assert set(answers(project)[6:12]) == {Response.CLEAR}
    assert Response.ABSENT not in answers(project)[:6]


def test_soft_levels_get_wave_v_and_no_sp_or_wave_i():
    project = project_of([ear(number, level, 0.03) for number in range(10) for level in (80, 60, 45, 30)])
    assert np.isfinite(proposed(project, Wave.V)).all()
    for wave in (Wave.SP, Wave.I):
        seen = np.isfinite(proposed(project, wave)).reshape(10, 4)
        assert (seen[:, 0].all(), seen[:, 3].any()) == (True, False)


def sweeps_of(rng, gain, restless=False):
    noise_uv = eeg_noise(rng, (128, len(TIME_MS)), 0.04, 0.25)
    noise_uv[:48] *= 8 if restless else 1
    rows = gain * response(Ear(), TIME_MS, 30)[0] + noise_uv
    return new_trace("s", -2, 0.04, rows.mean(axis=0), buffers=Buffers.SWEEPS, buffers_uv=rows)


def test_single_sweeps_give_fmp_and_outweigh_a_restless_stretch():
    rng = np.random.default_rng(4)
    silent = fitted([sweeps_of(rng, 0) for _ in range(60)])
    assert silent.column("auto", "fmp").mean() == pytest.approx(1, abs=0.2)
    assert answers(silent).count(Response.CLEAR) <= 6
    found = fitted([sweeps_of(rng, 1, restless=True)]).result("auto", 0).detection
    assert (found.response, Evidence.SWEEPS in Evidence(found.response_evidence)) == (Response.CLEAR, True)
    assert found.fmp > 3
    assert found.residual_noise_uv == pytest.approx(0.25 / 80**0.5, rel=0.3)  # of the quiet sweeps alone


def test_a_copy_of_a_trace_is_no_repeat_of_it():
    traces = noise(1, 0, 12, 40, (50.0,))
    copies = [new_trace(f"{t.name} again", 0, 0.05, 1.001 * t.samples_uv, t.fields) for t in traces]
    assert answers(fitted(traces + copies)).count(Response.CLEAR) <= 8


def test_the_export_has_the_answer_and_the_clinics_figures_for_every_source(tmp_path):
    clean, apart = response(Ear(), TIME_MS, 80)[0], 0.02 * np.sin(2 * np.pi * 0.5 * TIME_MS)
    pair = np.array([clean + apart, clean - apart])
    project = project_of(
        [new_trace("t", -2, 0.04, clean, Fields("S"), buffers=Buffers.REPLICATES, buffers_uv=pair)]
    )
    mark(project, "A", 0)
    Store.create(tmp_path / "p.h5", project).close()
    for row in api.table(tmp_path / "p.h5"):
        assert (row["response"], row["clinic_criterion"]) == ("clear", "clear response")
        assert row["response_p"] < 0.001
        assert "replicates" in row["response_evidence"]
        assert row["residual_noise_uv"] == pytest.approx(0.02 / 2**0.5, rel=0.1)
        assert row["replicate_gap_uv"] == pytest.approx(0.04 * 2 / np.pi, rel=0.1)
        assert row["size_to_gap"] == pytest.approx(
            row["response_size_uv"] / row["replicate_gap_uv"], rel=1e-3
        )
        assert row["response_size_uv"] == pytest.approx(np.ptp(clean[TIME_MS > 3]), rel=0.2)


def test_the_example_has_a_deaf_ear_and_a_restless_subject():
    project = example_study(default_settings())
    refresh(project)
    kinds = {
        (fields.subject, fields.ear): detected_threshold(project, series).kind
        for series in project.all_series.values()
        if len(series) > 4 and (fields := project.traces[series[0]].fields)
    }
    assert kinds["SIM02", "left"] is Threshold.NO_RESPONSE
    assert kinds["SIM07", "left"] is kinds["SIM07", "right"] is Threshold.AT_MOST
    assert kinds["SIM01", "right"] is Threshold.HERE
