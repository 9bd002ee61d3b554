"""Populations, and the stimulus artefact's span."""

import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.signal.artefact import artefact_of_ms
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.populations import built_in_populations, find_population, with_population
from abrviewer.io.protocols import adopted, built_in, default_settings
from abrviewer.model.errors import AbrError
from abrviewer.model.flags import Flag
from abrviewer.model.population import ADULT, MOUSE
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.source import AUTO
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import WAVES, Wave
from tests import picking_cases, reference
from tests.detection_figures import recordings
from tests.samples import TIME_MS, gaussians


def settings_for(population):
    settings = default_settings()
    return replace(settings, protocol=with_population(settings.protocol, find_population(population)))


def fitted_as(population, traces):
    project = Project(settings_for(population))
    project.add_traces(traces)
    refresh(project)
    return project


def flagged(project, flag):
    return int((project.sources[AUTO].results["flags"] & int(flag)).any(axis=1).sum())


def test_the_usual_populations_are_those_of_the_files_and_change_nothing():
    assert list(built_in_populations()) == ["adult", "infant", "mouse", "rat", "round-window-cap"]
    assert (find_population("adult"), find_population("mouse")) == (ADULT, MOUSE)
    assert settings_for("adult").protocol == built_in()["auto"]
    assert settings_for("mouse").protocol == built_in()["rodent"]


def test_another_species_takes_its_own_protocol_and_keeps_the_delay():
    rat = with_population(replace(built_in()["auto"], delay_ms=0.3), find_population("rat"))
    assert (rat.name, rat.delay_ms, rat.population.name) == ("rodent", 0.3, "rat")
    assert Protocol.from_toml(rat.to_toml()) == rat
    with pytest.raises(AbrError, match="Choose the protocol “rodent”"):
        with_population(built_in()["hancock-2021"], find_population("rat"))
    with pytest.raises(AbrError, match="needs species"):
        Protocol.from_toml(rat.to_toml().replace('species = "rodent"', "", 1))


@pytest.mark.parametrize(
    ("protocol", "population"),
    [
        (built_in()["kamerer-2020"], "infant"),
        (built_in()["rodent"], "mouse"),
        (built_in()["auto"].stating_all(), "adult"),
    ],
)
def test_a_study_keeps_its_population_unless_the_new_protocol_has_another(protocol, population):
    assert adopted(protocol, settings_for("infant")).protocol.expected_population.name == population


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("interval_ms = [4.5, 0, 0.6]", "above 0"),
        ("interval_ms = [4500, 500, 600]", "within 12 ms"),
        ("interval_ms = [0.0045, 0.5, 0.6]", "at least 2"),
        ("intervall_ms = [4.5, 0.5, 0.6]", "intervall_ms"),
    ],
)
def test_a_faulty_file_is_named_with_the_cause(tmp_path, line, cause):
    path = tmp_path / "toddlers.toml"
    path.write_text(f'name = "toddler"\nfirst_ms = [1.6, 0.5, 0.7]\n{line}', encoding="utf-8")
    with pytest.raises(AbrError, match=f"toddlers.toml.*{cause}"):
        find_population(str(path))


def test_a_newborn_is_not_flagged_for_being_one_but_an_adult_as_slow_is():
    slow = picking_cases.uheal(scale=1.25)
    infants, adults = (fitted_as(name, slow.traces) for name in ("infant", "adult"))
    assert flagged(infants, Flag.ODD_INTERVAL) == 0
    assert flagged(adults, Flag.ODD_INTERVAL) >= 15
    hits = slow.hits(infants.sources[AUTO].annotations)
    assert hits[:, [Wave.I, Wave.V]].mean(axis=0).min() >= 0.93


def test_the_cap_at_the_round_window_is_wave_1_and_the_sp_before_it_is_not():
    project = fitted_as("round-window-cap", recordings("vendor", "epl", "CAP-139-5"))
    analysed = reference.data("vendor", "epl", "CAP-139-5-16.0kHz-analyzed.txt").read_text(encoding="utf-8")
    rows = [line.split() for line in analysed.splitlines() if line[:1].isdigit()]
    marked_ms = {float(level_db): float(peak_ms) for level_db, _, _, peak_ms, *_ in rows}
    levels_db = np.array([trace.fields.level_db for trace in project.traces])
    off_ms = np.abs(reference.proposed(project, Wave.I) - [marked_ms[level_db] for level_db in levels_db])
    assert (off_ms[levels_db >= 20] <= 0.1).tolist() == [True] * 9
    assert not (off_ms > 0.1).any()  # the lower levels hold little but noise, and may have no proposal


def test_a_large_wave_i_during_a_burst_is_no_artefact():
    noise_uv = np.random.default_rng(0).normal(0, 0.05, len(TIME_MS))
    samples_uv = gaussians(TIME_MS, (0.5, 2.8, 0.25), (-0.3, 3.5, 0.3)) + noise_uv
    trace = new_trace("AP", -2, 0.04, samples_uv, Fields(frequency_hz=1000))
    assert artefact_of_ms(prepare([trace], built_in()["auto"])[0]) == 0


def test_no_proposal_lies_in_the_artefact_of_a_loud_low_burst():
    traces = [t for t in recordings("earndb", "run_1.csv") if t.fields.frequency_hz == 1000]
    project = reference.fitted(traces)
    ends_ms = np.array([artefact_of_ms(each) for each in prepare(project.traces, project.settings.protocol)])
    levels_db = np.array([trace.fields.level_db for trace in project.traces])
    loudest_ms = {
        t.fields.subject: ms
        for t, ms in zip(project.traces, ends_ms, strict=True)
        if t.fields.level_db == 100
    }
    # On a plot, two of the four ears ring at 1 kHz until about 3 ms, and the other two do not ring.
    assert min(loudest_ms["N1"], loudest_ms["N3"]) > 3
    assert loudest_ms["N5"] == loudest_ms["N7"] == 0
    assert not ends_ms[levels_db <= 50].any()
    for wave in WAVES:
        assert not (reference.proposed(project, wave) < ends_ms).any()
    assert np.isfinite(reference.proposed(project, Wave.V)[ends_ms > 0]).all()
