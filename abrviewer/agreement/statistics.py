"""Statistics of agreement. Each gives numbers, or raises `NotComputable` with the reason."""

from typing import NamedTuple

import numpy as np

from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Bools, Floats

_LEAST_FOR_ICC, _LEAST_FOR_LIMITS, _LEAST_FOR_KAPPA, _LEAST_FOR_SPREAD = 3, 2, 2, 5  # traces
_UPPER_QUANTILE = 0.975  # of a two-sided 95 % interval
_LIMIT_SDS = 1.96  # the limits hold 95 % of normal differences
_LEAST_FREEDOM = 0.1  # the F quantile overflows as the degrees of freedom near 0
_RATINGS_BELOW = {"poor": 0.5, "moderate": 0.75, "good": 0.9}  # Koo and Li (2016)
# What is smaller than these is rounding error.
_NO_RANGE = 1e-9
_NO_SQUARED_RANGE = 1e-16
_NO_SHARE_OF_ERROR = 1e-20
_ICC_SHORT_OF_ONE = 1e-13
_CHANCE_SHORT_OF_ONE = 1e-12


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
        return rating_of(self.value)


def rating_of(value: float) -> str:
    return next((word for word, limit in _RATINGS_BELOW.items() if value < limit), "excellent")


class BlandAltman(NamedTuple):
    bias: float
    sd: float
    low: float
    high: float
    within_subject_sd: float


class BreuschPagan(NamedTuple):
    statistic: float
    p: float


class _MeanSquares(NamedTuple):
    """Of the two-way analysis of variance, in which rows are subjects and columns are raters."""

    rows: float
    columns: float
    error: float


def icc(ratings: Floats) -> Icc:
    """ICC(A,1) of n subjects × k raters (McGraw and Wong 1996), with F on (n − 1)(k − 1) df of error."""
    from scipy.special import fdtrc

    n, k = ratings.shape
    _need(n, _LEAST_FOR_ICC)
    df1, df2 = n - 1, (n - 1) * (k - 1)
    ms = _mean_squares(ratings)
    value = (ms.rows - ms.error) / (ms.rows + (k - 1) * ms.error + k * (ms.columns - ms.error) / n)
    f = ms.rows / ms.error if ms.error > _NO_SHARE_OF_ERROR * ms.rows else None
    if value > 1 - _ICC_SHORT_OF_ONE:
        return Icc(value=1.0, low=1.0, high=1.0, f=f, df1=df1, df2=df2, p=0.0)
    low, high = _icc_interval(value, ms, n, k)
    return Icc(value, low, high, f, df1, df2, p=0.0 if f is None else float(fdtrc(df1, df2, f)))


def _mean_squares(ratings: Floats) -> _MeanSquares:
    n, k = ratings.shape
    centred = ratings - ratings.mean()
    subjects, raters = centred.mean(axis=1), centred.mean(axis=0)
    if np.ptp(subjects) < _NO_RANGE:
        raise NotComputable("the values do not vary between traces")
    return _MeanSquares(
        rows=k * float(subjects @ subjects) / (n - 1),
        columns=n * float(raters @ raters) / (k - 1),
        error=float(((centred - subjects[:, None] - raters) ** 2).sum()) / ((n - 1) * (k - 1)),
    )


def _icc_interval(value: float, ms: _MeanSquares, n: int, k: int) -> tuple[float, float]:
    """The 95 % interval, in the letters of McGraw and Wong (1996). v is Satterthwaite's df."""
    from scipy.special import fdtri

    a = k * value / (n * (1 - value))
    b = 1 + a * (n - 1)
    v = (a * ms.columns + b * ms.error) ** 2 / (
        (a * ms.columns) ** 2 / (k - 1) + (b * ms.error) ** 2 / ((n - 1) * (k - 1))
    )
    v = max(v, _LEAST_FREEDOM)
    f_low, f_high = float(fdtri(n - 1, v, _UPPER_QUANTILE)), float(fdtri(v, n - 1, _UPPER_QUANTILE))
    rest = k * ms.columns + (k * n - k - n) * ms.error
    low = n * (ms.rows - f_low * ms.error) / (f_low * rest + n * ms.rows)
    high = n * (f_high * ms.rows - ms.error) / (rest + n * f_high * ms.rows)
    return low, high


def bland_altman(a: Floats, b: Floats) -> BlandAltman:
    """Of a − b."""
    _need(len(a), _LEAST_FOR_LIMITS)
    differences = a - b
    bias, sd = float(differences.mean()), float(differences.std(ddof=1))
    within_subject_sd = float(np.sqrt((differences**2).mean() / 2))
    return BlandAltman(bias, sd, bias - _LIMIT_SDS * sd, bias + _LIMIT_SDS * sd, within_subject_sd)


def breusch_pagan(differences: Floats, sizes: Floats) -> BreuschPagan:
    """Whether the differences' scatter about their line depends on size: Breusch–Pagan, as n·R²."""
    from scipy.special import chdtrc

    _need(len(sizes), _LEAST_FOR_SPREAD)
    unvarying = NotComputable("the differences or the amplitudes do not vary")
    x, y = sizes - sizes.mean(), differences - differences.mean()
    if np.ptp(x) < _NO_RANGE:
        raise unvarying
    squared_residuals = (y - x * (x @ y) / (x @ x)) ** 2
    if np.ptp(squared_residuals) < _NO_SQUARED_RANGE:
        raise unvarying
    statistic = len(x) * float(np.corrcoef(x, squared_residuals)[0, 1]) ** 2
    return BreuschPagan(statistic, float(chdtrc(1, statistic)))


def cohen_kappa(present: Bools) -> float:
    """Of traces × two raters."""
    _need(len(present), _LEAST_FOR_KAPPA)
    a, b = present.mean(axis=0)
    return _beyond_chance(float((present[:, 0] == present[:, 1]).mean()), a * b + (1 - a) * (1 - b))


def fleiss_kappa(present: Bools) -> float:
    """Of traces × any number of raters."""
    _need(len(present), _LEAST_FOR_KAPPA)
    k, yes, share = present.shape[1], present.sum(axis=1), float(present.mean())
    agreeing = (yes * (yes - 1) + (k - yes) * (k - yes - 1)) / (k * (k - 1))
    return _beyond_chance(float(agreeing.mean()), share**2 + (1 - share) ** 2)


def _beyond_chance(observed: float, chance: float) -> float:
    if chance > 1 - _CHANCE_SHORT_OF_ONE:
        raise NotComputable("everyone gave the same answer on every trace")
    return float((observed - chance) / (1 - chance))


def _need(count: int, least: int) -> None:
    if count < least:
        raise NotComputable(f"needs {least} traces with a value from each side, and has {count}")
