"""Student's t and Pearson's r, two-tailed."""

from typing import NamedTuple

import numpy as np

from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Floats


class Outcome(NamedTuple):
    statistic: float
    freedom: int
    p: float


def student_t(a: Floats, b: Floats) -> Outcome:
    if min(len(a), len(b)) < 2:
        raise NotComputable("a group has fewer than two values")
    freedom = len(a) + len(b) - 2
    pooled = (len(a) * a.var() + len(b) * b.var()) / freedom
    if not np.ptp(a) + np.ptp(b) > 1e-12:
        raise NotComputable("the values do not vary within the groups")
    t = float((a.mean() - b.mean()) / np.sqrt(pooled * (1 / len(a) + 1 / len(b))))
    return Outcome(t, freedom, _two_tailed(t, freedom))


def pearson_r(x: Floats, y: Floats) -> Outcome:
    if len(x) < 3:
        raise NotComputable(f"A correlation needs three traces with both values, and there are {len(x)}.")
    if not min(np.ptp(x), np.ptp(y)) > 1e-12:
        raise NotComputable("One of the two does not vary among these traces.")
    r, freedom = float(np.corrcoef(x, y)[0, 1]), len(x) - 2
    return Outcome(r, freedom, _two_tailed(r * np.sqrt(freedom / max(1 - r * r, 1e-300)), freedom))


def _two_tailed(t: float, freedom: int) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -abs(t)))
