"""A drawing as SVG."""

from html import escape

from abrviewer.io.report.drawing import Circles, Drawing, Line, Shape, Words


def to_svg(drawing: Drawing, share_of_width: float) -> str:
    return (
        f'<svg role="img" aria-label="{escape(drawing.description)}" style="width:{share_of_width:.2%}" '
        f'viewBox="0 0 {drawing.width:g} {drawing.height:g}" stroke-linejoin="round">'
        f"{''.join(map(_shape, drawing.shapes))}</svg>"
    )


def _shape(shape: Shape) -> str:
    match shape:
        case Line():
            return _line(shape)
        case Circles():
            return _circles(shape)
        case Words():
            return _words(shape)


def _line(line: Line) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(line.x.tolist(), line.y.tolist(), strict=True))
    element = "polygon" if line.fill else "polyline"
    dashes = f' stroke-dasharray="{" ".join(map(str, line.dashes))}"' if line.dashes else ""
    return (
        f'<{element} points="{points}" fill="{line.fill or "none"}" stroke="{line.colour or "none"}" '
        f'stroke-width="{line.width}"{dashes}/>'
    )


def _circles(circles: Circles) -> str:
    each = "".join(
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{circles.radius}"/>'
        for x, y in zip(circles.x.tolist(), circles.y.tolist(), strict=True)
    )
    fill = circles.fill or "none"
    return f'<g fill="{fill}" stroke="{circles.colour}" stroke-width="{circles.width}">{each}</g>'


def _words(words: Words) -> str:
    place = f'x="{words.x:.1f}" y="{words.y:.1f}"'
    if words.upwards:
        place += f' transform="rotate(-90 {words.x:.1f} {words.y:.1f})"'
    weight = ' font-weight="bold"' if words.bold else ""
    return (
        f'<text {place} text-anchor="{words.anchor}" font-size="{words.size:.1f}" fill="{words.colour}"'
        f"{weight}>{escape(words.text)}</text>"
    )
