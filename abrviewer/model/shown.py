"""Statistics as people read them. Exports keep every digit, and never pass through here."""

import math
from collections.abc import Sequence
from typing import NamedTuple

_LEAST_SHOWN_P, _MOST_SHOWN_P = 0.001, 0.999
COEFFICIENT_DECIMALS = 2
_DIGITS = 3
_MOST_DECIMALS = 6  # what is smaller is rounding error
_LEAST_GROUPED = 10_000  # so that 4000 Hz has no comma


class ShownTable(NamedTuple):
    headings: Sequence[str]  # with their units
    meanings: Sequence[str]  # one for each heading
    rows: Sequence[Sequence[str]]


def fixed(value: float, decimals: int) -> str:
    """With a true minus sign, and none before a zero."""
    return f"{value:z.{decimals}f}".replace("-", "−")


def significant(value: float) -> str:
    """For a number whose size is not known beforehand. It never has an exponent."""
    if not math.isfinite(value):
        return str(value)
    if abs(value) >= _LEAST_GROUPED:
        return f"{value:,.0f}".replace("-", "−")
    if round(value, _MOST_DECIMALS) == 0:
        return "0"
    exponent = math.floor(math.log10(abs(float(f"{value:.{_DIGITS}g}"))))
    return fixed(value, min(max(_DIGITS - 1 - exponent, 0), _MOST_DECIMALS))


def with_sd(mean: float, sd: float) -> str:
    """Both to the decimals that give the larger three digits."""
    decimals = len(significant(max(abs(mean), sd)).partition(".")[2])
    return f"{fixed(mean, decimals)} ± {fixed(sd, decimals)}"


def coefficient(value: float) -> str:
    """Such as an ICC, a kappa or an r."""
    return fixed(value, COEFFICIENT_DECIMALS)


def with_interval(value: float, low: float, high: float, decimals: int = COEFFICIENT_DECIMALS) -> str:
    """A coefficient, as in 0.97 (0.95–0.98). A dash could be misread beside a minus sign."""
    between = " to " if round(low, decimals) < 0 else "–"
    return f"{fixed(value, decimals)} ({fixed(low, decimals)}{between}{fixed(high, decimals)})"


def p_value(p: float) -> str:
    if p < _LEAST_SHOWN_P:
        return f"p < {_LEAST_SHOWN_P}"
    return f"p > {_MOST_SHOWN_P}" if p > _MOST_SHOWN_P else f"p = {p:.3f}"


def percentage(share: float) -> str:
    """Only none reads as 0 %, and only all as 100 %."""
    percent = round(100 * share)
    if percent == 0 and share > 0:
        return "< 1 %"
    return "> 99 %" if percent / 100 == 1 and share < 1 else f"{percent} %"
