"""Zero-phase filters for short records.

A record of 10 ms is shorter than the transient of any low cut-off, so it is mirrored at both ends
without limit. Filtering that periodic signal through its spectrum equals running the recursive
filter forwards and backwards, and spares the window the second that scipy.signal takes to import.
"""

from collections.abc import Callable

import numpy as np

from abrviewer.model.protocol import Filter
from abrviewer.model.waves import Floats

_HIGHEST_CUT_OFF = 0.99  # of half the sampling rate
_LEAST_MIRRORED_SAMPLES = 3  # two ends, and something between them


def band_pass(samples: Floats, step_ms: float, band: Filter) -> Floats:
    """Filter along the last axis. A low-pass cut-off above half the sampling rate has nothing to remove."""
    nyquist_hz = 500 / step_ms
    high_pass = band.high_pass_hz and min(band.high_pass_hz, _HIGHEST_CUT_OFF * nyquist_hz)
    low_pass = (
        band.low_pass_hz if band.low_pass_hz and band.low_pass_hz < _HIGHEST_CUT_OFF * nyquist_hz else None
    )
    if not (high_pass or low_pass):
        return samples

    def warp(frequency_hz: Floats | float) -> Floats:
        return np.asarray(np.tan(np.clip(np.pi / 2 * frequency_hz / nyquist_hz, 1e-12, np.pi / 2 - 1e-12)))

    def gain(frequency_hz: Floats) -> Floats:
        """Butterworth's, squared by the two passes: 1 / (1 + ratio^2n), after the bilinear transform."""
        at = warp(frequency_hz)
        if high_pass and low_pass:
            low, high = warp(high_pass), warp(low_pass)
            ratio = (at**2 - low * high) / (at * (high - low))
        else:
            ratio = warp(high_pass) / at if high_pass else at / warp(low_pass or 0)
        return np.asarray(1 / (1 + ratio ** (2 * band.order)))

    return _through_spectrum(samples, step_ms, gain)


def smooth(samples: Floats, step_ms: float, sigma_ms: float) -> Floats:
    return _through_spectrum(samples, step_ms, lambda frequency_hz: smoothing_gain(frequency_hz, sigma_ms))


def smoothing_gain(frequency_hz: Floats, sigma_ms: float) -> Floats:
    return np.exp(-0.5 * (2e-3 * np.pi * frequency_hz * sigma_ms) ** 2)


def _through_spectrum(samples: Floats, step_ms: float, gain: Callable[[Floats], Floats]) -> Floats:
    count = samples.shape[-1]
    if count < _LEAST_MIRRORED_SAMPLES:
        return samples
    mirrored = np.concatenate([samples, samples[..., -2:0:-1]], axis=-1)
    period = mirrored.shape[-1]
    spectrum = np.fft.rfft(mirrored) * gain(np.fft.rfftfreq(period, step_ms / 1000).astype(float))
    return np.ascontiguousarray(np.fft.irfft(spectrum, period)[..., :count])
