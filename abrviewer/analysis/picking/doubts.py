"""What is doubtful about a picker's choices."""

import numpy as np

from abrviewer.analysis.picking.candidates import SMOOTHING_MS, stretch
from abrviewer.analysis.picking.picks import Picks, Task
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.analysis.picking.scoring import probability
from abrviewer.analysis.picking.weights import Weights
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.time_grid import STEP_MS, Gridded
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Species
from abrviewer.model.waves import WAVES, Floats, Span, Wave

# A proposal that is less likely than this to be right is flagged. Either limit flags under a fifth of the
# traces: three waves are judged in a person's, and one in a rodent's.
DOUBTED_BELOW = {Species.HUMAN: 0.87, Species.RODENT: 0.94}
_UNLIKE_SPREADS = 4.0
_LEAST_CORRELATION = 0.4
_COMPARED_MS = {Wave.I: Span(-0.5, 0.9), Wave.III: Span(-0.6, 0.8), Wave.V: Span(-1.0, 1.6)}


def doubt_choices(picks: Picks, weights: Weights, species: Species) -> Floats:
    """Rows × waves: the chance that each proposal is right. The minor waves have none."""
    calibration = weights.human_calibration if species is Species.HUMAN else weights.rodent_calibration
    chances = np.where(np.isnan(picks.peak_ms), np.nan, probability(picks.share, picks.size, calibration))
    for wave in WAVES:
        picks.doubt(wave, Flag.DOUBTFUL, chances[:, wave] < DOUBTED_BELOW[species])
    return chances.round(3)


def doubt_unlike(picks: Picks, task: Task) -> None:
    """An ear whose latencies are far from those that were learned is abnormal, or wrongly marked."""
    if not task.taught.any:
        return
    first_ms, fifth_ms = picks.peak_ms[:, [Wave.I]], picks.peak_ms[:, [Wave.V]]
    for wave, name, time_ms in (
        (Wave.I, "first", first_ms),
        (Wave.V, "fifth", fifth_ms),
        (Wave.V, "interval", fifth_ms - first_ms),
    ):
        prior = task.taught.prior(name)
        picks.doubt(
            wave, Flag.UNLIKE, (np.abs(time_ms - prior.centre_ms) > _UNLIKE_SPREADS * prior.late_ms)[:, 0]
        )


def doubt_repeats(picks: Picks, pool: Pool, gridded: Gridded) -> None:
    """Compare, around each main wave, a trace's two halves, or else the trace and its level's average."""
    count = len(gridded.samples_uv)
    halved = np.ptp(gridded.difference_uv, axis=1) > 0
    rows = np.flatnonzero(halved | (pool.leader[:count] != np.arange(count)))
    own, apart = gridded.samples_uv[rows], gridded.difference_uv[rows]
    other = np.where(halved[rows, None], own - apart, pool.samples_uv[pool.leader[rows]])
    pair = smooth(np.array([own + apart, other]), STEP_MS, SMOOTHING_MS)
    for wave, span_ms in _COMPARED_MS.items():
        at = time_grid.index(np.nan_to_num(picks.peak_ms[rows, wave]) + span_ms.low)[:, None]
        a, b = (stretch(each, at, span_ms.high - span_ms.low)[:, 0] for each in pair)
        a, b = a - a.mean(axis=1, keepdims=True), b - b.mean(axis=1, keepdims=True)
        unlike = np.zeros(len(picks.peak_ms), bool)
        unlike[rows] = (a * b).sum(axis=1) < _LEAST_CORRELATION * np.sqrt(
            (a * a).sum(axis=1) * (b * b).sum(axis=1)
        )
        picks.doubt(wave, Flag.UNREPEATED, unlike & picks.present(wave))
