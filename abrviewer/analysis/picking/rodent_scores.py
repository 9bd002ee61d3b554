"""How well each candidate of a rodent's trace would do as wave 1, and as one of the waves that follow it."""

import numpy as np

from abrviewer.analysis.picking import shapes
from abrviewer.analysis.picking.candidates import Candidates
from abrviewer.analysis.picking.expectations import Prior
from abrviewer.analysis.picking.picks import Task
from abrviewer.analysis.picking.scoring import IMPOSSIBLE, Terms, log_size
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.time_grid import STEP_MS
from abrviewer.model.population import MOUSE
from abrviewer.model.waves import Floats, Span

# From each of a mouse's waves to the next, and how much shorter and longer that may well be
_GAPS_MS = np.array([(0.9, 0.15, 0.2), (0.85, 0.15, 0.2), (1.0, 0.2, 0.2), (1.15, 0.25, 0.3)])
_SHORTEST_GAP_MS = 0.3
_CHAIN_SIZE, _CHAIN_SHOULDER, _CHAIN_GAP = 1.3, -0.5, 0.7  # they place waves 2 to 5, for which labels are few
_WORST_CHAIN = -12.0
_RESPONSE_MS = Span(0.7, 9.0)
_FORERUNNER_MS = Span(0.52, 1.4)  # an SP comes closer before wave 1 than this, and hardly falls
_FORERUNNER_SIZES = Span(1.5, 8.0)  # times the noise: from nothing to unmistakable
_SMALL = 0.05  # a share of the largest wave, below which size tells little more
_SLOW_MS, _BEFORE_MS, _AFTER_MS = 0.5, Span(-1.4, -0.5), Span(0.0, 2.5)
_MOST_LIVELIER = 8.0
_DOMINANCE = 6.0  # what size counts for where wave 1 is known to be the largest
LEAST_NOISE_UV = 1e-3


def first_wave_terms(task: Task, candidates: Candidates) -> Terms:
    """Traces × candidates. Wave 1 may come late and be small, but nothing of the response comes before it."""
    time_ms, size_uv = candidates.time_ms, _size_uv(candidates)
    scale_uv = size_uv.max(axis=1, keepdims=True) + 1e-12
    ahead_ms = time_ms[:, :, None] - time_ms[:, None]
    earlier = (ahead_ms > _FORERUNNER_MS.low) & (ahead_ms < _FORERUNNER_MS.high)
    noise_uv = np.maximum(task.pool.noise_uv, LEAST_NOISE_UV)[:, None]
    standing = np.log(
        np.clip(np.minimum(candidates.drop, candidates.rise) / noise_uv, *_FORERUNNER_SIZES)
        / _FORERUNNER_SIZES.low
    )
    standing *= size_uv > _SMALL * scale_uv

    as_follower = follower_scores(candidates)
    followers = np.zeros(time_ms.shape)
    for gap in usual_gaps(task)[::-1]:
        links = link_score(gap, -ahead_ms, too_close=IMPOSSIBLE)
        followers = (links + (as_follower + followers)[:, None]).max(axis=2)

    timing = Prior(*task.population.first_ms).score(time_ms)
    terms = Terms(fixed=[np.where(candidates.real & (time_ms > _RESPONSE_MS.low), 0, IMPOSSIBLE)])
    terms.own = {
        "size": log_size(size_uv, scale_uv, _SMALL),
        "fall": log_size(candidates.fall, candidates.fall.max(axis=1, keepdims=True) + 1e-12, _SMALL),
        "standing": standing,
        "shoulder": candidates.shoulder.astype(float),
        "followers": np.maximum(followers - followers.max(axis=1, keepdims=True), _WORST_CHAIN),
        "timing": timing,
    }
    if task.population.first_is_largest:
        terms.fixed.append(_DOMINANCE * terms.own["size"])
    else:
        terms.own |= {
            "forerunner": (earlier * standing[:, None]).max(axis=2),
            "quiet_before": _livelier_after(candidates, task),
        }
    if task.taught.any:
        nearby = shapes.around(candidates.smoothed_uv, time_ms, shapes.AFTER_RODENT_FIRST_MS)
        terms.of_lessons = [
            ("textbook", task.weights.rodent.timing * timing),
            ("timing", task.taught.timing("first", time_ms)),
            ("shape", task.taught.likeness("around_first", nearby)),
        ]
    return terms


def _size_uv(candidates: Candidates) -> Floats:
    in_response = (
        candidates.real & (candidates.time_ms > _RESPONSE_MS.low) & (candidates.time_ms < _RESPONSE_MS.high)
    )
    return np.where(in_response, np.sqrt(candidates.drop * candidates.climb) + candidates.bend, 0)


def follower_scores(candidates: Candidates) -> Floats:
    """How well each candidate would do as one of waves 2 to 5, whatever its latency."""
    size_uv = _size_uv(candidates)
    size = log_size(size_uv, size_uv.max(axis=1, keepdims=True) + 1e-12, _SMALL)
    return np.where(candidates.real, _CHAIN_SIZE * size + _CHAIN_SHOULDER * candidates.shoulder, IMPOSSIBLE)


def _livelier_after(candidates: Candidates, task: Task) -> Floats:
    """The log of the RMS of the quick waves after each candidate, over that before it."""
    quick_uv = candidates.smoothed_uv - smooth(candidates.smoothed_uv, STEP_MS, _SLOW_MS)
    summed = np.cumsum(quick_uv**2 * task.after_artefact, axis=1)

    def power(span_ms: Span) -> Floats:
        start, end = (
            np.take_along_axis(summed, time_grid.index(candidates.time_ms + edge), axis=1) for edge in span_ms
        )
        return np.asarray((end - start) / (span_ms.high - span_ms.low) + 1e-300)

    after = power(_AFTER_MS)
    return np.asarray(0.5 * np.log(after / (power(_BEFORE_MS) + after / _MOST_LIVELIER**2)))


def usual_gaps(task: Task) -> list[Prior]:
    pace = task.population.interval_ms.centre / MOUSE.interval_ms.centre
    return [Prior(*gap_ms) for gap_ms in pace * _GAPS_MS]


def link_score(gap: Prior, apart_ms: Floats, too_close: float) -> Floats:
    """How well two candidates this far apart suit successive waves."""
    return np.where(apart_ms > _SHORTEST_GAP_MS, _CHAIN_GAP * gap.score(apart_ms), too_close)
