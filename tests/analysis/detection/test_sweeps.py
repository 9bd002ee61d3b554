import numpy as np
import pytest
from scipy import stats

from abrviewer.analysis.detection.sweeps import sweep_test
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.io.protocols import built_in
from abrviewer.model.trace import Buffers, new_trace
from abrviewer.model.waves import Span

UNFILTERED_HZ = Span(None, None)
PROTOCOL = built_in()["auto"]


def sine(cycles):
    """Of RMS 1."""
    return np.sqrt(2) * np.sin(2 * np.pi * cycles * np.arange(40) / 40)


def sweeps(noise_uv, response_uv=0.5):
    """The noise cancels in each pair of sweeps, and has three frequencies: six degrees of freedom."""
    noise = (sine(3) + sine(5) + sine(7)) / np.sqrt(3)
    return 4 + response_uv * sine(1) + np.outer(np.resize([1, -1], len(noise_uv)) * noise_uv, noise)


def result_of(sweeps_uv, window_ms=(0, 4), buffers=Buffers.SWEEPS):
    trace = new_trace("sweeps", 0, 0.1, sine(1), buffers=buffers, buffers_uv=sweeps_uv)
    (waveform,) = prepare([trace], PROTOCOL)
    return sweep_test(waveform, Span(*window_ms), UNFILTERED_HZ)


def test_fmp_is_an_f_ratio_with_the_freedom_of_the_noises_spectrum():
    result = result_of(sweeps(np.ones(8)))
    assert (result.fmp, result.noise_uv) == pytest.approx((0.25 * 7, np.sqrt(1 / 7)))
    assert result.z == pytest.approx(stats.norm.isf(stats.f.sf(0.25 * 7, 6, 6 * 7)))


def test_a_restless_block_weighs_less_and_so_does_its_spectrum():
    restless = sine(1) + 2 * np.outer(np.resize([1, -1], 8), sine(9))
    result = result_of(np.vstack([sweeps(np.ones(8)), restless]))
    # The weights are 4/5 and 1/5, and leave these shares of the noise at its four frequencies.
    fmp, noise_shares = (0.8 * 0.5 + 0.2 * 1) ** 2 * 7 / 0.8, np.array([0.8 / 3, 0.8 / 3, 0.8 / 3, 0.2])
    freedom = 2 / (noise_shares**2).sum()
    assert (result.fmp, result.noise_uv) == pytest.approx((fmp, np.sqrt(0.8 / 7)))
    assert result.z == pytest.approx(stats.norm.isf(stats.f.sf(fmp, freedom, freedom * 14)))


def test_too_few_sweeps_or_samples_or_other_buffers_allow_no_test():
    enough = sweeps(np.ones(8))
    assert result_of(enough, (1, 1.7)) is not None
    assert result_of(enough, (1, 1.6)) is None
    assert result_of(enough[:7]) is None
    assert result_of(enough, buffers=Buffers.REPLICATES) is None
    enough[3, 5] = np.nan
    assert result_of(enough) is None
