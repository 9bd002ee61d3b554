"""A batch of traces in each of the forms that picking and fitting read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abrviewer.analysis.picking.candidates import SMOOTHING_MS
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.noise import Noise, estimate_noise
from abrviewer.analysis.signal.stack import Stack
from abrviewer.analysis.signal.time_grid import STEP_MS, Gridded, on_grid
from abrviewer.analysis.signal.waveform import Waveform, baseline_span, prepare
from abrviewer.model.protocol import Protocol
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Bools, Floats, Ints


@dataclass(frozen=True)
class Prepared:
    """Each field has a row per trace."""

    waveforms: list[Waveform]
    stack: Stack
    gridded: Gridded
    smoothed_uv: Floats  # on the grid
    noise: Noise
    baseline_ms: Floats  # the start and end of the stretch that the baseline comes from

    @classmethod
    def of(cls, traces: Sequence[Trace], protocol: Protocol) -> "Prepared":
        waveforms = prepare(traces, protocol)
        gridded = on_grid(waveforms)
        smoothed_uv = smooth(gridded.samples_uv, STEP_MS, SMOOTHING_MS)
        baseline_ms = np.array([baseline_span(each.start_ms, protocol.baseline) for each in waveforms])
        noise = estimate_noise(waveforms, gridded)
        return cls(waveforms, Stack.of(waveforms), gridded, smoothed_uv, noise, baseline_ms)

    def rows(self, which: Ints) -> "Prepared":
        """`which` is in ascending order."""
        if len(which) == len(self.waveforms):
            return self
        return Prepared(
            [self.waveforms[row] for row in which.tolist()],
            self.stack.rows(which),
            self.gridded.rows(which),
            self.smoothed_uv[which],
            self.noise.rows(which.tolist()),
            self.baseline_ms[which],
        )

    @property
    def usable(self) -> Bools:
        return np.array([waveform.usable for waveform in self.waveforms], bool)

    @property
    def fittable(self) -> Bools:
        """A model's separate hump is no recording."""
        return np.array([waveform.usable and not waveform.trace.hump for waveform in self.waveforms], bool)
