"""One time grid for all traces, so that the picker does not care how a trace was sampled."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.waves import Bools, Floats, Ints

STEP_MS = 0.05
# 513 points mirror into a period of 1,024, which keeps the FFTs quick.
TIME_MS = -4.0 + STEP_MS * np.arange(513, dtype=float)
_ALIASING_STEP_MS, _ANTI_ALIAS_SD_MS = 0.8 * STEP_MS, 0.4 * STEP_MS  # finer sampling is smoothed first


def points(duration_ms: float) -> int:
    return round(duration_ms / STEP_MS)


def index(time_ms: Floats) -> Ints:
    place = np.rint((time_ms - TIME_MS[0]) / STEP_MS)
    return np.asarray(np.minimum(np.maximum(place, 0), len(TIME_MS) - 1), np.intp)


@dataclass(frozen=True)
class Gridded:
    """A row per trace. Outside the record a row holds its first or last value."""

    samples_uv: Floats
    recorded: Bools
    difference_uv: Floats  # half the difference of the two halves: noise alone. Zero without them.

    def rows(self, which: Ints) -> "Gridded":
        return Gridded(self.samples_uv[which], self.recorded[which], self.difference_uv[which])

    @property
    def end_ms(self) -> Floats:
        return np.asarray(TIME_MS[len(TIME_MS) - 1 - self.recorded[:, ::-1].argmax(axis=1)])


def on_grid(waveforms: Sequence[Waveform]) -> Gridded:
    shape = (len(waveforms), len(TIME_MS))
    gridded = Gridded(np.zeros(shape), np.zeros(shape, bool), np.zeros(shape))
    axes = defaultdict(list)
    for row, waveform in enumerate(waveforms):
        axes[waveform.start_ms, waveform.step_ms, len(waveform.samples_uv)].append(row)
        if waveform.halves_uv is not None:
            half_difference = (waveform.halves_uv[:1] - waveform.halves_uv[1:]) / 2
            gridded.difference_uv[row] = _resample(half_difference, waveform)[0]
    for rows in axes.values():
        first = waveforms[rows[0]]
        gridded.samples_uv[rows] = _resample(np.array([waveforms[row].samples_uv for row in rows]), first)
        gridded.recorded[rows] = (first.span_ms.low - 1e-6 <= TIME_MS) & (
            first.span_ms.high + 1e-6 >= TIME_MS
        )
    return gridded


def _resample(samples: Floats, like: Waveform) -> Floats:
    """Cubic (Catmull–Rom) interpolation, after taking out what would alias."""
    if like.step_ms < _ALIASING_STEP_MS:
        samples = smooth(samples, like.step_ms, _ANTI_ALIAS_SD_MS)
    last = samples.shape[1] - 1
    place = np.clip((TIME_MS - like.start_ms) / like.step_ms, 0, last)
    left = place.astype(np.intp)
    x = place - left
    weights = (-x * (1 - x) ** 2, (3 * x - 5) * x * x + 2, ((4 - 3 * x) * x + 1) * x, (x - 1) * x * x)
    return np.sum(
        [samples[:, np.clip(left + k - 1, 0, last)] * (w / 2) for k, w in enumerate(weights)], axis=0
    )
