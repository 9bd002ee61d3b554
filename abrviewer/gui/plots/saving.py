"""Saving a plot as a picture that has a size in millimetres, and is the same from any screen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QIODevice, QMarginsF, QPoint, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QGraphicsItem, QGraphicsTextItem

from abrviewer.gui.plots import svg
from abrviewer.gui.plots.canvas import Canvas
from abrviewer.gui.plots.strokes import for_a_file, plot_font
from abrviewer.io.files import replacing

T = TypeVar("T")

FIGURE_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF"}

_PX_PER_MM = 4  # of the layout, whose text of 12 px is then 8.5 points high
_DOTS_PER_PX = {".png": 3, ".svg": 1, ".pdf": 10}  # 305 dots per inch in a PNG, and 1,016 in a PDF
_MM_PER_INCH = 25.4
_BESIDE_A_TITLE_PX = 170  # an axis on either side, and the margins
_TICK_TEXT_FILL = [(0, 0.5)]  # minor ticks go unnumbered where numbers would fill more of an axis
_LAYOUT_ROUNDS = 3  # axes take their sizes as they are painted, and the legends theirs after that


class Drawing(NamedTuple):
    name: str  # for its file
    draw: Callable[[], Canvas]  # a new canvas, in the colours for print


@dataclass(frozen=True)
class PictureFormat:
    suffix: str = ".png"
    width_mm: int = 180
    height_mm: int = 120

    @property
    def size_mm(self) -> QSize:
        return QSize(self.width_mm, self.height_mm)

    @property
    def size_px(self) -> QSize:
        return self.size_mm * _PX_PER_MM


def save_drawing(drawing: Drawing, path: Path, picture: PictureFormat) -> None:
    with for_a_file(_DOTS_PER_PX[picture.suffix]):
        canvas = drawing.draw()
        try:
            _lay_out(canvas, picture.size_px)
            content = {".png": _png, ".svg": _svg, ".pdf": _pdf}[picture.suffix](canvas, picture)
        finally:
            canvas.hide()
            canvas.deleteLater()
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _lay_out(canvas: Canvas, size_px: QSize) -> None:
    for text in _items_of(canvas, QGraphicsTextItem):
        text.setFont(plot_font())
    for label in _items_of(canvas, pg.LabelItem):
        label.updateMin()
    for legend in _items_of(canvas, pg.LegendItem):
        legend.resize(0, 0)  # to the least that its words need
    for points in _items_of(canvas, pg.ScatterPlotItem):
        points.setExportMode(True)  # or its symbols would be pasted from a picture made for the screen
    for plot in _items_of(canvas, pg.PlotItem):
        plot.getAxis("bottom").setStyle(textFillLimits=_TICK_TEXT_FILL)
        _wrap_title(plot, size_px.width() / canvas.ci.layout.columnCount() - _BESIDE_A_TITLE_PX)
    canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    canvas.resize(size_px)
    canvas.show()
    for _ in range(_LAYOUT_ROUNDS):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        _paint(canvas, QImage(size_px, QImage.Format.Format_RGB32), dots_per_px=1)
    QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


def _items_of(canvas: Canvas, kind: type[T]) -> list[T]:
    return [item for item in canvas.scene().items() if isinstance(item, kind)]


def _wrap_title(plot: pg.PlotItem, room_px: float) -> None:
    """A long title would otherwise widen the plot beyond the picture's edge."""
    title = plot.titleLabel
    if title.isVisible() and title.item.boundingRect().width() > room_px:
        title.item.setTextWidth(room_px)
        height_px = title.item.boundingRect().height()
        title.setMaximumHeight(height_px)
        title.updateMin()
        plot.layout.setRowFixedHeight(0, height_px)


def _png(canvas: Canvas, picture: PictureFormat) -> bytes:
    dots_per_px = _DOTS_PER_PX[".png"]
    image, buffer = QImage(picture.size_px * dots_per_px, QImage.Format.Format_RGB32), _open_buffer()
    image.fill(QColor(canvas.theme.paper))
    _paint(canvas, image, dots_per_px)
    image.setDotsPerMeterX(1000 * _PX_PER_MM * dots_per_px)
    image.setDotsPerMeterY(1000 * _PX_PER_MM * dots_per_px)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _svg(canvas: Canvas, picture: PictureFormat) -> bytes:
    items, views = canvas.scene().items(), _items_of(canvas, pg.ViewBox)
    layers = []
    for view in views:
        others = [
            item for item in items if not (item is view or view.isAncestorOf(item) or item.isAncestorOf(view))
        ]
        layers.append(svg.Layer(_svg_without(others, canvas), view.sceneBoundingRect()))
    layers.append(svg.Layer(_svg_without(views, canvas), QRectF(canvas.rect())))
    return svg.joined(layers, picture.size_px, picture.size_mm, canvas.theme.paper)


def _svg_without(items: Sequence[QGraphicsItem], canvas: Canvas) -> bytes:
    drawing, buffer = QSvgGenerator(), _open_buffer()
    drawing.setOutputDevice(buffer)
    drawing.setSize(canvas.size())
    opacities = [item.opacity() for item in items]
    for item in items:
        item.setOpacity(0)  # hiding it would change the layout
    _paint(canvas, drawing, _DOTS_PER_PX[".svg"])
    for item, opacity in zip(items, opacities, strict=True):
        item.setOpacity(opacity)
    return bytes(buffer.data().data())


def _pdf(canvas: Canvas, picture: PictureFormat) -> bytes:
    dots_per_px, buffer = _DOTS_PER_PX[".pdf"], _open_buffer()
    size_mm = QSizeF(picture.size_mm)
    page = QPdfWriter(buffer)
    page.setResolution(round(_MM_PER_INCH * _PX_PER_MM * dots_per_px))
    page.setPageSize(QPageSize(size_mm, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    page.setPageMargins(QMarginsF())
    _paint(canvas, page, dots_per_px)
    return bytes(buffer.data().data())


def _open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def _paint(canvas: Canvas, device: QPaintDevice, dots_per_px: int) -> None:
    """Items of a fixed size in pixels ignore a scaled painter, but not a viewport of another size."""
    area = QRect(QPoint(), canvas.size())
    canvas.scene().prepareForPaint()
    with QPainter(device) as painter:
        painter.setWindow(area)
        painter.setViewport(QRect(QPoint(), canvas.size() * dots_per_px))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(plot_font())
        canvas.scene().render(painter, QRectF(area), QRectF(area))
