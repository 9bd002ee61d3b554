"""Points and lines as SVG, for reports that are written without Qt."""

from html import escape

import numpy as np

from abrviewer.analysis.figure import Figure, Kind
from abrviewer.model.waves import Floats

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 440, 340, 66, 425, 30, 295
_GREY = "#646b75"
_COLOURS = ("#0072b2", "#d98e00", "#009e73", "#b8558d", "#3b9fd8", "#8a8a2b", "#d55e00")


def to_svg(figure: Figure) -> str:
    x_ticks, y_ticks = (
        _ticks(np.concatenate([getattr(layer, axis) for layer in figure.layers])) for axis in "xy"
    )

    def across(values: Floats) -> Floats:
        return np.interp(values, x_ticks[[0, -1]], (_LEFT, _RIGHT))

    def up(values: Floats) -> Floats:
        return np.interp(values, y_ticks[[0, -1]], (_BOTTOM, _TOP))

    middle = (_LEFT + _RIGHT) / 2
    parts = [
        (
            f'<svg width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" font-size="11" '
            'text-anchor="middle" role="img">'
        ),
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="{_GREY}"/>',
        _text(middle, 16, figure.title, 'font-weight="bold"'),
        _text(middle, _HEIGHT - 10, figure.x_label),
        _text(-(_TOP + _BOTTOM) / 2, 14, figure.y_label, 'transform="rotate(-90)"'),
        *(_text(x, _BOTTOM + 15, f"{tick:g}") for x, tick in zip(across(x_ticks), x_ticks, strict=True)),
        *(
            _text(_LEFT - 5, y + 4, f"{tick:g}", 'text-anchor="end"')
            for y, tick in zip(up(y_ticks), y_ticks, strict=True)
        ),
    ]
    for count, layer in enumerate(figure.layers):
        colour = _GREY if layer.colour is None else _COLOURS[layer.colour % len(_COLOURS)]
        path, style = _path(layer.kind, across(layer.x), up(layer.y))
        parts.append(f'<path d="{path}" fill="none" stroke="{colour}" {style}/>')
        if layer.label:
            parts.append(
                _text(_LEFT + 8, _TOP + 13 * count, layer.label, f'text-anchor="start" fill="{colour}"')
            )
    return "".join([*parts, "</svg>"])


def _path(kind: Kind, x: Floats, y: Floats) -> tuple[str, str]:
    """The outline and the style of one layer. A point is a very short line with round ends."""
    pixels = zip(x.round().astype(int).tolist(), y.round().astype(int).tolist(), strict=True)
    if kind is Kind.POINTS:
        dots = "".join(f"M{left} {top}h.1" for left, top in dict.fromkeys(pixels))
        return dots, 'stroke-width="6" stroke-linecap="round" opacity=".7"'
    line = "M" + "L".join(f"{left} {top}" for left, top in pixels)
    return line, 'stroke-dasharray="5 4"' if kind is Kind.GUIDE else ""


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def _ticks(values: Floats) -> Floats:
    """Round numbers that enclose the values."""
    low, high = float(values.min()), float(values.max())
    rough = max(high - low, 1e-3) / 5
    step = min(s for s in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if s >= rough)
    return np.asarray(np.round(step * np.arange(np.ceil(low / step) - 1, np.floor(high / step) + 2), 9) + 0.0)
