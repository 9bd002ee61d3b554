"""Many waveforms read at once, whatever their sampling. Times have a row per waveform, and may be NaN."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from abrviewer.analysis.signal.waveform import EDGE_SAMPLES, Waveform
from abrviewer.model.waves import Bools, Floats, Ints


@dataclass(frozen=True)
class Stack:
    """The samples lie end to end. The other fields are columns, with a row per waveform."""

    samples_uv: Floats
    missing: Bools
    offset: Ints
    last: Ints  # the index of a waveform's last sample
    start_ms: Floats
    step_ms: Floats
    baseline_uv: Floats

    @classmethod
    def of(cls, waveforms: Sequence[Waveform]) -> "Stack":
        counts = np.array([len(waveform.samples_uv) for waveform in waveforms])
        offsets = np.cumsum(counts) - counts
        missing = np.zeros(counts.sum(), bool)
        for offset, waveform in zip(offsets.tolist(), waveforms, strict=True):
            if waveform.missing is not None:
                missing[offset : offset + len(waveform.missing)] = waveform.missing
        return cls(
            samples_uv=np.concatenate([waveform.samples_uv for waveform in waveforms]),
            missing=missing,
            offset=offsets[:, None],
            last=counts[:, None] - 1,
            start_ms=np.array([[waveform.start_ms] for waveform in waveforms]),
            step_ms=np.array([[waveform.step_ms] for waveform in waveforms]),
            baseline_uv=np.array([[waveform.baseline_uv] for waveform in waveforms]),
        )

    def rows(self, which: np.ndarray) -> "Stack":
        columns = ("offset", "last", "start_ms", "step_ms", "baseline_uv")
        return replace(self, **{name: getattr(self, name)[which] for name in columns})

    @property
    def end_ms(self) -> Floats:
        return self.time_of(self.last)

    def time_of(self, index: Ints) -> Floats:
        return np.round(self.start_ms + self.step_ms * index, 9)

    def index_of(self, time_ms: Floats) -> Ints:
        """The nearest sample; the first for NaN."""
        return np.asarray(np.rint(self._place(time_ms)), np.intp)

    def sample(self, index: Ints) -> Floats:
        return np.asarray(self.samples_uv[self.offset + np.minimum(np.maximum(index, 0), self.last)])

    def is_recorded(self, index: Ints) -> Bools:
        return np.asarray(~self.missing[self.offset + np.minimum(np.maximum(index, 0), self.last)])

    def within(self, low_ms: Floats, high_ms: Floats) -> tuple[Ints, Ints]:
        """The first sample of each span, and how many it holds."""
        first = np.ceil(self._place(low_ms) - EDGE_SAMPLES).astype(np.intp)
        final = np.floor(self._place(high_ms) + EDGE_SAMPLES).astype(np.intp)
        return first, np.maximum(final - first + 1, 0)

    def near(self, time_ms: Floats) -> Floats:
        """Interpolated. Gaps are bridged, and the end of a record stands in for what lies beyond it."""
        place = self._place(time_ms)
        left = place.astype(np.intp)
        before = self.sample(left)
        return np.asarray(before + (self.sample(left + 1) - before) * (place - left))

    def at(self, time_ms: Floats) -> Floats:
        """Interpolated, and NaN where nothing was recorded."""
        place = (time_ms - self.start_ms) / self.step_ms
        inside = (place >= -EDGE_SAMPLES) & (place <= self.last + EDGE_SAMPLES)
        return np.where(inside & self.is_recorded(self.index_of(time_ms)), self.near(time_ms), np.nan)

    def _place(self, time_ms: Floats) -> Floats:
        return np.asarray(np.minimum(np.fmax((time_ms - self.start_ms) / self.step_ms, 0), self.last))
