"""Following a wave down the levels of a series."""

import numpy as np

from abrviewer.analysis.picking.expectations import Prior, Spread
from abrviewer.model.waves import Floats

# How far a step may well fall short of the usual one, or exceed it
_STEP_EARLY, _STEP_LATE = Spread(least_ms=0.1, per_ms=0.45), Spread(least_ms=0.12, per_ms=0.7)
_WORST_STEP = -8.0  # no level can veto another outright: one spoilt trace must not derail the rest


def series_support(time_ms: Floats, scores: Floats, usual_ms: Floats) -> Floats:
    """How well each candidate of each level (highest first) continues the best path through the others.

    `usual_ms` is how much later the wave usually comes at each step down.
    """
    down, up = np.zeros_like(scores), np.zeros_like(scores)
    links = [step_score(time_ms[k + 1] - time_ms[k][:, None], usual_ms[k]) for k in range(len(scores) - 1)]
    for k, link in enumerate(links):
        down[k + 1] = ((down[k] + scores[k])[:, None] + link).max(axis=0)
        down[k + 1] -= down[k + 1].max()
    for k, link in reversed(list(enumerate(links))):
        up[k] = (up[k + 1] + scores[k + 1] + link).max(axis=1)
        up[k] -= up[k].max()
    return down + up


def step_score(later_ms: Floats, usual: float) -> Floats:
    """How plausible it is that a wave comes this much later than at the level above."""
    early_ms, late_ms = _STEP_EARLY.at(abs(usual)), _STEP_LATE.at(abs(usual))
    return np.maximum(Prior(usual, early_ms, late_ms).score(later_ms), _WORST_STEP)
