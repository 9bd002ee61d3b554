"""A plot as plain data, which the window and the report each draw in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from abrviewer.model.waves import Floats, Ints


class Kind(Enum):
    LINE = auto()
    POINTS = auto()
    LINKED = auto()  # points joined by a line
    GUIDE = auto()  # a dashed line


@dataclass(frozen=True)
class Layer:
    """NaN breaks a line. `spread` is a band around a line, or error bars on points."""

    kind: Kind
    x: Floats
    y: Floats
    label: str = ""
    colour: int | None = 0  # None is grey
    positions: Ints | None = None  # the trace that each point opens
    spread: Floats | None = None
    hollow: bool = False


@dataclass(frozen=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    x_ticks: Sequence[tuple[float, str]] | None = None
