"""Waves 1 to 5 of a rodent: a chain of peaks about a millisecond apart, followed down the levels."""

from itertools import pairwise

import numpy as np

from abrviewer.analysis.picking.candidates import Candidates, find_candidates
from abrviewer.analysis.picking.expectations import Prior
from abrviewer.analysis.picking.picks import Picks, chosen
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.analysis.picking.series import step_score, usual_step_ms
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Species
from abrviewer.model.waves import WAVES, Floats, Ints

RODENT_WAVES = WAVES[1:6]
_FIRST = Prior(1.4, 0.35, 0.7)
_GAPS = (Prior(0.9, 0.15, 0.2), Prior(0.85, 0.15, 0.2), Prior(1.0, 0.2, 0.2), Prior(1.15, 0.25, 0.3))
_SEEN, _CLEAR = 1.5, 8.0  # times the noise: of each wave by its bend or fall, and of the largest


def pick_rodent(pool: Pool) -> tuple[Picks, Candidates]:
    found = find_candidates(pool.samples_uv, pool.recorded, smoothing_ms=0.06)
    size = np.where(
        found.real & (found.time_ms > 0.8) & (found.time_ms < 8),
        np.sqrt(found.drop * found.climb) + found.bend,
        0,
    )
    looks = np.where(found.real, 1.3 * np.log(size / (size.max(axis=1, keepdims=True) + 1e-12) + 0.05), -1e3)
    own = np.repeat((looks - 0.5 * found.shoulder)[None], len(RODENT_WAVES), axis=0)
    own[0] *= 2  # wave 1 is among the largest: a small bump before it is the summating potential
    choice = _best_chain(own, found.time_ms)
    for chain in pool.chains:
        for above, row in pairwise(chain):
            usual_ms = usual_step_ms(pool.fields[above], pool.fields[row], Species.RODENT)
            choice[:, [row]] = _following(own, found.time_ms, choice, above, row, usual_ms)
    for row in np.flatnonzero(pool.leader != np.arange(len(size))).tolist():
        choice[:, [row]] = _following(own, found.time_ms, choice, pool.leader[row], row, 0)

    noise_uv = np.maximum(pool.noise_uv, 1e-3)
    sizes = np.array([chosen(np.maximum(found.fall, 2 * found.bend), each) for each in choice]) / noise_uv
    picks = Picks.none(len(size))
    for wave, each, own_size in zip(RODENT_WAVES, choice, sizes, strict=True):
        seen = own_size >= np.minimum(_SEEN, sizes.max(axis=0))
        picks.place(wave, found, each, seen & chosen(found.real, each).astype(bool))
        picks.doubt(wave, Flag.WEAK, picks.present(wave) & (sizes.max(axis=0) < _CLEAR))
    return picks, found


def _following(own: Floats, time_ms: Floats, choice: Ints, above: int, row: int, usual_ms: float) -> Ints:
    lag_ms = time_ms[row] - time_ms[above, choice[:, above], None]
    return _best_chain(own[:, [row]] + step_score(lag_ms, usual_ms)[:, None], time_ms[[row]])


def _best_chain(own: Floats, time_ms: Floats) -> Ints:
    """Waves × rows, by dynamic programming over each wave's candidates."""
    apart_ms = time_ms[:, None, :] - time_ms[:, :, None]
    total, sources = own[0] + _FIRST.score(time_ms), []
    for scores, gap in zip(own[1:], _GAPS, strict=True):
        paths = total[..., None] + np.where(apart_ms > 0.3, 0.7 * gap.score(apart_ms), -1e3)
        sources.append(paths.argmax(axis=1))
        total = paths.max(axis=1) + scores
    chain = [total.argmax(axis=1)]
    for source in reversed(sources):
        chain.append(chosen(source, chain[-1]))
    return np.array(chain[::-1])
