"""The frame of a plot: where values lie on the paper, its ticks and its labels."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abrviewer.io.report.drawing import INK, MUTED, RULE, Anchor, Line, Shape, Words
from abrviewer.model.waves import Floats, Span

Ticks = Sequence[tuple[float, str]]

EAR_COLOURS = {"right": "#c62828", "left": "#1558b0"}
LINE_HEIGHT_PT = 9.5
_TICK_PT = 2.5
_LETTER_WIDTH = 0.56  # of the font's size: generous, since no font can be measured here
_ROUND_STEPS = np.array([1, 2, 5, 10])
_LEAST_RANGE = 1e-3


class Scale(NamedTuple):
    values: Span
    start_pt: float  # of the lowest value
    end_pt: float

    def __call__(self, values: ArrayLike) -> Floats:
        share = (np.asarray(values, float) - self.values.low) / (self.values.high - self.values.low)
        return np.asarray(self.start_pt + share * (self.end_pt - self.start_pt))

    def placed(self, ticks: Ticks) -> list[tuple[float, str]]:
        return [(float(self(value)), text) for value, text in ticks if self.values.holds(value)]


def round_step(span: Span, count: int) -> float:
    """Of 1, 2 or 5 times a power of ten, the least that divides the span into at most `count` steps."""
    rough = max(span.high - span.low, _LEAST_RANGE) / count
    steps = _ROUND_STEPS * 10 ** np.floor(np.log10(rough))
    return float(steps[steps >= rough][0])


def round_ticks(span: Span, count: int = 7) -> Ticks:
    step = round_step(span, count)
    values = np.round(step * np.arange(np.ceil(span.low / step), np.floor(span.high / step) + 1), 9) + 0.0
    return [(value, number_text(value)) for value in values.tolist()]


def number_text(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def segment(x1: float, y1: float, x2: float, y2: float, colour: str = INK, width: float = 0.5) -> Line:
    return Line(np.array([x1, x2]), np.array([y1, y2]), colour, width)


def wrapped(text: str, width_pt: float, size: float) -> list[str]:
    return textwrap.wrap(text, int(width_pt / (size * _LETTER_WIDTH)))


def title_lines(text: str, width_pt: float, colour: str = INK) -> list[Words]:
    """At the top of a drawing, each `LINE_HEIGHT_PT` high."""
    size = 8
    return [
        Words(width_pt / 2, LINE_HEIGHT_PT * count, line, size=size, colour=colour, bold=True)
        for count, line in enumerate(wrapped(text, width_pt, size), 1)
    ]


def x_axis(across: Scale, y: float, ticks: Ticks, label: str) -> Iterator[Shape]:
    yield segment(across.start_pt, y, across.end_pt, y, MUTED)
    for x, text in across.placed(ticks):
        yield segment(x, y, x, y + _TICK_PT, MUTED)
        yield Words(x, y + 10, text)
    width = across.end_pt - across.start_pt
    yield Words(across.start_pt + width / 2, y + 20, label, size=_fitting_size(label, width))


def y_axis(up: Scale, x: float, ticks: Ticks, label: str) -> Iterator[Shape]:
    yield segment(x, up.start_pt, x, up.end_pt, MUTED)
    for y, text in up.placed(ticks):
        yield segment(x - _TICK_PT, y, x, y, MUTED)
        yield Words(x - 2 * _TICK_PT, y + 2.4, text, Anchor.END)
    size = _fitting_size(label, abs(up.end_pt - up.start_pt))
    yield Words(8, (up.start_pt + up.end_pt) / 2, label, size=size, upwards=True)


def upright_grid(across: Scale, ticks: Ticks, top: float, bottom: float) -> list[Shape]:
    return [segment(x, top, x, bottom, RULE, 0.3) for x, _ in across.placed(ticks)]


def level_grid(up: Scale, ticks: Ticks, left: float, right: float) -> list[Shape]:
    return [segment(left, y, right, y, RULE, 0.3) for y, _ in up.placed(ticks)]


def unbroken(x: Floats, y: Floats) -> Iterator[tuple[Floats, Floats]]:
    """The stretches of a line between its NaNs."""
    finite = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    for stretch in np.split(finite, np.flatnonzero(np.diff(finite) > 1) + 1):
        if len(stretch) > 1:
            yield x[stretch], y[stretch]


def _fitting_size(text: str, length_pt: float) -> float:
    return min(7, length_pt / (max(len(text), 1) * _LETTER_WIDTH))
