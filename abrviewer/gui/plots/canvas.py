"""A surface for plots in the program's colours, and saving it as a picture."""

import html
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from abrviewer.gui.common.theme import Theme
from abrviewer.io.files import replacing

FIGURE_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF"}
_SIZE, _PNG_SCALE = QSize(900, 600), 2
DASHED, DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


class Canvas(pg.GraphicsLayoutWidget):
    def __init__(self, theme: Theme, name: str) -> None:
        super().__init__()
        self.theme = theme
        self.setAccessibleName(name)
        self.setBackground(theme.paper)
        self.setMinimumSize(240, 180)
        self.setAcceptDrops(False)  # files dropped on a plot go to the window
        self.viewport().setAcceptDrops(False)
        self.ci.setContentsMargins(4, 6, 10, 2)
        self.ci.setSpacing(2)

    def add_plot(self, row: int, x_label: str, y_label: str, column: int = 0) -> pg.PlotItem:
        plot = self.addPlot(row, column, enableMenu=False)
        plot.hideButtons()
        for side in ("left", "bottom"):
            axis = plot.getAxis(side)
            axis.setPen(self.theme.muted)
            axis.setTextPen(self.theme.muted)
            axis.setStyle(maxTickLevel=1, tickLength=4)
            axis.enableAutoSIPrefix(False)  # else 0.4 µV would read as 400
        plot.getAxis("left").setWidth(54)
        self.name_axes(plot, x_label, y_label)
        return plot

    def add_time_plot(self, row: int, x_label: str, y_label: str) -> pg.PlotItem:
        """Its owner sets the ranges, and the mouse zooms and pans only along time."""
        plot = self.add_plot(row, x_label, y_label)
        plot.disableAutoRange()
        plot.setMouseEnabled(x=True, y=False)
        return plot

    def name_axes(self, plot: pg.PlotItem, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            if text:
                plot.setLabel(side, html.escape(text), color=self.theme.muted)

    def entitle(self, plot: pg.PlotItem, text: str) -> None:
        plot.setTitle(html.escape(text[:110]), color=self.theme.ink, size="10pt")

    def add_legend(self, plot: pg.PlotItem) -> pg.LegendItem:
        brush = QColor(self.theme.paper)
        brush.setAlpha(200)
        legend = pg.LegendItem(offset=(-4, 4), labelTextColor=self.theme.ink, brush=brush, verSpacing=-6)
        legend.setParentItem(plot.vb)
        return legend

    def save(self, path: Path) -> None:
        """For a canvas that is not part of a window, which this also disposes of."""
        try:
            self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
            self.resize(_SIZE)
            self.show()
            QApplication.sendPostedEvents()
            self.grab()  # axes take their sizes at the first painting
            QApplication.sendPostedEvents()
            content = self._encoded(path.suffix.lower())
        finally:
            self.hide()
            self.deleteLater()
        with replacing(path) as temporary:
            temporary.write_bytes(content)

    def _encoded(self, suffix: str) -> bytes:
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        if suffix == ".svg":
            drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default cannot clip
            drawing.setOutputDevice(buffer)
            drawing.setSize(_SIZE)
            drawing.setViewBox(QRect(0, 0, _SIZE.width(), _SIZE.height()))
            drawing.setResolution(self.logicalDpiX())
            self._paint_on(drawing)
        elif suffix == ".pdf":
            page = QPdfWriter(buffer)
            page.setResolution(self.logicalDpiX())
            page.setPageSize(QPageSize(QSizeF(_SIZE) / self.logicalDpiX(), QPageSize.Unit.Inch))
            page.setPageMargins(QMarginsF())
            self._paint_on(page)
        else:
            image = QImage(_SIZE * _PNG_SCALE, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(_PNG_SCALE)
            self._paint_on(image)
            QImageWriter(buffer, b"png").write(image)
        return bytes(buffer.data().data())

    def _paint_on(self, device: QPaintDevice) -> None:
        area = QRectF(0, 0, _SIZE.width(), _SIZE.height())
        with QPainter(device) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(area, QColor(self.theme.paper))
            self.scene().render(painter, area, area)


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    scale = (
        QApplication.primaryScreen().devicePixelRatio()
    )  # a cosmetic pen counts in the screen's own pixels
    made = QPen(QColor(colour), width * scale, style)
    made.setCosmetic(True)
    return made


def add_curve(plot: pg.PlotItem, line: QPen, z: float = 0) -> pg.PlotCurveItem:
    curve = pg.PlotCurveItem(pen=line, connect="finite", antialias=True)
    if line.style() == Qt.PenStyle.SolidLine and line.color().alphaF() == 1 and line.widthF() > 1:
        curve.setSegmentedLineMode("on")  # a wide, smooth path through noisy samples is many times slower
    curve.setZValue(z)
    plot.addItem(curve, ignoreBounds=True)
    return curve
