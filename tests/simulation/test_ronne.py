import numpy as np
import pytest
from scipy.io import wavfile

from abrviewer.model.errors import AbrError, Cancelled
from abrviewer.model.waves import Wave
from abrviewer.simulation.ronne import nerve, response, run, stimuli
from tests.reference import data, proposed
from tests.samples import ear, project_of
from tests.simulation.figures import (
    authors_unitary,
    built_in_unitary,
    checkpoints,
    ronne_r_squared,
    ronne_rate,
    ronne_wave_v,
)

FS = 100_000


def relative_error(ours, theirs):
    return np.linalg.norm(ours[: len(theirs)] - theirs) / np.linalg.norm(theirs)


@pytest.mark.parametrize("name", stimuli.SWEEPS)
def test_sweeps_match_the_authors(name):
    theirs = checkpoints("elberling2010_stimuli_30kHz.csv")[name]
    assert relative_error(stimuli.stimulus(name, 30_000).samples, theirs) < (
        0.06 if name == "chirp1" else 0.025
    )


@pytest.mark.parametrize("frequency_hz", [1000, 1500, 2000, 3000, 6000, 8000])
def test_bursts_match_the_authors(frequency_hz):
    theirs = checkpoints("harte2009_tonebursts_48kHz.csv")[f"f{frequency_hz}"]
    assert relative_error(stimuli.stimulus(f"tone{frequency_hz}", 48_000).samples, theirs) < 0.035


@pytest.mark.parametrize("level", [60, 100])
def test_each_stage_of_a_fibre_matches_the_authors_program(level):
    theirs, click = checkpoints("zilany2007_fibre_checkpoints_100kHz.csv"), np.zeros(1200)
    click[100:110] = 2 * np.sqrt(2) * 20e-6 * 10 ** (level / 20)
    stapes = nerve.middle_ear(click, FS)
    assert relative_error(stapes, theirs[f"middle_ear_{level}"]) < 1e-5
    for cf in (500, 2000, 8000):
        for stage, signal in zip(
            ("c1", "ihc", "rate"), nerve.fibre(stapes, float(cf), float(FS)), strict=True
        ):
            ours = nerve.travelled(signal, cf, FS, 50 * (stage == "rate"))
            assert relative_error(ours, theirs[f"{stage}_{cf}Hz_{level}"]) < 1e-5


def test_the_click_response_matches_the_checkpoints():
    theirs, rate = checkpoints("ronne_click_checkpoints_30kHz.csv"), ronne_rate("click", 75.2, 200_000)
    assert relative_error(rate, theirs["summed_rate_75.2"]) < 0.03
    assert (
        relative_error(response.abr_uv(theirs["summed_rate_75.2"], authors_unitary()), theirs["abr_uV_75.2"])
        < 1e-3
    )
    assert ronne_wave_v("click", 75.2, authors_unitary(), 200_000) == pytest.approx((6.033, 0.368), rel=0.015)


def test_deconvolution_recovers_the_unitary_response():
    theirs = checkpoints("ronne_click_checkpoints_30kHz.csv")
    found = response.deconvolve(
        theirs["summed_rate_95.2"], 0.015, theirs["time_ms"], theirs["abr_unfiltered_uV_95.2"]
    )
    assert np.corrcoef(found, authors_unitary())[0, 1] > 0.97


def test_the_papers_r_squared_is_reached():
    assert (np.array(ronne_r_squared(authors_unitary())) >= (0.89, 0.95, 0.89)).all()
    assert min(ronne_r_squared(built_in_unitary())) > 0.8


def test_the_default_run_is_calibrated_and_can_be_reviewed():
    made = run.simulate_ronne(fs=FS)
    assert [trace.fields.level_db for trace in made.traces] == [20, 40, 60]
    levels = made.measures["levels"]
    assert levels[1]["wave_v_uv"] == pytest.approx(0.368)
    assert levels[2]["wave_v_ms"] == pytest.approx(5.88, abs=0.1)
    assert proposed(project_of(made.traces), Wave.V) == pytest.approx(
        [level["wave_v_ms"] for level in levels], abs=0.05
    )


def test_a_unitary_response_comes_from_a_study_or_a_file():
    study = project_of([ear(number, 60) for number in range(5)])
    derived = run.simulate_ronne("click", [60], run.study_average(study), FS).measures["levels"][0]
    assert derived["wave_v_ms"] == pytest.approx(proposed(study, Wave.V).mean(), abs=0.1)
    loaded = run.simulate_ronne("click", [40], data("models", "ronne_unitary_response_30kHz.csv"), FS)
    assert loaded.measures["levels"][0]["wave_v_uv"] == pytest.approx(0.353, abs=0.005)


def test_sounds_are_calibrated_and_limits_are_explained(tmp_path):
    tone = (1000 * np.sin(2 * np.pi * np.arange(96_000) / 48)).astype(np.int16)
    wavfile.write(tmp_path / "short.wav", 48_000, tone[:480])
    wavfile.write(tmp_path / "long.wav", 48_000, tone)
    (tmp_path / "cut.wav").write_bytes((tmp_path / "short.wav").read_bytes()[:500])
    assert stimuli.stimulus(str(tmp_path / "short.wav"), FS).samples[450:1250].std() == pytest.approx(
        1, abs=0.01
    )
    for name, levels, words in (
        ("long.wav", None, "lasts 2.00 s"),
        ("cut.wav", None, "no whole"),
        ("short.wav", [200], "not 200"),
    ):
        with pytest.raises(AbrError, match=words):
            run.simulate_ronne(str(tmp_path / name), levels)


def test_a_run_can_be_cancelled():
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        run.simulate_ronne(fs=FS, progress=cancel)


def test_without_numba_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(AbrError, match=r"\[models\]"):
        run.simulate_ronne()
