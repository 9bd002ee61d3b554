"""The vocabulary of a review: waves, complexes, and what a mark can say."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

TIME_DECIMALS = 9  # of a ms: rounding to a picosecond makes a shift and its reverse cancel exactly
_ROUNDING_ERROR = 1e-9


def or_none(values: Floats) -> list[Any]:
    """As nested lists, with None for what is not a finite number."""
    cells = values.astype(object)
    cells[~np.isfinite(values)] = None
    return list(cells.tolist())


def or_zero(values: Floats) -> Floats:
    """0 in place of NaN. `numpy.nan_to_num` takes ten times as long, which tells during a drag."""
    return np.where(np.isnan(values), 0.0, values)


class Wave(IntEnum):
    SP = 0
    I = 1
    II = 2
    III = 3
    IV = 4
    V = 5
    VI = 6

    @property
    def title(self) -> str:
        return "SP" if self is Wave.SP else f"wave {self.name}"


class Complex(IntEnum):
    """Waves that are fitted together: one of the papers' two complexes, or the whole waveform."""

    I = 0
    V = 1
    WHOLE = 2

    @property
    def waves(self) -> tuple[Wave, ...]:
        if self is Complex.WHOLE:
            return tuple(Wave)
        return (Wave.SP, Wave.I) if self is Complex.I else (Wave.IV, Wave.V, Wave.VI)

    @property
    def main(self) -> Wave:
        return Wave.I if self is Complex.I else Wave.V

    @property
    def title(self) -> str:
        return "the whole waveform" if self is Complex.WHOLE else f"complex {self.name}"


WAVES = tuple(Wave)
COMPLEXES = (Complex.I, Complex.V)
COMPLEX_OF = {wave: group for group in COMPLEXES for wave in group.waves}


class Side(IntEnum):
    """Of a wave's peak. The floor can have a knot on either."""

    BEFORE = 0
    AFTER = 1


class Knot(NamedTuple):
    """A point that the floor of the whole-waveform model passes through."""

    time_ms: float
    level_uv: float


class Landmark(IntEnum):
    PEAK = 0
    TROUGH = 1


class Status(IntEnum):
    UNMARKED = 0
    PRESENT = 1
    ABSENT = 2
    UNSCORABLE = 3
    OPEN = 4  # only in the consensus: examiners differ and nobody has decided


class Origin(IntEnum):
    PROPOSED = 0
    ACCEPTED = 1
    PLACED = 2
    IMPORTED = 3


class Span(NamedTuple):
    low: float
    high: float

    def shifted(self, by: float) -> "Span":
        return Span(self.low + by, self.high + by)

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def holds(self, value: float) -> bool:
        return self.low - _ROUNDING_ERROR <= value <= self.high + _ROUNDING_ERROR
