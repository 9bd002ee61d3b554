"""Unit waveforms: at L dB peSPL the pressure is the waveform times 20 µPa × 10^(L/20)."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from abrviewer.io.limits import check_size
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.waves import Floats, Span

PE_SPL_AT_0_NHL = 35.2
# k and d of the cochlear delay k·f^−d that each undoes (Elberling et al. 2010).
SWEEPS = {
    "click": (0.0, 0.0),
    "chirp1": (0.0260, 0.2753),
    "chirp2": (0.0531, 0.3658),
    "chirp3": (0.1083, 0.4563),
    "chirp4": (0.2207, 0.5468),
    "chirp5": (0.4501, 0.6373),
}
# Duration in ms and calibrated height, by frequency in Hz (Harte et al. 2009).
BURSTS = {
    500: (10, 1.042),
    750: (7, 1.170),
    1000: (5, 1.004),
    1500: (5, 0.904),
    2000: (5, 0.904),
    3000: (3.5, 0.885),
    6000: (1.7, 1.235),
    8000: (1.25, 1.423),
}
STIMULI = (*SWEEPS, *(f"tone{frequency_hz}" for frequency_hz in BURSTS))
LONGEST_WAV_S = 1.0
_DURATION_S, _SWEEP_ZERO_S, _SILENCE_S = 0.04, 0.015, 0.0035
# The spectrum that click and chirps share, fitted to the authors' waveforms: a 100 µs click's, band-limited
_SWEEP_MAGNITUDE, _CLICK_S = 2.2233e-4, 1e-4
_LOWEST_HZ, _RAMP_HZ, _HIGHEST_HZ = 250, 180, 1e4
_WAV_RATES_HZ, _MOST_WAV_BYTES = Span(4000, 1_000_000), 100_000_000
_AFTER_WAV_S = 0.025  # of silence, for the response to end in
_UNSIGNED_ZERO = 128  # of 8-bit samples


class Stimulus(NamedTuple):
    samples: Floats
    zero_s: float  # where latency is counted from


def stimulus(name: str, fs: int) -> Stimulus:
    """`name` is one of `STIMULI`, or the path of a WAV file."""
    if name in SWEEPS:
        return _sweep(*SWEEPS[name], fs)
    if name in STIMULI:
        return _burst(int(name.removeprefix("tone")), fs)
    if not name.lower().endswith(".wav"):
        raise AbrError(f"“{name}” is neither a WAV file nor one of: {', '.join(STIMULI)}.")
    return _wav(Path(name), fs)


def _sweep(k: float, d: float, fs: int) -> Stimulus:
    """Each frequency leads the highest by its extra cochlear delay k·f^−d (Elberling et al. 2010)."""
    count = fs // 5  # 200 ms, so that no chirp wraps round
    f = np.fft.rfftfreq(count, 1 / fs)
    ramp = np.sin(np.pi / 2 * np.clip((f - _LOWEST_HZ) / _RAMP_HZ, 0, 1)) ** 2
    magnitude = _SWEEP_MAGNITUDE * np.sinc(f * _CLICK_S) * ramp * (f < _HIGHEST_HZ)
    phase = 2 * np.pi * (k * f ** (1 - d) / (1 - d) - f * k * _HIGHEST_HZ**-d - f * _SWEEP_ZERO_S)
    return Stimulus(
        fs * np.fft.irfft(magnitude * np.exp(1j * phase), count)[: round(_DURATION_S * fs)], _SWEEP_ZERO_S
    )


def _burst(frequency_hz: int, fs: int) -> Stimulus:
    duration_ms, height = BURSTS[frequency_hz]
    t = np.clip(np.arange(round(_DURATION_S * fs)) / fs - _SILENCE_S, 0, duration_ms / 1000)
    return Stimulus(
        height * np.sin(1000 * np.pi * t / duration_ms) ** 2 * np.sin(2 * np.pi * frequency_hz * t),
        _SILENCE_S,
    )


def _wav(path: Path, fs: int) -> Stimulus:
    """The first channel, scaled to the peak of a sine at the level. Latency counts from the file's start."""
    from scipy.io import wavfile
    from scipy.signal import resample_poly

    check_size(path, _MOST_WAV_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about chunks that hold no sound
            warnings.filterwarnings("error", "Reached EOF")
            rate, data = wavfile.read(path)
    except Exception as error:  # SciPy raises all sorts on a damaged header
        raise FileError(path, f"this is no whole, uncompressed WAV file ({error})") from error
    if not _WAV_RATES_HZ.holds(rate):
        raise FileError(path, f"a sampling rate of {rate} Hz cannot be right")
    if len(data) > LONGEST_WAV_S * rate:
        raise FileError(
            path, f"the sound lasts {len(data) / rate:.2f} s, and the limit is {LONGEST_WAV_S:g} s"
        )
    sound = (data[:, 0] if data.ndim > 1 else data).astype(float)
    if data.dtype == np.uint8:
        sound -= _UNSIGNED_ZERO
    if not 0 < np.abs(sound).max(initial=0) < np.inf:
        raise FileError(path, "the sound is silent, or holds values that are no numbers")
    padded = np.pad(resample_poly(sound, fs, rate), (round(_SILENCE_S * fs), round(_AFTER_WAV_S * fs)))
    return Stimulus(np.sqrt(2) * padded / np.abs(padded).max(), _SILENCE_S)
