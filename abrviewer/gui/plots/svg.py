"""Joins drawings by Qt into one SVG file that other programs show rightly.

Qt keeps a curve in ms and µV, under a matrix, and asks that its line be spared that matrix. A program that
ignores the request draws a line a millisecond wide, and one that heeds it cannot shrink the figure whole.
Qt's own clipping in SVG cuts off axes and legends, so each plot's contents are a layer, clipped here.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring
from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QTransform

_NAMESPACE = "http://www.w3.org/2000/svg"
_NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"
_POINT = re.compile(f"({_NUMBER}),({_NUMBER})")
_OF_A_RECTANGLE = ("x", "y", "width", "height")


class Layer(NamedTuple):
    svg: bytes
    clip_px: QRectF


def joined(layers: Sequence[Layer], size_px: QSize, size_mm: QSize, paper: str) -> bytes:
    root = Element(
        "svg", xmlns=_NAMESPACE, version="1.1", viewBox=f"0 0 {size_px.width()} {size_px.height()}"
    )
    root.set("width", f"{size_mm.width()}mm")
    root.set("height", f"{size_mm.height()}mm")
    SubElement(root, "rect", width=str(size_px.width()), height=str(size_px.height()), fill=paper)
    definitions = SubElement(root, "defs")
    for number, (svg, clip_px) in enumerate(layers):
        sides = (clip_px.x(), clip_px.y(), clip_px.width(), clip_px.height())
        clip = SubElement(definitions, "clipPath", id=f"clip{number}")
        SubElement(clip, "rect", dict(zip(_OF_A_RECTANGLE, map(str, sides), strict=True)))
        SubElement(root, "g", {"clip-path": f"url(#clip{number})"}).append(_flattened(svg))
    written: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return written


def _flattened(svg: bytes) -> Element:
    """Qt writes one outer group, and in it a group for each change of pen or matrix, most of them empty."""
    outer: Element = fromstring(svg).find(f"{{{_NAMESPACE}}}g")
    outer[:] = [group for group in outer if len(group)]
    for element in outer.iter():
        element.tag = element.tag.removeprefix(f"{{{_NAMESPACE}}}")
    for group in outer:
        matrix = group.attrib.pop("transform")
        for shape in group:
            _place(shape, matrix)
    return outer


def _place(shape: Element, matrix: str) -> None:
    """A shape whose line must not be stretched gets the points of the page. Any other keeps the matrix."""
    is_spared = shape.attrib.pop("vector-effect", "") == "non-scaling-stroke"
    if is_spared and shape.tag == "rect":
        x, y, width, height = (float(shape.attrib.pop(name)) for name in _OF_A_RECTANGLE)
        shape.tag = "polygon"
        shape.set("points", f"{x},{y} {x + width},{y} {x + width},{y + height} {x},{y + height}")
    name = "d" if shape.tag == "path" else "points"
    if not is_spared or name not in shape.attrib:
        shape.set("transform", matrix)
        return
    transform = QTransform(*map(float, re.findall(_NUMBER, matrix)))

    def on_the_page(found: re.Match[str]) -> str:
        point = transform.map(QPointF(float(found[1]), float(found[2])))
        return f"{point.x():.2f},{point.y():.2f}"

    shape.set(name, _POINT.sub(on_the_page, shape.attrib[name]))
