import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.stats import rankdata

from abrviewer.analysis.measures.spectra import FREQUENCY_HZ, spectra_of, two_clusters
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.protocols import built_in
from abrviewer.model.errors import NotComputable
from abrviewer.model.trace import new_trace

PROTOCOL = built_in()["auto"]
NOISE = np.random.default_rng(0).normal(size=300)


def spectrum(samples_uv, start_ms=0.0, step_ms=0.1):
    (waveform,) = prepare([new_trace("trace", start_ms, step_ms, samples_uv)], PROTOCOL)
    return spectra_of([waveform]), waveform


def test_the_spectrum_is_the_padded_fft_of_the_first_8_ms():
    spectra, waveform = spectrum(NOISE + 5, start_ms=-2)
    first_8_ms = waveform.samples_uv[20:100]
    every_10_hz = np.abs(np.fft.rfft(first_8_ms - first_8_ms.mean(), 1000)) / 40
    assert spectra.amplitude_uv[0] == pytest.approx(every_10_hz[11:201])
    assert spectra.at(838) == pytest.approx([every_10_hz[84]])
    assert spectra.resolution_hz == pytest.approx([125])


def test_frequencies_that_the_record_is_too_short_or_too_coarse_for_are_withheld():
    spectra, _ = spectrum(NOISE[:10], step_ms=0.5)
    assert FREQUENCY_HZ[np.isfinite(spectra.amplitude_uv[0])].tolist() == list(range(170, 1000, 10))


def test_a_flat_trace_or_one_with_gaps_has_no_spectrum():
    for samples_uv in (np.zeros(300), np.where(np.arange(300) == 30, np.nan, NOISE)):
        assert np.isnan(spectrum(samples_uv)[0].amplitude_uv).all()


@pytest.mark.parametrize(
    ("rule", "peaks", "by_rank"), [("ward", 30, False), ("complete", 2, False), ("complete", 3, True)]
)
def test_each_rule_uses_its_own_distance(rule, peaks, by_rank):
    amplitude_uv = NOISE[: 8 * peaks].reshape(8, peaks)
    expected = linkage(amplitude_uv, rule)
    if by_rank:
        expected = linkage(rankdata(amplitude_uv, axis=1), rule, "correlation")
    assert two_clusters(amplitude_uv, rule)[1][:, 2] == pytest.approx(expected[:, 2], abs=1e-9)


def test_four_spectra_are_enough_and_the_larger_cluster_comes_first():
    amplitude_uv = np.array([[1.0], [9], [1.1], [1.3]])
    assert two_clusters(amplitude_uv, "ward")[0].tolist() == [0, 1, 0, 0]
    with pytest.raises(NotComputable, match="there are 3"):
        two_clusters(amplitude_uv[:3], "ward")


def test_each_trace_of_a_batch_has_its_own_spectrum_even_after_one_that_has_none():
    traces = [new_trace("late", 9, 0.1, NOISE), *(new_trace("trace", 0, 0.1, NOISE + uv) for uv in (0, 5))]
    late, first, second = spectra_of(prepare(traces, PROTOCOL)).amplitude_uv
    assert np.isnan(late).all()
    assert first == pytest.approx(spectrum(NOISE)[0].amplitude_uv[0])
    assert second == pytest.approx(first)
