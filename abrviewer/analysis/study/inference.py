"""t tests and Pearson's r, two-tailed. Each value is one subject's."""

from typing import NamedTuple

import numpy as np

from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Floats

_NO_SPREAD = 1e-12  # a smaller range is rounding error
_LEAST_FOR_T, _LEAST_FOR_R = 2, 3  # subjects
_LEAST_UNEXPLAINED = 1e-300  # keeps t finite where r is 1


class Outcome(NamedTuple):
    statistic: float
    freedom: int
    p: float


def student_t(a: Floats, b: Floats) -> Outcome:
    if min(len(a), len(b)) < _LEAST_FOR_T:
        raise NotComputable("a group has fewer than two subjects")
    freedom = len(a) + len(b) - 2
    pooled = (len(a) * a.var() + len(b) * b.var()) / freedom
    if not np.ptp(a) + np.ptp(b) > _NO_SPREAD:
        raise NotComputable("the values do not vary within the groups")
    t = float((a.mean() - b.mean()) / np.sqrt(pooled * (1 / len(a) + 1 / len(b))))
    return Outcome(t, freedom, _two_tailed(t, freedom))


def paired_t(a: Floats, b: Floats) -> Outcome:
    if len(a) < _LEAST_FOR_T:
        raise NotComputable("fewer than two subjects are in both groups")
    return one_sample_t(a - b)


def one_sample_t(changes: Floats) -> Outcome:
    """Whether their mean is zero."""
    if not np.ptp(changes) > _NO_SPREAD:
        raise NotComputable("the change is the same in every subject")
    t, freedom = float(changes.mean() / changes.std(ddof=1) * np.sqrt(len(changes))), len(changes) - 1
    return Outcome(t, freedom, _two_tailed(t, freedom))


def pearson_r(x: Floats, y: Floats) -> Outcome:
    if len(x) < _LEAST_FOR_R:
        raise NotComputable(f"A correlation needs three subjects with both values, and there are {len(x)}.")
    if not min(np.ptp(x), np.ptp(y)) > _NO_SPREAD:
        raise NotComputable("One of the two does not vary among these subjects.")
    r, freedom = float(np.corrcoef(x, y)[0, 1]), len(x) - 2
    t = r * np.sqrt(freedom / max(1 - r * r, _LEAST_UNEXPLAINED))
    return Outcome(r, freedom, _two_tailed(t, freedom))


def _two_tailed(t: float, freedom: int) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -abs(t)))
