"""A rodent's waves 1 to 5. Wave 1 is chosen for the whole series, and the others follow it as a chain."""

from itertools import pairwise

import numpy as np

from abrviewer.analysis.picking import shapes
from abrviewer.analysis.picking.candidates import Candidates, find_candidates
from abrviewer.analysis.picking.expectations import Prior, later_by_ms
from abrviewer.analysis.picking.picks import Picks, Task, chosen
from abrviewer.analysis.picking.scoring import IMPOSSIBLE, Terms, log_size, share_of_odds
from abrviewer.analysis.picking.series import series_support, step_score
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.time_grid import STEP_MS
from abrviewer.model.population import MOUSE
from abrviewer.model.protocol import Species
from abrviewer.model.waves import WAVES, Floats, Ints, Span, Wave

RODENT_WAVES = WAVES[1:6]
SMOOTHING_MS = 0.06
# From each of a mouse's waves to the next, and how much shorter and longer that may well be
_GAPS_MS = np.array([(0.9, 0.15, 0.2), (0.85, 0.15, 0.2), (1.0, 0.2, 0.2), (1.15, 0.25, 0.3)])
_SHORTEST_GAP_MS = 0.3
_CHAIN_SIZE, _CHAIN_SHOULDER, _CHAIN_GAP = 1.3, -0.5, 0.7  # they place waves 2 to 5, for which labels are few
_WORST_CHAIN = -12.0
_RESPONSE_MS = Span(0.7, 9.0)
_FORERUNNER_MS = Span(0.52, 1.4)  # an SP comes closer before wave 1 than this, and hardly falls
_FORERUNNER_SIZES = (1.5, 8.0)  # times the noise: from nothing to unmistakable
_SMALL = 0.05  # a share of the largest wave, below which size tells little more
_SLOW_MS, _BEFORE_MS, _AFTER_MS = 0.5, Span(-1.4, -0.5), Span(0.0, 2.5)
_MOST_LIVELIER = 8.0
_DOMINANCE = 6.0  # what size counts for where wave 1 is known to be the largest
_SEEN = 1.5  # times the noise, by a wave's bend or its fall
_LEAST_NOISE_UV = 1e-3
_FULL_TRUST_SIZE, _LEAST_TRUST = 8.0, 0.15  # of a level's own choice, against its neighbours'


def rodent_candidates(task: Task) -> Candidates:
    return find_candidates(task.pool.samples_uv, task.pool.recorded & task.after_artefact, SMOOTHING_MS)


def pick_rodent(task: Task) -> tuple[Picks, Candidates]:
    pool, found = task.pool, rodent_candidates(task)
    sizes = np.maximum(found.fall, 2 * found.bend) / np.maximum(pool.noise_uv, _LEAST_NOISE_UV)[:, None]
    scores = _with_series(
        first_wave_terms(task, found).total(task.weights.rodent, task.weights, task.taught),
        task,
        found,
        sizes,
    )
    first = scores.argmax(axis=1)

    own = np.repeat(_chain_looks(found)[None], len(RODENT_WAVES), axis=0)
    own[0] = np.where(np.arange(scores.shape[1]) == first[:, None], 0, IMPOSSIBLE)
    choice = _best_chains(own, found.time_ms, task)
    following = [(above, row) for chain in pool.chains for above, row in pairwise(chain)]
    following += [(pool.leader[row], row) for row in np.flatnonzero(pool.leader != np.arange(len(first)))]
    for above, row in following:
        usual_ms = later_by_ms(pool.fields[above], pool.fields[row], Species.RODENT)
        steps = step_score(found.time_ms[row] - found.time_ms[above, choice[:, above], None], usual_ms)
        choice[:, [row]] = _best_chains(own[:, [row]] + steps[:, None], found.time_ms[[row]], task)

    picks = Picks.none(len(first))
    own_sizes = np.array([chosen(sizes, each) for each in choice])
    for wave, each, size in zip(RODENT_WAVES, choice, own_sizes, strict=True):
        seen = (size >= _SEEN) | (wave is Wave.I)  # detection has found a response, and wave 1 leads it
        picks.place(wave, found, each, seen & chosen(found.real, each).astype(bool))
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    picks.share[:, Wave.I] = share_of_odds(odds, found.time_ms, picks.peak_ms[:, Wave.I])
    picks.size[:, Wave.I] = chosen(found.bend, first) / np.maximum(pool.noise_uv, _LEAST_NOISE_UV)
    return picks, found


def first_wave_terms(task: Task, found: Candidates) -> Terms:
    """Traces × candidates. Wave 1 may come late and be small, but nothing of the response comes before it."""
    time_ms, size_uv = found.time_ms, _size_uv(found)
    scale_uv = size_uv.max(axis=1, keepdims=True) + 1e-12
    ahead_ms = time_ms[:, :, None] - time_ms[:, None]
    earlier = (ahead_ms > _FORERUNNER_MS.low) & (ahead_ms < _FORERUNNER_MS.high)
    noise_uv = np.maximum(task.pool.noise_uv, _LEAST_NOISE_UV)[:, None]
    standing = np.log(
        np.clip(np.minimum(found.drop, found.rise) / noise_uv, *_FORERUNNER_SIZES) / _FORERUNNER_SIZES[0]
    )
    standing *= size_uv > _SMALL * scale_uv

    chain_looks = _chain_looks(found)
    followers = np.zeros(time_ms.shape)
    for gap in _gaps(task)[::-1]:
        links = np.where(-ahead_ms > _SHORTEST_GAP_MS, _CHAIN_GAP * gap.score(-ahead_ms), IMPOSSIBLE)
        followers = (links + (chain_looks + followers)[:, None]).max(axis=2)

    timing = Prior(*task.population.first_ms).score(time_ms)
    terms = Terms(fixed=[np.where(found.real & (time_ms > _RESPONSE_MS.low), 0, IMPOSSIBLE)])
    terms.own = {
        "size": log_size(size_uv, scale_uv, _SMALL),
        "fall": log_size(found.fall, found.fall.max(axis=1, keepdims=True) + 1e-12, _SMALL),
        "standing": standing,
        "shoulder": found.shoulder.astype(float),
        "followers": np.maximum(followers - followers.max(axis=1, keepdims=True), _WORST_CHAIN),
        "timing": timing,
    }
    if task.population.first_is_largest:
        terms.fixed.append(_DOMINANCE * terms.own["size"])
    else:
        terms.own |= {
            "forerunner": (earlier * standing[:, None]).max(axis=2),
            "quiet_before": _livelier_after(found, task),
        }
    if task.taught.any:
        nearby = shapes.around(found.smoothed_uv, time_ms, shapes.AFTER_RODENT_FIRST_MS)
        terms.of_lessons = [
            ("textbook", task.weights.rodent.timing * timing),
            ("timing", task.taught.timing("first", time_ms)),
            ("shape", task.taught.likeness("around_first", nearby)),
        ]
    return terms


def _size_uv(found: Candidates) -> Floats:
    in_response = found.real & (found.time_ms > _RESPONSE_MS.low) & (found.time_ms < _RESPONSE_MS.high)
    return np.where(in_response, np.sqrt(found.drop * found.climb) + found.bend, 0)


def _chain_looks(found: Candidates) -> Floats:
    size_uv = _size_uv(found)
    size = log_size(size_uv, size_uv.max(axis=1, keepdims=True) + 1e-12, _SMALL)
    return np.where(found.real, _CHAIN_SIZE * size + _CHAIN_SHOULDER * found.shoulder, IMPOSSIBLE)


def _livelier_after(found: Candidates, task: Task) -> Floats:
    """The log of the RMS of the quick waves after each candidate, over that before it."""
    quick_uv = found.smoothed_uv - smooth(found.smoothed_uv, STEP_MS, _SLOW_MS)
    summed = np.cumsum(quick_uv**2 * task.after_artefact, axis=1)

    def power(span_ms: Span) -> Floats:
        start, end = (
            np.take_along_axis(summed, time_grid.index(found.time_ms + edge), axis=1) for edge in span_ms
        )
        return np.asarray((end - start) / (span_ms.high - span_ms.low) + 1e-300)

    after = power(_AFTER_MS)
    return np.asarray(0.5 * np.log(after / (power(_BEFORE_MS) + after / _MOST_LIVELIER**2)))


def _with_series(scores: Floats, task: Task, found: Candidates, sizes: Floats) -> Floats:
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
            found.time_ms[chain], trusted[chain], np.array(steps_ms)
        )
    repeats = np.flatnonzero(pool.leader != np.arange(len(scores)))
    leaders_ms = chosen(found.time_ms, scores.argmax(axis=1))[pool.leader[repeats], None]
    scores[repeats] = trusted[repeats] + step_score(found.time_ms[repeats] - leaders_ms, 0)
    return scores


def _gaps(task: Task) -> list[Prior]:
    pace = task.population.interval_ms.centre / MOUSE.interval_ms.centre
    return [Prior(*gap_ms) for gap_ms in pace * _GAPS_MS]


def _best_chains(own: Floats, time_ms: Floats, task: Task) -> Ints:
    """Waves × rows, by dynamic programming over each wave's candidates."""
    apart_ms = time_ms[:, None, :] - time_ms[:, :, None]
    total, sources = own[0], []
    for scores, gap in zip(own[1:], _gaps(task), strict=True):
        paths = total[..., None] + np.where(
            apart_ms > _SHORTEST_GAP_MS, _CHAIN_GAP * gap.score(apart_ms), IMPOSSIBLE / 2
        )
        sources.append(paths.argmax(axis=1))
        total = paths.max(axis=1) + scores
    chain = [total.argmax(axis=1)]
    for source in reversed(sources):
        chain.append(chosen(source, chain[-1]))
    return np.array(chain[::-1])
