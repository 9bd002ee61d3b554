"""Statistics of agreement. Each gives numbers, or raises `NotComputable` with the reason."""

from typing import NamedTuple

import numpy as np

from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Bools, Floats

_LEAST_PAIRS = 3


class Icc(NamedTuple):
    """`value` can be negative. `f` is None when the raters differ by no more than a constant."""

    value: float
    low: float
    high: float
    f: float | None
    df1: int
    df2: int
    p: float

    @property
    def rating(self) -> str:
        return ("poor", "moderate", "good", "excellent")[
            int(np.searchsorted((0.5, 0.75, 0.9), self.value, "right"))
        ]


class BlandAltman(NamedTuple):
    bias: float
    sd: float
    low: float
    high: float
    within_subject_sd: float


def icc(ratings: Floats) -> Icc:
    """ICC(A,1) of subjects × raters (McGraw and Wong 1996), tested on (n − 1)(k − 1) degrees of freedom."""
    from scipy.special import fdtrc, fdtri

    n, k = ratings.shape
    _need(n)
    centred = ratings - ratings.mean()
    subjects, raters = centred.mean(axis=1), centred.mean(axis=0)
    if np.ptp(subjects) < 1e-9:
        raise NotComputable("the values do not vary between traces")
    df1, df2 = n - 1, (n - 1) * (k - 1)
    rows, columns = k * float(subjects @ subjects) / df1, n * float(raters @ raters) / (k - 1)
    error = float(((centred - subjects[:, None] - raters) ** 2).sum()) / df2
    value = (rows - error) / (rows + (k - 1) * error + k * (columns - error) / n)
    f = rows / error if error > 1e-20 * rows else None
    if value > 1 - 1e-13:
        return Icc(1.0, 1.0, 1.0, f, df1, df2, 0.0)
    a = k * value / (n * (1 - value))
    b = 1 + a * (n - 1)
    freedom = max(
        (a * columns + b * error) ** 2 / ((a * columns) ** 2 / (k - 1) + (b * error) ** 2 / df2), 0.1
    )
    under, over = float(fdtri(df1, freedom, 0.975)), float(fdtri(freedom, df1, 0.975))
    rest = k * columns + (k * n - k - n) * error
    low, high = (
        n * (rows - under * error) / (under * rest + n * rows),
        n * (over * rows - error) / (rest + n * over * rows),
    )
    return Icc(value, low, high, f, df1, df2, 0.0 if f is None else float(fdtrc(df1, df2, f)))


def bland_altman(a: Floats, b: Floats) -> BlandAltman:
    """Of a − b."""
    _need(len(a), 2)
    differences = a - b
    bias, sd = float(differences.mean()), float(differences.std(ddof=1))
    return BlandAltman(
        bias, sd, bias - 1.96 * sd, bias + 1.96 * sd, float(np.sqrt((differences**2).mean() / 2))
    )


def breusch_pagan(differences: Floats, sizes: Floats) -> tuple[float, float]:
    """Koenker's statistic and p, for whether the differences' scatter about their line depends on size."""
    from scipy.special import chdtrc

    _need(len(sizes), 5)
    x, y = sizes - sizes.mean(), differences - differences.mean()
    if np.ptp(x) < 1e-9 or np.ptp(squared := (y - x * (x @ y) / (x @ x)) ** 2) < 1e-16:
        raise NotComputable("the differences or the amplitudes do not vary")
    statistic = len(x) * float(np.corrcoef(x, squared)[0, 1]) ** 2
    return statistic, float(chdtrc(1, statistic))


def cohen_kappa(present: Bools) -> float:
    """Of traces × two raters."""
    _need(len(present), 2)
    a, b = present.mean(axis=0)
    return _beyond_chance(float((present[:, 0] == present[:, 1]).mean()), a * b + (1 - a) * (1 - b))


def fleiss_kappa(present: Bools) -> float:
    """Of traces × any number of raters."""
    _need(len(present), 2)
    k, yes, share = present.shape[1], present.sum(axis=1), float(present.mean())
    agreeing = (yes * (yes - 1) + (k - yes) * (k - yes - 1)) / (k * (k - 1))
    return _beyond_chance(float(agreeing.mean()), share**2 + (1 - share) ** 2)


def _beyond_chance(observed: float, chance: float) -> float:
    if chance > 1 - 1e-12:
        raise NotComputable("everyone gave the same answer on every trace")
    return float((observed - chance) / (1 - chance))


def _need(count: int, least: int = _LEAST_PAIRS) -> None:
    if count < least:
        raise NotComputable(f"needs {least} traces with a value from each side, and has {count}")
