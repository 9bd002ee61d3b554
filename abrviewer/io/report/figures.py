"""A `Figure` as a drawing."""

from collections.abc import Iterator, Sequence

import numpy as np

from abrviewer.analysis.figure import Arrow, Figure, Kind, Layer, Symbol
from abrviewer.io.report import axes
from abrviewer.io.report.axes import EAR_COLOURS, LINE_HEIGHT_PT, Scale, segment, unbroken
from abrviewer.io.report.document import WIDTH_PT
from abrviewer.io.report.drawing import MUTED, PAPER, Anchor, Circles, Drawing, Line, Shape, Words, paler
from abrviewer.model.waves import Floats, Span

_COLOURS = ("#0072b2", "#d98e00", "#009e73", "#b8558d", "#3b9fd8", "#8a8a2b", "#d55e00")
_PLAIN_SYMBOLS = (None, Symbol.CROSS, Symbol.SQUARE, Symbol.CIRCLE)  # so that grey print tells layers apart
_WIDTH_PT = WIDTH_PT / 2
_LEFT_PT, _RIGHT_PT, _PLOT_HEIGHT_PT, _X_AXIS_PT = 38, _WIDTH_PT - 12, 150, 24
_MARGIN_SHARE = 0.07
_DASHES = (3, 2)
_SYMBOL_PT, _DOT_PT, _ARROW_PT, _ARROW_HEAD_PT = 2.8, 1.6, 8, 2.2
_CAPTION_SIZE = 6.5


def figure_drawing(figure: Figure) -> Drawing:
    title = axes.title_lines(figure.title, _WIDTH_PT)
    top = LINE_HEIGHT_PT * len(title) + 6
    bottom = top + _PLOT_HEIGHT_PT
    x_range = figure.x_range or _range([layer.x for layer in figure.layers])
    y_range = figure.y_range or _range([edge for layer in figure.layers for edge in _edges(layer)])
    across = Scale(x_range, _LEFT_PT, _RIGHT_PT)
    up = Scale(y_range, top, bottom) if figure.y_downwards else Scale(y_range, bottom, top)
    x_ticks = figure.x_ticks or axes.round_ticks(x_range)
    y_ticks = figure.y_ticks or axes.round_ticks(y_range)
    shapes: list[Shape] = [*title]
    for layer in figure.layers:
        shapes += _band(layer, across, up)
    if figure.y_ticks:
        shapes += axes.upright_grid(across, x_ticks, top, bottom)
        shapes += axes.level_grid(up, y_ticks, _LEFT_PT, _RIGHT_PT)
    shapes += axes.x_axis(across, bottom, x_ticks, figure.x_label)
    shapes += axes.y_axis(up, _LEFT_PT, y_ticks, figure.y_label)
    for layer in figure.layers:
        shapes += _layer(layer, across, up)
    key, height = _key(figure, bottom + _X_AXIS_PT)
    return Drawing(
        f"{figure.title}: {figure.y_label} against {figure.x_label}", _WIDTH_PT, height, shapes + key
    )


def _edges(layer: Layer) -> list[Floats]:
    return [layer.y] if layer.spread is None else [layer.y - layer.spread, layer.y + layer.spread]


def _range(parts: Sequence[Floats]) -> Span:
    values = np.concatenate([np.zeros(0), *parts])
    values = values[np.isfinite(values)]
    if not len(values):
        return Span(0, 1)
    margin = _MARGIN_SHARE * float(np.ptp(values) or abs(values[0]) or 1)
    return Span(float(values.min()) - margin, float(values.max()) + margin)


def _colour(layer: Layer) -> str:
    own = MUTED if layer.colour is None else _COLOURS[layer.colour % len(_COLOURS)]
    colour = EAR_COLOURS.get(layer.ear, own)
    return paler(colour, 0.55) if layer.faint else colour


def _band(layer: Layer, across: Scale, up: Scale) -> Iterator[Shape]:
    if layer.spread is None or layer.kind is not Kind.LINE:
        return
    lower, upper = (unbroken(across(layer.x), up(edge)) for edge in _edges(layer))
    for (x, low), (_, high) in zip(lower, upper, strict=True):
        yield Line(np.r_[x, x[::-1]], np.r_[low, high[::-1]], None, fill=paler(_colour(layer), 0.18))


def _layer(layer: Layer, across: Scale, up: Scale) -> Iterator[Shape]:
    x, y, colour = across(layer.x), up(layer.y), _colour(layer)
    is_band_alone = layer.kind is Kind.LINE and layer.hollow
    if layer.kind is not Kind.POINTS and not is_band_alone:
        dashes = _DASHES if layer.kind is Kind.GUIDE or layer.faint else ()
        yield from (Line(*stretch, colour, dashes=dashes) for stretch in unbroken(x, y))
    if layer.kind in (Kind.LINE, Kind.GUIDE):
        return
    shown = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    yield from _symbols(layer, x[shown], y[shown])
    for point in shown.tolist():
        if layer.spread is not None and np.isfinite(layer.spread[point]):
            low, high = (float(up(edge[point])) for edge in _edges(layer))
            yield segment(x[point], low, x[point], high, colour)
        if layer.arrow is not None:
            yield from _arrow(x[point], y[point], layer.arrow, colour)
        if layer.texts and layer.texts[point]:
            yield Words(
                x[point] + _SYMBOL_PT + 1.5, y[point] + 2, layer.texts[point], Anchor.START, 6, colour
            )


def _symbols(layer: Layer, x: Floats, y: Floats) -> Iterator[Shape]:
    colour = _colour(layer)
    symbol = layer.symbol or _PLAIN_SYMBOLS[(layer.colour or 0) % len(_PLAIN_SYMBOLS)]
    size = _SYMBOL_PT if layer.symbol and not layer.faint else _DOT_PT
    x, y = np.unique(np.round([x, y], 1), axis=1)  # a large study has many points on one spot
    if symbol is None:
        yield Circles(x, y, size, colour if layer.hollow else PAPER, PAPER if layer.hollow else colour, 0.3)
    elif symbol is Symbol.CIRCLE:
        yield Circles(x, y, size, colour, None, 0.9)
    else:
        for centre_x, centre_y in zip(x.tolist(), y.tolist(), strict=True):
            left, right, top, bottom = centre_x - size, centre_x + size, centre_y - size, centre_y + size
            if symbol is Symbol.CROSS:
                yield segment(left, top, right, bottom, colour, 0.9)
                yield segment(left, bottom, right, top, colour, 0.9)
            else:
                corners = (
                    np.array([left, right, right, left, left]),
                    np.array([top, top, bottom, bottom, top]),
                )
                yield Line(*corners, colour, 0.9)


def _arrow(x: float, y: float, arrow: Arrow, colour: str) -> Iterator[Shape]:
    direction = 1 if arrow is Arrow.DOWN else -1
    tip = y + direction * (_SYMBOL_PT + _ARROW_PT)
    barbs = tip - direction * _ARROW_HEAD_PT
    yield segment(x, y + direction * _SYMBOL_PT, x, tip, colour, 0.9)
    yield Line(
        np.array([x - _ARROW_HEAD_PT, x, x + _ARROW_HEAD_PT]), np.array([barbs, tip, barbs]), colour, 0.9
    )


def _key(figure: Figure, top: float) -> tuple[list[Shape], float]:
    """Under the plot, where it covers no point. Also gives where it ends."""
    shapes: list[Shape] = []
    y = top
    for layer in (layer for layer in figure.layers if layer.label):
        y += LINE_HEIGHT_PT
        shapes += _symbols(layer, np.array([_LEFT_PT]), np.array([y - 2.4]))
        shapes.append(Words(_LEFT_PT + 6, y, layer.label, Anchor.START))
    for line in axes.wrapped(figure.caption, _WIDTH_PT, _CAPTION_SIZE):
        y += _CAPTION_SIZE + 1.5
        shapes.append(Words(4, y, line, Anchor.START, _CAPTION_SIZE, MUTED))
    return shapes, y + 4
