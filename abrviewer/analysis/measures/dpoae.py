"""The threshold of a DPOAE growth function (Verhulst 2016)."""

import numpy as np

from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Floats

CRITERION_DB_SPL = -25.0
_FURTHEST_DB = 40.0
_LEAST_LEVELS = 4  # one more than the curve has parameters
_SEARCH_REACHES_DB, _SEARCH_POINTS = (150, 1, 0.01), 301  # each search for b refines the last one's step
_NO_GAIN = 1e-12


def dpoae_threshold_db(l2_db: Floats, dp_db: Floats) -> float:
    """Fit L_DP = a + ((L2 − b)/q)³ and solve for the criterion. Given b, the fit is linear."""
    if len(np.unique(l2_db)) < _LEAST_LEVELS:
        raise NotComputable("fewer than four levels")
    centre_db = float(l2_db.mean())
    for reach_db in _SEARCH_REACHES_DB:
        b = centre_db + np.linspace(-reach_db, reach_db, _SEARCH_POINTS)[:, None]
        cubes = (l2_db - b) ** 3
        centred = cubes - cubes.mean(axis=1, keepdims=True)
        gains = centred @ dp_db / (centred**2).sum(axis=1)  # 1/q³, for each b
        best = int((gains * np.abs(centred @ dp_db)).argmax())  # the rising curve that explains most
        centre_db = float(b[best, 0])
    if not gains[best] > _NO_GAIN:
        raise NotComputable("the emission does not grow with level")
    offset_db = dp_db.mean() - gains[best] * cubes[best].mean()
    threshold_db = centre_db + float(np.cbrt((CRITERION_DB_SPL - offset_db) / gains[best]))
    if not l2_db.min() - _FURTHEST_DB <= threshold_db <= l2_db.max() + _FURTHEST_DB:
        raise NotComputable(
            f"the threshold would lie more than {_FURTHEST_DB:g} dB outside the measured levels"
        )
    return threshold_db
