"""Following a wave down the levels of a series."""

import numpy as np

from abrviewer.analysis.picking.expectations import Prior, wave_v_expected
from abrviewer.model.protocol import Species
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats

_RODENT_MS_PER_DB = 0.008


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


def usual_step_ms(upper: Fields, lower: Fields, species: Species) -> float:
    if species is Species.HUMAN:
        return wave_v_expected(lower)[0] - wave_v_expected(upper)[0]
    return _RODENT_MS_PER_DB * ((upper.level_db or 0) - (lower.level_db or 0))


def step_score(later_ms: Floats, usual: float) -> Floats:
    """How plausible it is that a wave comes this much later than at the level above."""
    prior = Prior(usual, 0.1 + 0.45 * usual, 0.12 + 0.7 * usual)
    # No level can veto another outright: one spoilt trace must not derail the rest.
    return np.maximum(prior.score(later_ms), -8)
