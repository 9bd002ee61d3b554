"""The shading of the stimulus artefact's span."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPen
from PySide6.QtWidgets import QGraphicsRectItem

from abrviewer.gui.common.theme import Theme, translucent

NAME = "Stimulus artefact"
_SHADE = 0.18  # the opacity of the muted colour
_TIP = "The stimulus artefact. No wave is proposed here, but you can mark one."
_BEHIND_EVERYTHING = -10


def artefact_band(theme: Theme, end_ms: float, bottom: float, top: float) -> QGraphicsRectItem:
    band = QGraphicsRectItem(QRectF(0, bottom, end_ms, top - bottom))
    band.setPen(QPen(Qt.PenStyle.NoPen))
    band.setBrush(QBrush(translucent(theme.muted, _SHADE)))
    band.setZValue(_BEHIND_EVERYTHING)
    band.setToolTip(_TIP)
    return band


class ArtefactSpan(pg.LinearRegionItem):
    """Over the whole height of a plot, with its name at the foot."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(brush=translucent(theme.muted, _SHADE), pen=QPen(Qt.PenStyle.NoPen), movable=False)
        self.setZValue(_BEHIND_EVERYTHING)
        self.setToolTip(_TIP)
        at_its_foot = [(0, 1), (0, 1)]
        self.name = pg.InfLineLabel(
            self.lines[0], NAME, position=0.01, anchors=at_its_foot, color=theme.muted
        )

    def show_until(self, end_ms: float) -> None:
        self.setRegion((0, end_ms))
        self.setVisible(end_ms > 0)
