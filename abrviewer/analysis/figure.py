"""A plot as plain data, which the window and the report each draw in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from abrviewer.model.waves import Floats, Ints, Span


class Kind(Enum):
    LINE = auto()
    POINTS = auto()
    LINKED = auto()  # points joined by a line
    GUIDE = auto()  # a dashed line


class Symbol(Enum):
    """The open symbols of an audiogram."""

    CIRCLE = auto()
    CROSS = auto()
    SQUARE = auto()


class Arrow(Enum):
    """As seen on the paper, whichever way the axis runs."""

    UP = auto()
    DOWN = auto()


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
    ear: str = ""  # "right" and "left" are drawn in red and blue, in place of `colour`
    symbol: Symbol | None = None  # None leaves the shape to whoever draws
    arrow: Arrow | None = None  # a short one from each point: the true value lies that way
    texts: Sequence[str] | None = None  # small words to the right of each point
    faint: bool = False  # for comparison only: paler, smaller and dashed


@dataclass(frozen=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    x_ticks: Sequence[tuple[float, str]] | None = None
    y_ticks: Sequence[tuple[float, str]] | None = None  # with these, both axes have a grid
    x_range: Span | None = None
    y_range: Span | None = None
    y_downwards: bool = False
    caption: str = ""  # the key to the signs, shown under the plot
