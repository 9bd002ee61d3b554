"""Statistics as people read them. Exports keep every digit, and never pass through here."""

from collections.abc import Sequence
from typing import NamedTuple

_LEAST_SHOWN_P, _MOST_SHOWN_P = 0.001, 0.999
_COEFFICIENT_DECIMALS = 2


class ShownTable(NamedTuple):
    headings: Sequence[str]  # with their units
    meanings: Sequence[str]  # one for each heading
    rows: Sequence[Sequence[str]]


def fixed(value: float, decimals: int) -> str:
    """With a true minus sign, and none before a zero."""
    return f"{value:z.{decimals}f}".replace("-", "−")


def coefficient(value: float) -> str:
    """Such as an ICC, a kappa or an r."""
    return fixed(value, _COEFFICIENT_DECIMALS)


def with_interval(value: float, low: float, high: float) -> str:
    """A coefficient, as in 0.97 (0.95–0.98). A dash could be misread beside a minus sign."""
    between = " to " if round(low, _COEFFICIENT_DECIMALS) < 0 else "–"
    return f"{coefficient(value)} ({coefficient(low)}{between}{coefficient(high)})"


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
