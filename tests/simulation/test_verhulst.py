import numpy as np
import pytest

from abrviewer.analysis.study.levels import profile_maps
from abrviewer.analysis.study.request import Request
from abrviewer.model.errors import AbrError
from abrviewer.model.waves import Status, Wave
from abrviewer.simulation.verhulst import cochlea, ear, pathway, profiles
from abrviewer.simulation.verhulst.geometry import CF_HZ
from abrviewer.simulation.verhulst.run import simulate_verhulst
from tests.samples import project_of
from tests.simulation.figures import checkpoints

# Wave V's amplitude and latency slopes and their ratio; wave I, V/I and I–V at 100 dB.
EXPECTED = {
    ("normal", "none"): (0.254, -0.0328, -0.129, 0.150, 2.00, 1.99),
    ("slope10", "none"): (0.278, -0.0342, -0.123, 0.147, 1.97, 1.99),
    ("slope20", "none"): (0.305, -0.0361, -0.118, 0.144, 1.95, 1.97),
    ("slope30", "none"): (0.336, -0.0388, -0.115, 0.141, 1.96, 1.96),
    ("slope35", "none"): (0.351, -0.0402, -0.115, 0.139, 1.97, 1.97),
    ("flat5", "none"): (0.274, -0.0324, -0.118, 0.149, 1.98, 1.99),
    ("normal", "high-ml"): (0.248, -0.0334, -0.134, 0.138, 1.98, 1.98),
    ("normal", "all-ml"): (0.233, -0.0328, -0.141, 0.122, 1.93, 1.97),
    ("normal", "gradient"): (0.247, -0.0368, -0.149, 0.113, 1.97, 2.02),
    ("normal", "half-h"): (0.233, -0.0328, -0.141, 0.066, 1.93, 1.97),
}


def test_the_oscillator_has_its_check_values():
    assert cochlea.oscillator(0.06) == pytest.approx((-0.0625610, 0.0945644, 1 / 0.0912805), rel=1e-5)


@pytest.mark.parametrize("level", [70, 100])
def test_each_stage_matches_the_authors_program(level):
    theirs, sections = checkpoints("verhulst2015_stage_checkpoints_100kHz.csv"), np.array([599, 333])
    for section, velocity in zip(
        sections, cochlea.velocities(ear.click_pa(level), profiles.NORMAL_POLES, sections), strict=True
    ):
        stage = {
            name: theirs[f"{name}_sec{section}_{level}"].copy()
            for name in ("vbm", "vihc", "rateH", "rateM", "rateL")
        }
        assert np.linalg.norm(velocity[:1600] - stage["vbm"]) < 0.03 * np.linalg.norm(stage["vbm"])
        delayed = np.convolve(stage["vihc"], [0.5, 0.5])[:-1]  # the authors' filter is half a sample early
        assert pathway.hair_cell(stage["vbm"]) == pytest.approx(delayed, abs=1e-3 * delayed.max())
        for name, spontaneous in (("rateH", 60.0), ("rateM", 10.0), ("rateL", 1.0)):
            assert pathway.fibre_rate(stage["vihc"], CF_HZ[section], spontaneous) == pytest.approx(
                stage[name], rel=2e-3, abs=0.05
            )


def test_poles_match_for_a_sloping_loss():
    theirs, loss_db = checkpoints("verhulst2015_poles.csv")[81:866], profiles.named_loss_db("slope30")
    assert loss_db[81:866] == pytest.approx(theirs["loss_Slope30_dB"], abs=0.1)
    assert ear.poles_for(loss_db)[81:866] == pytest.approx(theirs["pole_Slope30"], rel=0.015)


@pytest.mark.parametrize(("loss", "column"), [("normal", "NH"), ("slope30", "Slope30")])
def test_the_waves_match_the_reference_run(loss, column):
    theirs, poles = (
        checkpoints("verhulst2015_click_waves_100kHz.csv"),
        ear.poles_for(profiles.named_loss_db(loss)),
    )
    rescale = np.array(
        [1.384 / 1.421, 2.225 / 2.275, 3.765 / 3.843]
    )  # that run had medium-rate fibres at 10/s
    for level in (70, 80, 90, 100):
        ours = ear.click_waves_uv(level, poles, ["none"], medium_rate=10.0)[0]
        wanted = np.array([theirs[f"{column}_{level}_wave{name}_uV"] for name in ("I", "III", "V")])
        assert ours.max(axis=1) * rescale == pytest.approx(wanted.max(axis=1), rel=0.03)
        assert ours.argmax(axis=1) == pytest.approx(wanted.argmax(axis=1), abs=5)


def test_growth_matches_for_every_profile_and_is_drawn_on_the_maps():
    grid = simulate_verhulst(grid=True)
    ears = [
        *grid.measures["ears"],
        *(simulate_verhulst(gain_loss=name).measures for name in ("slope35", "flat5")),
    ]
    by_subject = {each["subject"]: each for each in ears}
    names = ("amplitude_slope_db_per_db", "latency_slope_ms_per_db", "growth_ratio", "wave_i_uv", "v_i_ratio")
    for (loss, kind), (*expected, interval_ms) in EXPECTED.items():
        found = by_subject[f"Simulated Verhulst {loss}, synaptopathy {kind}"]
        assert [found[name] for name in names] == pytest.approx(expected, rel=0.03)
        assert found["i_v_ms"] == pytest.approx(interval_ms, abs=0.05)

    project = project_of(grid.traces, "kamerer-2024-click")
    assert [mark.status for mark in project.annotation("auto", 2).marks] == [Status.UNMARKED] * 5 + [
        Status.PRESENT,
        Status.UNMARKED,
    ]
    assert project.result("auto", 2).readings[Wave.V].component is None
    assert not project.column("auto", "flags").any()
    page = profile_maps(Request(project))[0]
    assert [(len(layer.x), layer.hollow) for layer in page.figure.layers] == [(4, True)] * 5
    assert "only relative positions" in page.remark


def test_an_audiogram_is_followed_or_refused():
    flat = simulate_verhulst([70], audiogram={1000: 5})
    assert flat.traces[2].samples_uv == pytest.approx(simulate_verhulst([70], "flat5").traces[2].samples_uv)
    with pytest.raises(AbrError, match=r"60 dB of loss at 4000 Hz.* 34 dB"):
        simulate_verhulst(audiogram={4000: 60})
    with pytest.raises(AbrError, match="not 150"):
        simulate_verhulst([150])
