"""The places on one waveform where a mark would naturally sit."""

from functools import cached_property

import numpy as np

from abrviewer.analysis.picking.candidates import Candidates, find_candidates
from abrviewer.analysis.picking.landmarks import (
    TROUGH_BEFORE_NEXT_MS,
    fall_reach_ms,
    falls_to,
    settle,
    summating_potentials,
    troughs_after,
)
from abrviewer.analysis.picking.minor import minor_waves
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.stack import Stack
from abrviewer.analysis.signal.time_grid import on_grid
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.waves import Floats, Landmark, Wave

_SNAP_MS = 0.3
_PEAK_SMOOTHING_MS, _SHOULDER_SMOOTHING_MS = 0.04, 0.09  # a second derivative is noisier
_SHOULDER_FROM_PEAK_MS = 0.2  # a bend that is nearer belongs to the peak


class Landmarks:
    def __init__(self, waveform: Waveform) -> None:
        self.waveform = waveform
        self._stack = Stack.of([waveform])
        self._places: dict[Landmark, Floats] = {}

    @cached_property
    def candidates(self) -> Candidates:
        gridded = on_grid([self.waveform])
        return find_candidates(gridded.samples_uv, gridded.recorded)

    def places(self, landmark: Landmark) -> Floats:
        """The times of the peaks and shoulders, or of the troughs and hollows."""
        if landmark not in self._places:
            self._places[landmark] = self._find(1 if landmark is Landmark.PEAK else -1)
        return self._places[landmark]

    def snap(self, time_ms: float, landmark: Landmark) -> float:
        """The nearest place, or the nearest sample where no place is near."""
        distance = np.abs(self.places(landmark) - time_ms)
        if distance.min(initial=np.inf) > _SNAP_MS:
            return self.waveform.nearest_ms(time_ms)
        return float(self.places(landmark)[distance.argmin()])

    def following(self, time_ms: float, landmark: Landmark, direction: int) -> float:
        """The next place in a direction; at the end, the same time."""
        places = self.places(landmark)[::direction]
        beyond = places[(places - time_ms) * direction > 0.5 * self.waveform.step_ms]
        return float(beyond[0]) if len(beyond) else time_ms

    def trough_after(self, wave: Wave, peak_ms: float, next_peak_ms: float) -> float | None:
        peak = np.array([peak_ms])
        until = np.minimum(
            peak + fall_reach_ms(wave, peak),
            min(next_peak_ms - TROUGH_BEFORE_NEXT_MS, self.waveform.span_ms.high),
        )
        found = troughs_after(self.candidates.smoothed_uv, peak, until, np.zeros(1))
        trough_ms = settle(self._stack, found[None], -1)
        return trough_ms.item() if falls_to(self._stack, peak[None], trough_ms).item() else None

    def top_near(self, time_ms: float) -> float:
        return settle(self._stack, np.array([[time_ms]]), 1).item()

    def beside(self, wave: Wave, peaks_ms: dict[Wave, float]) -> float | None:
        """Where SP, II, IV or VI would be, given the main waves."""
        main = {each: np.array([peaks_ms.get(each, np.nan)]) for each in (Wave.I, Wave.III, Wave.V)}
        if wave is Wave.SP:
            time_ms = float(summating_potentials(self._gridded_uv, main[Wave.I])[0])
        else:
            choice = int(minor_waves(self.candidates, main)[wave][0])
            time_ms = float(self.candidates.time_ms[0, choice]) if choice >= 0 else np.nan
        return self.top_near(time_ms) if time_ms >= max(self.waveform.start_ms, 0) else None

    @cached_property
    def _gridded_uv(self) -> Floats:
        return on_grid([self.waveform]).samples_uv

    def _find(self, sign: int) -> Floats:
        waveform = self.waveform
        samples = sign * waveform.samples_uv

        def maxima(values: Floats) -> np.ndarray:
            return np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1

        peaks = waveform.time_ms[maxima(smooth(samples, waveform.step_ms, _PEAK_SMOOTHING_MS))]
        bending = -np.diff(smooth(samples, waveform.step_ms, _SHOULDER_SMOOTHING_MS), 2)
        bends = maxima(bending)
        shoulders = waveform.time_ms[bends[bending[bends] > 0] + 1]
        fences = np.concatenate([[-np.inf], peaks, [np.inf]])
        after = np.searchsorted(fences, shoulders)
        apart = np.minimum(fences[after] - shoulders, shoulders - fences[after - 1]) > _SHOULDER_FROM_PEAK_MS
        return np.unique(settle(self._stack, np.concatenate([peaks, shoulders[apart]])[None], sign))
