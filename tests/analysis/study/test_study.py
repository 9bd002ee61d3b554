import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

from abrviewer.analysis.batch import refresh
from abrviewer.analysis.editing.shared_sp import shared_sp_ms
from abrviewer.analysis.measures.dpoae import dpoae_threshold_db
from abrviewer.analysis.measures.growth import growth_of
from abrviewer.analysis.measures.norms import derive_norms, norm_for
from abrviewer.analysis.measures.ratios import Measures
from abrviewer.analysis.measures.spectra import spectra_of, two_clusters
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.analysis.study import groups, inference
from abrviewer.analysis.study.factors import AUDIOGRAM_SLOPE, factor_numbers
from abrviewer.analysis.study.request import Request
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.protocols import built_in
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.model.errors import EditRefused, NotComputable
from abrviewer.model.review import Annotation, State
from abrviewer.model.settings import Fact
from abrviewer.model.trace import Buffers, Fields, new_trace
from abrviewer.model.waves import Wave
from abrviewer.simulation.eeg import eeg_noise
from tests import reference
from tests.samples import TIME_MS, ear, gaussians, placed, project_of, study


def waveforms(*rows):
    return prepare([new_trace(str(k), -2, 0.04, row) for k, row in enumerate(rows)], built_in()["auto"])


def planted(subject, level_db, side="right", late_ms=0.0, rng=None):
    """Wave V comes 0.04 ms earlier, and grows by 0.5 dB, with each dB."""
    size, shift = 10 ** (0.5 * (level_db - 100) / 20), 0.04 * (100 - level_db)
    clean = size * gaussians(
        TIME_MS,
        (0.1, 0.8 + shift, 0.15),
        (0.4, 1.6 + shift, 0.15),
        (0.3, 3.6 + shift, 0.2),
        (0.8, 5.6 + shift + late_ms, 0.25),
    )
    kept = {}
    if rng:
        sweeps = clean + eeg_noise(rng, (40, 301), 0.04, 0.08)
        clean, kept = sweeps.mean(axis=0), {"buffers": Buffers.SWEEPS, "buffers_uv": sweeps}
    return new_trace(
        f"{subject} {side} {level_db}",
        -2,
        0.04,
        clean,
        Fields(subject, side, "click", None, float(level_db)),
        **kept,
    )


def test_ratios_and_intervals_are_recovered():
    project = project_of([planted("S", 100), planted("S", 100, "left", 0.2), planted("T", 100)], fit=False)
    for position, late_ms in enumerate((0, 0.2, 0)):
        review = Annotation(state=State.REVIEWED)
        for wave, time_ms in ((Wave.SP, 0.8), (Wave.I, 1.6), (Wave.III, 3.6), (Wave.V, 5.6 + late_ms)):
            review = review.with_mark(wave, placed(time_ms, time_ms + 0.8 if wave else None))
        project.apply(project.draft("A", "", [project.annotate("A", position, review)]))
    refresh(project)
    wanted = {"sp_ap_amplitude_ratio": 0.25, "i_v_ms": 4, "v_i_ratio": 2, "interaural_v_ms": 0.2}
    marks, fits = (Measures.of_source(project, "A", fitted) for fitted in (False, True))
    for measures in (marks, fits):
        assert {name: measures[name][0] for name in wanted} == pytest.approx(wanted, abs=0.015)
    assert (marks["i_iii_ms"][0], marks["iii_v_ms"][0], fits["sp_ap_area_ratio"][0]) == pytest.approx(
        (2, 2, 0.25), abs=0.01
    )
    fine = np.arange(0, 2.8, 0.001)
    curve = gaussians(fine, (0.1, 0.8, 0.15), (0.4, 1.6, 0.15))
    assert marks["sp_ap_area_ratio"][0] == pytest.approx(
        curve.sum() / np.maximum(curve - 0.1, 0).sum(), rel=0.02
    )
    assert np.isnan(marks["interaural_v_ms"][2])


def test_slopes_are_recovered_and_the_rule_is_named():
    flat = new_trace("flat", -2, 0.04, np.zeros(301), Fields("T", "right", "click", None, 70.0))
    project = project_of(
        [*(planted("S", level) for level in (70, 80, 90, 100)), planted("T", 100), planted("T", 90), flat]
    )
    found = growth_of(project, "auto", False, np.arange(7))
    assert [(each.rule, each.used) for each in found[1::2]] == [("all levels", 4), ("two highest", 2)]
    for each in found:
        assert (each.latency_slope.value, each.amplitude_slope.value, each.ratio.value) == pytest.approx(
            (-0.04, 0.5, -0.08), rel=0.01
        )
        assert np.isnan(each.ratio.sd)


def test_the_bootstrap_covers_the_true_slopes():
    rng = np.random.default_rng(3)
    project = project_of([planted(f"S{k}", level, rng=rng) for k in range(80) for level in (70, 80, 90, 100)])
    found = growth_of(project, "auto", False, np.arange(320))[1::2]
    assert found[0].levels[0].errors_from == "bootstrap of sweeps"
    for name, truth in (("latency_slope", -0.04), ("amplitude_slope", 0.5), ("ratio", -0.08)):
        values, sds = np.array([getattr(each, name) for each in found]).T
        assert (np.abs(values - truth) <= 1.96 * sds).mean() >= 0.85
        assert 0.7 < np.median(sds) / values.std() < 1.6


def test_spectral_peaks_are_recovered_and_short_records_withheld():
    sine = 0.3 * np.sin(2 * np.pi * 0.875 * TIME_MS) + 5
    found = spectra_of(waveforms(sine, sine[:150]))
    assert found.at(870)[0] == pytest.approx(0.3, rel=0.02)
    assert found.at(250)[0] < 1e-9  # a whole number of cycles away
    assert found.resolution_hz == pytest.approx([125, 250])
    assert np.isfinite(found.at(120)).tolist() == [True, False]


@pytest.mark.parametrize("rule", ["ward", "complete"])
def test_planted_clusters_are_found(rule):
    rng, kinds = np.random.default_rng(4), np.arange(30) % 3 == 0
    rows = [
        np.sin(2 * np.pi * (0.31 if kind else 1.2) * TIME_MS) + 0.1 * rng.standard_normal(301)
        for kind in kinds
    ]
    assert two_clusters(spectra_of(waveforms(*rows)).amplitude_uv, rule)[0].tolist() == kinds.tolist()


def test_t_and_r_match_scipy_and_explain_themselves():
    a, b = np.random.default_rng(5).normal(size=(2, 14))
    assert inference.student_t(a, b[:9])[::2] == pytest.approx(tuple(stats.ttest_ind(a, b[:9])))
    assert inference.pearson_r(a, b)[::2] == pytest.approx(tuple(stats.pearsonr(a, b)))
    with pytest.raises(NotComputable, match="does not vary"):
        inference.pearson_r(a, np.ones(14))


def test_a_dpoae_threshold_is_recovered():
    l2_db = np.arange(20.0, 71, 5)
    assert dpoae_threshold_db(l2_db, 2 + ((l2_db - 58) / 13) ** 3) == pytest.approx(58 - 13 * 3, abs=0.01)
    with pytest.raises(NotComputable, match="does not grow"):
        dpoae_threshold_db(l2_db, -l2_db / 10)


def test_covariates_quartiles_and_norms():
    project = study(8)
    facts = [
        Fact(f"S{k:02d}", "right", name, str(value))
        for k in range(8)
        for name, value in (("HL 1000", 5), ("8 kHz", 5 + 4 * k))
    ]
    project.settings = replace(project.settings, facts=tuple(facts))
    assert factor_numbers(project, AUDIOGRAM_SLOPE).tolist() == [4 * k for k in range(8)]
    latencies = reference.proposed(project, Wave.V)
    row = next(
        row
        for row in groups.quartiles(Request(project, x=AUDIOGRAM_SLOPE))[0].rows
        if row[0] == "V latency (ms)"
    )
    assert (row[2], row[3], row[6], row[7]) == pytest.approx(
        (2, latencies[:2].mean(), 2, latencies[-2:].mean())
    )
    norms = derive_norms(project, "auto", np.arange(8), "all")
    norm = norm_for(norms, "V_latency_ms", project.traces[0].fields)
    assert norm.high == pytest.approx(latencies.mean() + 2 * latencies.std(ddof=1))
    assert norm_for(norms, "V_latency_ms", ear(level_db=40).fields) is None


def test_the_sp_is_the_inflection_that_conditions_share():
    sp = (0.15, 0.7, 0.15)
    slow = gaussians(TIME_MS, sp, (0.1, 1.15, 0.06), (0.5, 1.7, 0.17))
    fast, bare = gaussians(TIME_MS, sp, (0.3, 1.8, 0.17)), gaussians(TIME_MS, (0.3, 1.8, 0.5))
    assert shared_sp_ms(waveforms(slow, fast), 1.7) == pytest.approx(0.7, abs=0.05)
    with pytest.raises(EditRefused, match="share no inflection"):
        shared_sp_ms(waveforms(slow, bare), 1.7)


def test_a_fast_rate_shrinks_wave_i_and_delays_wave_v_in_real_ears():
    project = reference.fitted(reference.uheal() + reference.uheal("click_40hz.csv"))
    rows = {row[0]: row for row in groups.grand_averages(Request(project, by="rate_hz"))[0].rows}
    first, fifth = rows["I amplitude (µV)"], rows["V latency (ms)"]
    assert (first[1], first[5]) == ("9", "40")
    assert first[7] < first[3]
    assert fifth[7] > fifth[3]
    assert max(first[11], fifth[11]) < 0.01


def test_wave_v_comes_earlier_and_grows_with_level_in_real_ears():
    files = read_paths([reference.data("hualab", name) for name in ("P3", "P6")], ReadOptions()).parsed
    project = reference.fitted([trace for found in files for trace in found.traces])
    for each in growth_of(project, "auto", False, np.arange(len(project.traces)))[1::2]:
        levels, latencies, heights = np.array(
            [(lv.level_db, lv.latency_ms.value, lv.amplitude_uv.value) for lv in each.levels]
        ).T
        assert -0.06 < np.polyfit(levels, latencies, 1)[0] < -0.025
        assert np.polyfit(levels, heights, 1)[0] > 0
        assert (each.rule, each.levels[0].errors_from) == ("two highest", "repeated traces")
