"""Following a wave down the levels of a series."""

import numpy as np

from abrviewer.analysis.picking.expectations import Prior
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Floats

_MS_PER_DB = {Species.HUMAN: 0.035, Species.RODENT: 0.008}


def series_support(time_ms: Floats, scores: Floats, levels_db: Floats) -> Floats:
    """How well each candidate of each level (highest first) continues the best path through the others."""
    down, up = np.zeros_like(scores), np.zeros_like(scores)
    links = [
        step_score(time_ms[k + 1] - time_ms[k][:, None], levels_db[k] - levels_db[k + 1], Species.HUMAN)
        for k in range(len(scores) - 1)
    ]
    for k, link in enumerate(links):
        down[k + 1] = ((down[k] + scores[k])[:, None] + link).max(axis=0)
        down[k + 1] -= down[k + 1].max()
    for k, link in reversed(list(enumerate(links))):
        up[k] = (up[k + 1] + scores[k + 1] + link).max(axis=1)
        up[k] -= up[k].max()
    return down + up


def step_score(later_ms: Floats, fall_db: float, species: Species) -> Floats:
    """How plausible it is that a wave comes this much later when the level falls this far."""
    usual = _MS_PER_DB[species] * fall_db
    prior = Prior(usual, 0.1 + 0.45 * usual, 0.12 + 0.7 * usual)
    # No level can veto another outright: one spoilt trace must not derail the rest.
    return np.maximum(prior.score(later_ms), -8)
