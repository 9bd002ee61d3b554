"""From the nerve's summed rate to an ABR, and back from an ABR to the unitary response."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import filtfilt, firwin, resample_poly

from abrviewer.model.progress import Progress, silent
from abrviewer.model.waves import Floats, Span
from abrviewer.simulation.ronne import nerve
from abrviewer.simulation.ronne.stimuli import Stimulus
from abrviewer.simulation.simulated import in_parallel

RATE_HZ, UNITARY_SAMPLES, FIBRES = 30_000, 300, 500
_FIBRES_AT_ONCE = 10
_REGULARISATION = 0.01  # of the largest singular value
_REFERENCE_PA = 20e-6
# How Rønne et al. (2012) filter the response, and read wave V from it
_TAPS, _BAND_HZ = 201, (100, 3000)
_TROUGH_WITHIN_SAMPLES = 200
_DECONVOLVED_MS = Span(-1, 10)


def summed_rate(sound: Stimulus, level_pe_spl: float, fs: int, progress: Progress = silent) -> Floats:
    """Spikes per second above rest, over all fibres, at `RATE_HZ`."""
    stapes = nerve.middle_ear(sound.samples * _REFERENCE_PA * 10 ** (level_pe_spl / 20), fs)

    def bundle(frequencies: Floats) -> Floats:
        rates = (
            nerve.travelled(nerve.fibre(stapes, cf, float(fs)).rate - nerve.RESTING_RATE, cf, fs)
            for cf in frequencies.tolist()
        )
        return sum(rates, np.zeros(len(stapes)))

    bundles = list(nerve.characteristic_frequencies(FIBRES).reshape(-1, _FIBRES_AT_ONCE))
    return np.asarray(resample_poly(np.sum(in_parallel(bundle, bundles, progress), axis=0), RATE_HZ, fs))


def abr_uv(rate: Floats, unitary: Floats) -> Floats:
    taps = firwin(_TAPS, _BAND_HZ, pass_zero=False, fs=RATE_HZ)
    return np.asarray(filtfilt(taps, 1, np.convolve(rate, unitary)[: len(rate)]))


def wave_v(samples_uv: Floats, zero_s: float) -> tuple[float, float]:
    """The latency in ms of the largest value, and its height in µV over the lowest of the next 6.7 ms."""
    top = int(samples_uv.argmax())
    trough_uv = samples_uv[top : top + _TROUGH_WITHIN_SAMPLES + 1].min()
    return 1000 * (top / RATE_HZ - zero_s), float(samples_uv[top] - trough_uv)


def deconvolve(
    rate: Floats, zero_s: float, time_ms: Floats, average_uv: Floats, share: float = _REGULARISATION
) -> Floats:
    """Tikhonov's solution u = (TᵀT + λ²I)⁻¹Tᵀy for the unitary response, where T convolves with the rate."""
    rate_ms = 1000 * (np.arange(len(rate)) / RATE_HZ - zero_s)
    rows = (rate_ms >= max(time_ms[0], _DECONVOLVED_MS.low)) & (
        rate_ms <= min(time_ms[-1], _DECONVOLVED_MS.high)
    )
    left, strengths, right = np.linalg.svd(
        toeplitz(rate, np.zeros(UNITARY_SAMPLES))[rows], full_matrices=False
    )
    damped = strengths / (strengths**2 + (share * strengths[0]) ** 2)
    return np.asarray(right.T @ (damped * (left.T @ np.interp(rate_ms[rows], time_ms, average_uv))))
