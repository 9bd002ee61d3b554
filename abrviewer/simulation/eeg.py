"""Noise like that left in an averaged recording."""

import numpy as np

from abrviewer.model.waves import Floats

_HIGH_PASS_HZ, _LOW_PASS_HZ, _ORDER = 100, 3000, 4  # the usual recording band, as Butterworth filters


def eeg_noise(
    rng: np.random.Generator, shape: tuple[int, ...], step_ms: float, rms_uv: float, slope: float = 1.0
) -> Floats:
    """Power falls as 1/f to the power `slope`, within the usual recording band."""
    length = 4 * shape[-1]  # cut from a longer stretch, or the noise would be periodic and lack slow drift
    frequency_hz = np.maximum(np.fft.rfftfreq(length, step_ms / 1000), 1e-3)
    gain = frequency_hz ** (-slope / 2) / np.sqrt(
        (1 + (_HIGH_PASS_HZ / frequency_hz) ** (2 * _ORDER))
        * (1 + (frequency_hz / _LOW_PASS_HZ) ** (2 * _ORDER))
    )
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((*shape[:-1], length))) * gain, length)
    return np.asarray(noise[..., : shape[-1]] * rms_uv / np.sqrt((gain**2).mean()))
