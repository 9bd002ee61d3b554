"""A simulated examiner, who knows where the waves are, and now and then slips or overlooks an SP."""

import math
from itertools import pairwise

import numpy as np

from abrviewer.analysis.editing import marking
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.model.protocol import Protocol
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.waves import WAVES, Landmark, Origin, Status, Wave
from abrviewer.simulation.example_ears import Recording

_SLIP_SAMPLES = (-3, -2, -1, 1, 2, 3)
_OVERLOOKS_SP = 0.04
# The chances of a slip. Examiners disagree most about the trough of wave V (Kamerer 2024).
_PEAK_SLIPS = {Wave.SP: 0.05, Wave.I: 0.05, Wave.V: 0.05}
_TROUGH_SLIPS = {Wave.I: 0.01, Wave.II: 0.01, Wave.III: 0.01, Wave.V: 0.12, Wave.VI: 0.01}


def examine(rng: np.random.Generator, recording: Recording, protocol: Protocol) -> Annotation:
    (waveform,) = prepare([recording.trace], protocol)
    landmarks, true_ms = Landmarks(waveform), recording.latencies_ms
    next_ms = {wave: true_ms[following] for wave, following in pairwise(WAVES) if following in true_ms}

    def slipped(time_ms: float, chance: float) -> float:
        slip = rng.choice(_SLIP_SAMPLES)
        if rng.random() < chance:
            time_ms += slip * waveform.step_ms
        return waveform.nearest_ms(time_ms)

    marks = []
    for wave in WAVES:
        if wave not in true_ms or (wave is Wave.SP and rng.random() < _OVERLOOKS_SP):
            marks.append(Mark(Status.ABSENT, origin=Origin.PLACED, trough_origin=Origin.PLACED))
            continue
        peak_ms, trough_ms = landmarks.snap(true_ms[wave], Landmark.PEAK), None
        if wave in _TROUGH_SLIPS:  # the SP and wave IV are shoulders
            trough_ms = landmarks.trough_after(wave, peak_ms, next_ms.get(wave, math.inf))
        if trough_ms is not None:
            trough_ms = slipped(trough_ms, _TROUGH_SLIPS[wave])
        peak_ms = slipped(peak_ms, _PEAK_SLIPS.get(wave, 0))
        marks.append(Mark(Status.PRESENT, peak_ms, trough_ms, Origin.PLACED, Origin.PLACED))
    return marking.accept(Annotation(tuple(marks)), WAVES)
