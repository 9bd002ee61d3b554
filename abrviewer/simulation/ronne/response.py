"""From the nerve's summed rate to an ABR, and back from an ABR to the unitary response."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import filtfilt, firwin, resample_poly

from abrviewer.model.progress import Progress, silent
from abrviewer.model.waves import Floats
from abrviewer.simulation.ronne import nerve
from abrviewer.simulation.ronne.stimuli import Stimulus
from abrviewer.simulation.simulated import in_parallel

RATE_HZ, UNITARY_SAMPLES, FIBRES = 30_000, 300, 500
_FIBRES_AT_ONCE = 10
_REGULARISATION = 0.01  # of the largest singular value


def summed_rate(sound: Stimulus, level_pe_spl: float, fs: int, progress: Progress = silent) -> Floats:
    """Spikes per second above rest, over all fibres, at `RATE_HZ`."""
    stapes = nerve.middle_ear(sound.samples * 20e-6 * 10 ** (level_pe_spl / 20), fs)

    def bundle(frequencies: Floats) -> Floats:
        rates = (
            nerve.travelled(nerve.fibre(stapes, cf, float(fs))[2] - nerve.RESTING_RATE, cf, fs)
            for cf in frequencies.tolist()
        )
        return sum(rates, np.zeros(len(stapes)))

    bundles = list(nerve.characteristic_frequencies(FIBRES).reshape(-1, _FIBRES_AT_ONCE))
    return np.asarray(resample_poly(np.sum(in_parallel(bundle, bundles, progress), axis=0), RATE_HZ, fs))


def abr_uv(rate: Floats, unitary: Floats) -> Floats:
    taps = firwin(201, (100, 3000), pass_zero=False, fs=RATE_HZ)
    return np.asarray(filtfilt(taps, 1, np.convolve(rate, unitary)[: len(rate)]))


def wave_v(samples_uv: Floats, zero_s: float) -> tuple[float, float]:
    """The latency in ms of the largest value, and its height in µV over the lowest of the next 6.7 ms."""
    top = int(samples_uv.argmax())
    return 1000 * (top / RATE_HZ - zero_s), float(samples_uv[top] - samples_uv[top : top + 201].min())


def deconvolve(
    rate: Floats, zero_s: float, time_ms: Floats, average_uv: Floats, share: float = _REGULARISATION
) -> Floats:
    """Tikhonov's solution for the unitary response, from as much of −1 to 10 ms as the average covers."""
    rate_ms = 1000 * (np.arange(len(rate)) / RATE_HZ - zero_s)
    rows = (rate_ms >= max(time_ms[0], -1)) & (rate_ms <= min(time_ms[-1], 10))
    left, strengths, right = np.linalg.svd(
        toeplitz(rate, np.zeros(UNITARY_SAMPLES))[rows], full_matrices=False
    )
    damped = strengths / (strengths**2 + (share * strengths[0]) ** 2)
    return np.asarray(right.T @ (damped * (left.T @ np.interp(rate_ms[rows], time_ms, average_uv))))
