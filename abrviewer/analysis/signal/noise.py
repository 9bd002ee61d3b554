"""The spectrum of the noise left in an average, from the parts of the record that hold no response."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import smooth, smoothing_gain
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS, Gridded
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Bools, Floats

_FFT = 640
_BINS_PER_BAND = 4
BAND_HZ = (np.arange(40) + 0.5) * _BINS_PER_BAND * 1000 / (_FFT * STEP_MS)  # 125 Hz wide, to 5 kHz
_FASTEST_WAVE_HZ, _FLOOR_BELOW_HZ = 1500, 2500  # between them lies noise alone
_ABOVE_RESPONSE = (BAND_HZ > _FASTEST_WAVE_HZ) & (BAND_HZ < _FLOOR_BELOW_HZ)
_SPREAD_HZ = 200  # the SD over which neighbouring bands are averaged
_SPREAD = np.exp(-0.5 * ((BAND_HZ[:, None] - BAND_HZ) / _SPREAD_HZ) ** 2)
_SPREAD /= _SPREAD.sum(axis=0)
_SLOW_HZ = 450  # a stretch of a few ms says little about lower frequencies
_STEEPEST_SLOPE = 2.0  # of the EEG, whose power falls as 1/f to 1/f²

# With no quiet stretch to measure, slow noise cannot be told from a response. Assume an ordinary average's.
_USUAL_NOISE_UV = 0.04
_DRIFT_HZ, _MOST_FLOORS = 200, 3
_SHORT_STRETCH_MS = 1.2  # a short stretch can be lucky: one of this length has its power doubled

# Which parts of a record count as noise
_PRESTIMULUS_ENDS_MS = -0.15  # filters spread the stimulus artefact back this far
_REPLICATES_CLEAN_MS, _POLARITIES_CLEAN_MS = 0.5, 3.5  # from when two halves differ by noise alone
_LATE_MS, _LATE_RESPONSE_SD_MS = 10, 0.6  # what is left of a response by then is slow, and is taken out
_FLOOR_FROM_MS, _LATEST_MS = 2, 15
_SHORTEST_STRETCH_MS = 1.0


@dataclass(frozen=True)
class Noise:
    power_uv2: Floats  # traces × bands
    floor_uv2: Floats  # the part of it that the whole record vouches for
    measured_ms: Floats  # how much response-free signal it rests on
    guessed: Bools  # there were neither replicates nor samples before the stimulus
    replicated: Bools

    def rows(self, which: Sequence[int]) -> "Noise":
        at = list(which)
        return Noise(
            self.power_uv2[at],
            self.floor_uv2[at],
            self.measured_ms[at],
            self.guessed[at],
            self.replicated[at],
        )

    def rms_uv(self) -> Floats:
        return np.sqrt(self.power_uv2.sum(axis=1))

    def with_drift_uv2(self) -> Floats:
        """The power, with the slope of the faster bands carried on where a short stretch says too little."""
        slow = BAND_HZ < _SLOW_HZ
        edge = slow.sum()
        fall = self.power_uv2[:, edge : edge + 3].mean(axis=1) / (
            self.power_uv2[:, _ABOVE_RESPONSE].mean(axis=1) + 1e-300
        )
        slope = np.log(np.maximum(fall, 1)) / np.log(BAND_HZ[_ABOVE_RESPONSE].mean() / BAND_HZ[edge + 1])
        # Amplifiers cut off near 100 Hz, so the lowest band holds no more than the next.
        slope = np.minimum(slope, _STEEPEST_SLOPE)[:, None]
        rise = (BAND_HZ[edge] / np.maximum(BAND_HZ, BAND_HZ[1])) ** slope
        carried_uv2 = self.power_uv2[:, [edge]] * rise * (slow & ~self.replicated[:, None])
        return np.maximum(self.power_uv2, carried_uv2)

    def slow_rms_uv(self) -> Floats:
        """Of the frequencies that waves are made of. Faster noise averages out within a Gaussian."""
        return np.sqrt(self.power_uv2[:, BAND_HZ < _FASTEST_WAVE_HZ].sum(axis=1))

    def range_uv(self, smoothed_ms: float) -> Floats:
        """Traces × a low and a high estimate. A wave is absent by the low one, and clear by the high one.

        The low one leaves out drift, and distrusts a short stretch that may hold an artefact.
        """
        gain = smoothing_gain(BAND_HZ, smoothed_ms) ** 2
        low = np.minimum(
            self.power_uv2 @ (gain * (BAND_HZ > _DRIFT_HZ)), _MOST_FLOORS**2 * self.floor_uv2 @ gain
        )
        high = self.power_uv2 @ gain * (1 + _SHORT_STRETCH_MS / np.maximum(self.measured_ms, 1))
        return np.sqrt([low, np.maximum(high, self.guessed * _USUAL_NOISE_UV**2)]).T


def estimate_noise(waveforms: Sequence[Waveform], gridded: Gridded) -> Noise:
    """Use the replicates' difference; else the time before the stimulus; else the record's late part."""
    samples, recorded = gridded.samples_uv, gridded.recorded
    halved = np.ptp(gridded.difference_uv, axis=1) > 0
    # Opposite polarities differ by the stimulus artefact and the cochlear microphonic too.
    opposite = np.array([waveform.trace.buffers is Buffers.POLARITIES for waveform in waveforms])
    clean_ms = np.where(opposite, _POLARITIES_CLEAN_MS, _REPLICATES_CLEAN_MS)
    quiet = recorded & (TIME_MS < _PRESTIMULUS_ENDS_MS) & (np.diff(samples, prepend=np.inf) != 0)
    early = ~halved & (quiet.sum(axis=1) >= time_grid.points(_SHORTEST_STRETCH_MS))
    late = ~halved & ~early
    stretch = np.where(halved[:, None], gridded.difference_uv, samples)
    quiet[halved] = recorded[halved] & (clean_ms[halved, None] < TIME_MS) & (TIME_MS < _LATEST_MS)
    quiet[late] = recorded[late] & (TIME_MS > _LATE_MS)
    stretch[late] -= smooth(samples[late], STEP_MS, _LATE_RESPONSE_SD_MS)
    quiet[quiet.sum(axis=1) < time_grid.points(_SHORTEST_STRETCH_MS)] = False

    power = np.einsum("nf,fb->nb", _band_power(stretch, quiet), _SPREAD)
    slow = BAND_HZ < _SLOW_HZ
    power[np.ix_(~halved, slow)] = np.maximum(power[:, slow], power[:, [slow.sum()]])[~halved]
    # The response has next to no power above 1.5 kHz, and noise is at least as strong below as there.
    rough = np.diff(samples, prepend=samples[:, :1])
    whole = _band_power(rough, recorded & (TIME_MS > _FLOOR_FROM_MS) & (TIME_MS < _LATEST_MS), taper=0.5)
    # Undo the gain of taking differences.
    whole /= (2 * np.sin(1e-3 * np.pi * BAND_HZ * STEP_MS)) ** 2
    floor = np.where(BAND_HZ < _FASTEST_WAVE_HZ, whole[:, _ABOVE_RESPONSE].mean(axis=1, keepdims=True), whole)
    return Noise(
        power_uv2=np.maximum(power, floor),
        floor_uv2=np.where(halved[:, None], power, floor),
        measured_ms=quiet.sum(axis=1) * STEP_MS,
        guessed=late,
        replicated=halved,
    )


def _band_power(samples: Floats, used: Bools, taper: float = 0.15) -> Floats:
    count = np.maximum(used.sum(axis=1, keepdims=True), 1)
    along = (used.cumsum(axis=1) - 0.5) / count
    ramp = np.clip(np.minimum(along, 1 - along) / taper, 0, 1) * used
    window = ramp * ramp * (3 - 2 * ramp)
    centred = samples - (samples * used).sum(axis=1, keepdims=True) / count
    spectrum = np.fft.rfft(centred * window, _FFT)[:, 1 : 1 + _BINS_PER_BAND * len(BAND_HZ)]
    bands = (spectrum.real**2 + spectrum.imag**2).reshape(len(samples), len(BAND_HZ), -1).sum(axis=2)
    return np.asarray(2 * bands / (_FFT * np.maximum((window**2).sum(axis=1, keepdims=True), 1)))
