"""Which waves get a Gaussian, and where each is expected. Arrays are traces × waves, with NaN for none."""

import numpy as np

from abrviewer.analysis.fitting.whole.rules import WaveConstants
from abrviewer.analysis.picking.candidates import find_candidates
from abrviewer.analysis.picking.landmarks import summating_potentials
from abrviewer.analysis.signal.time_grid import Gridded
from abrviewer.model.rows import Rows
from abrviewer.model.waves import COMPLEXES, WAVES, Bools, Floats, Status, Wave

_SEARCH_SD_MS = 0.35  # around the place that the marked waves on either side suggest
_LEAST_GAP_MS = 0.35


def peaks_to_fit(marks: Rows, gridded: Gridded, constants: WaveConstants) -> Floats:
    """A wave that is absent or unscorable has no Gaussian, whoever said so."""
    status = marks["status"]
    wanted = constants.fitted & ((status <= Status.PRESENT) | (status == Status.OPEN))
    for group in COMPLEXES:  # the rest of a complex would absorb a wave whose place is in dispute
        members = list(group.waves)
        wanted[:, members] &= ~(status[:, members] == Status.OPEN).any(axis=1, keepdims=True)
    peak_ms = np.where(wanted & (status != Status.OPEN), marks["peak_ms"], np.nan)

    marked = ~np.isnan(peak_ms)
    after_a_mark = np.logical_or.accumulate(marked, axis=1)
    before_a_mark = np.logical_or.accumulate(marked[:, ::-1], axis=1)[:, ::-1]
    unplaced = wanted & ~marked & after_a_mark & before_a_mark
    unplaced[:, Wave.SP] = wanted[:, Wave.SP] & ~marked[:, Wave.SP] & marked[:, Wave.I]
    rows = np.flatnonzero(unplaced.any(axis=1))
    if len(rows):
        peak_ms[rows] = _place_stand_ins(peak_ms[rows], unplaced[rows], gridded.rows(rows), constants)
    return peak_ms


def _place_stand_ins(peak_ms: Floats, unplaced: Bools, gridded: Gridded, constants: WaveConstants) -> Floats:
    """A study that marks only I and V still has the other waves in its traces.

    Without Gaussians of their own, they would be taken up by those of the marked waves.
    """
    sp_ms = summating_potentials(gridded.samples_uv, peak_ms[:, Wave.I])
    peak_ms[:, Wave.SP] = np.where(unplaced[:, Wave.SP] & (sp_ms > 0), sp_ms, peak_ms[:, Wave.SP])
    candidates = find_candidates(gridded.samples_uv, gridded.recorded)
    rows = np.arange(len(peak_ms))
    for wave in (Wave.III, Wave.II, Wave.IV, Wave.V, Wave.I):  # the clearest first, since it guides the rest
        placed = ~np.isnan(peak_ms)
        earlier = np.where(placed[:, :wave], WAVES[:wave], 0).max(axis=1)
        later = np.where(placed[:, wave + 1 :], WAVES[wave + 1 :], Wave.VI).min(axis=1)
        from_ms, to_ms = peak_ms[rows, earlier, None], peak_ms[rows, later, None]
        usual_ms = constants.usual_ms
        usual_span_ms = np.maximum(usual_ms[later] - usual_ms[earlier], _LEAST_GAP_MS)
        along = (usual_ms[wave] - usual_ms[earlier]) / usual_span_ms
        expected_ms = from_ms + along[:, None] * (to_ms - from_ms)
        allowed = (
            candidates.real
            & (candidates.time_ms > from_ms + _LEAST_GAP_MS)
            & (candidates.time_ms < to_ms - _LEAST_GAP_MS)
        )
        nearness = np.exp(-0.5 * ((candidates.time_ms - expected_ms) / _SEARCH_SD_MS) ** 2)
        best = np.where(allowed, candidates.bend * nearness, -1).argmax(axis=1)
        taken = unplaced[:, wave] & allowed.any(axis=1)
        peak_ms[taken, wave] = candidates.time_ms[rows, best][taken]
    return peak_ms
