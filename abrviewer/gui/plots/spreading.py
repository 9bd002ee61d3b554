"""Moves names sideways, as little as will keep them from overprinting."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

_LINE_PX = 13  # names that differ this much in height pass over one another
_GAP_PX = 4  # any closer, and "I" and "V" would read as "IV"
_ROUNDS = 20  # enough for seven names in one spot to settle within a pixel


class Name(NamedTuple):
    x_px: float  # of its middle
    y_px: float
    width_px: float


def shifts_px(names: Sequence[Name]) -> list[float]:
    """`names` run from left to right, and keep that order."""
    xs_px = [name.x_px for name in names]
    least_distances_px = {
        (left, right): (names[left].width_px + names[right].width_px) / 2 + _GAP_PX
        for left, right in combinations(range(len(names)), 2)
        if abs(names[left].y_px - names[right].y_px) < _LINE_PX
    }
    for _ in range(_ROUNDS):
        for (left, right), least_px in least_distances_px.items():
            if (overlap_px := least_px - (xs_px[right] - xs_px[left])) > 0:
                xs_px[left] -= overlap_px / 2
                xs_px[right] += overlap_px / 2
    return [x_px - name.x_px for x_px, name in zip(xs_px, names, strict=True)]
