"""A picture as lines and words. Lengths are in points of paper, from the top left corner."""

from dataclasses import dataclass
from enum import StrEnum

from abrviewer.model.waves import Floats

INK, MUTED, RULE, SHADE, PAPER = "#1d2127", "#565d66", "#cfd3d9", "#f3f4f6", "#ffffff"


class Anchor(StrEnum):
    START = "start"
    MIDDLE = "middle"
    END = "end"


@dataclass(frozen=True)
class Line:
    """Through finite points. One with a `fill` is closed."""

    x: Floats
    y: Floats
    colour: str | None = INK
    width: float = 0.7
    dashes: tuple[float, ...] = ()
    fill: str | None = None


@dataclass(frozen=True)
class Circles:
    x: Floats
    y: Floats
    radius: float
    colour: str
    fill: str | None
    width: float = 0.7


@dataclass(frozen=True)
class Words:
    x: float
    y: float  # of the baseline
    text: str
    anchor: Anchor = Anchor.MIDDLE
    size: float = 7
    colour: str = INK
    bold: bool = False
    upwards: bool = False


Shape = Line | Circles | Words


@dataclass(frozen=True)
class Drawing:
    description: str  # for those who cannot see it
    width: float
    height: float
    shapes: list[Shape]


def paler(colour: str, strength: float) -> str:
    """Mixed with the paper, since printers differ in how they treat transparency."""
    channels = (round(255 - strength * (255 - channel)) for channel in bytes.fromhex(colour[1:]))
    return f"#{bytes(channels).hex()}"
