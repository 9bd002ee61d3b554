"""Following a wave down the levels of a series."""

import numpy as np

from abrviewer.analysis.picking.expectations import Prior
from abrviewer.model.waves import Floats


def series_support(time_ms: Floats, scores: Floats, levels_db: Floats, ms_per_db: float) -> Floats:
    """How well each candidate of each level (highest first) continues the best path through the others."""
    down, up = np.zeros_like(scores), np.zeros_like(scores)
    links = [
        _link(time_ms[k], time_ms[k + 1], levels_db[k] - levels_db[k + 1], ms_per_db)
        for k in range(len(scores) - 1)
    ]
    for k, link in enumerate(links):
        down[k + 1] = ((down[k] + scores[k])[:, None] + link).max(axis=0)
        down[k + 1] -= down[k + 1].max()
    for k, link in reversed(list(enumerate(links))):
        up[k] = (up[k + 1] + scores[k + 1] + link).max(axis=1)
        up[k] -= up[k].max()
    return down + up


def _link(upper_ms: Floats, lower_ms: Floats, fall_db: float, ms_per_db: float) -> Floats:
    usual = ms_per_db * fall_db
    prior = Prior(usual, 0.1 + 0.45 * usual, 0.12 + 0.7 * usual)
    # No level can veto another outright: one spoilt trace must not derail the rest.
    return np.maximum(prior.score(lower_ms - upper_ms[:, None]), -8)
