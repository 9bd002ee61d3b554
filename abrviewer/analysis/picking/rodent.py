"""A rodent's waves 1 to 5. Wave 1 is chosen for the whole series, and the others follow it as a chain."""

from itertools import pairwise

import numpy as np

from abrviewer.analysis.picking.candidates import Candidates, find_candidates
from abrviewer.analysis.picking.expectations import later_by_ms
from abrviewer.analysis.picking.picks import Picks, Task, chosen
from abrviewer.analysis.picking.rodent_scores import (
    LEAST_NOISE_UV,
    first_wave_terms,
    follower_scores,
    link_score,
    usual_gaps,
)
from abrviewer.analysis.picking.scoring import IMPOSSIBLE, share_of_odds
from abrviewer.analysis.picking.series import series_support, step_score
from abrviewer.model.protocol import Species
from abrviewer.model.waves import WAVES, Floats, Ints, Wave

RODENT_WAVES = WAVES[1:6]
SMOOTHING_MS = 0.06
_SEEN = 1.5  # times the noise, by a wave's bend or its fall
_FULL_TRUST_SIZE, _LEAST_TRUST = 8.0, 0.15  # of a level's own choice, against its neighbours'


def rodent_candidates(task: Task) -> Candidates:
    return find_candidates(task.pool.samples_uv, task.pool.recorded & task.after_artefact, SMOOTHING_MS)


def pick_rodent(task: Task) -> tuple[Picks, Candidates]:
    pool, candidates = task.pool, rodent_candidates(task)
    sizes = (
        np.maximum(candidates.fall, 2 * candidates.bend) / np.maximum(pool.noise_uv, LEAST_NOISE_UV)[:, None]
    )
    scores = _supported_by_series(
        first_wave_terms(task, candidates).total(task.weights.rodent, task.weights, task.taught),
        task,
        candidates,
        sizes,
    )
    first = scores.argmax(axis=1)

    own = np.repeat(follower_scores(candidates)[None], len(RODENT_WAVES), axis=0)
    own[0] = np.where(np.arange(scores.shape[1]) == first[:, None], 0, IMPOSSIBLE)
    choice = _best_chains(own, candidates.time_ms, task)
    following = [(above, row) for chain in pool.chains for above, row in pairwise(chain)]
    following += [(pool.leader[row], row) for row in np.flatnonzero(pool.leader != np.arange(len(first)))]
    for above, row in following:
        usual_ms = later_by_ms(pool.fields[above], pool.fields[row], Species.RODENT)
        steps = step_score(
            candidates.time_ms[row] - candidates.time_ms[above, choice[:, above], None], usual_ms
        )
        choice[:, [row]] = _best_chains(own[:, [row]] + steps[:, None], candidates.time_ms[[row]], task)

    picks = Picks.none(len(first))
    own_sizes = np.array([chosen(sizes, each) for each in choice])
    for wave, each, size in zip(RODENT_WAVES, choice, own_sizes, strict=True):
        seen = (size >= _SEEN) | (wave is Wave.I)  # detection has found a response, and wave 1 leads it
        picks.place(wave, candidates, each, seen & chosen(candidates.real, each).astype(bool))
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    picks.share[:, Wave.I] = share_of_odds(odds, candidates.time_ms, picks.peak_ms[:, Wave.I])
    picks.size[:, Wave.I] = chosen(candidates.bend, first) / np.maximum(pool.noise_uv, LEAST_NOISE_UV)
    return picks, candidates


def _supported_by_series(scores: Floats, task: Task, candidates: Candidates, sizes: Floats) -> Floats:
    """Every level has a say, the clearer the more, so that one artefact cannot mislead them all."""
    pool = task.pool
    trust = np.clip(sizes.max(axis=1, keepdims=True) / _FULL_TRUST_SIZE, _LEAST_TRUST, 1)
    trusted = (scores - scores.max(axis=1, keepdims=True)) * trust
    for chain in pool.chains:
        steps_ms = [
            later_by_ms(pool.fields[above], pool.fields[row], Species.RODENT)
            for above, row in pairwise(chain)
        ]
        scores[chain] = trusted[chain] + series_support(
            candidates.time_ms[chain], trusted[chain], np.array(steps_ms)
        )
    repeats = np.flatnonzero(pool.leader != np.arange(len(scores)))
    leaders_ms = chosen(candidates.time_ms, scores.argmax(axis=1))[pool.leader[repeats], None]
    scores[repeats] = trusted[repeats] + step_score(candidates.time_ms[repeats] - leaders_ms, 0)
    return scores


def _best_chains(own: Floats, time_ms: Floats, task: Task) -> Ints:
    """Waves × rows, by dynamic programming over each wave's candidates."""
    apart_ms = time_ms[:, None, :] - time_ms[:, :, None]
    total, sources = own[0], []
    for scores, gap in zip(own[1:], usual_gaps(task), strict=True):
        paths = total[..., None] + link_score(gap, apart_ms, too_close=IMPOSSIBLE / 2)
        sources.append(paths.argmax(axis=1))
        total = paths.max(axis=1) + scores
    chain = [total.argmax(axis=1)]
    for source in reversed(sources):
        chain.append(chosen(source, chain[-1]))
    return np.array(chain[::-1])
