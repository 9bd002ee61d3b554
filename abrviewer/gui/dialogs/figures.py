"""The format and size of exported plots, and which to draw of a whole study."""

from typing import TypeVar

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from abrviewer.gui.common import preferences
from abrviewer.gui.common.widgets import Choice, label, number
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.plots.saving import FIGURE_KINDS, PictureFormat

T = TypeVar("T")

_LEAST_WIDTH_MM, _LEAST_HEIGHT_MM, _MOST_MM = 80, 110, 500  # any smaller, and marks would be cut off
_ADVICE = "Letters are 8.5 points high at any size. Most journals print 85 mm or 180 mm wide."


class _PictureForm(Form[T]):
    """Starts with the last choices, since the figures of one paper should match."""

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent, title, verb)
        usual = PictureFormat()
        self.format = Choice("Format", ((name, suffix) for suffix, name in FIGURE_KINDS.items()))
        self.format.choose(preferences.text("figure/suffix", usual.suffix))
        self.width_mm = _length("Width", preferences.text("figure/width_mm"), usual.width_mm, _LEAST_WIDTH_MM)
        self.height_mm = _length(
            "Height", preferences.text("figure/height_mm"), usual.height_mm, _LEAST_HEIGHT_MM
        )

    def add_picture_rows(self) -> None:
        self.form.addRow("Format", self.format)
        self.form.addRow("Width", self.width_mm)
        self.form.addRow("Height", self.height_mm)
        self.form.addRow(label(_ADVICE, wrap=True))

    def take_picture_format(self) -> PictureFormat:
        chosen = PictureFormat(self.format.value, round(self.width_mm.value()), round(self.height_mm.value()))
        preferences.remember("figure/suffix", chosen.suffix)
        preferences.remember("figure/width_mm", str(chosen.width_mm))
        preferences.remember("figure/height_mm", str(chosen.height_mm))
        return chosen


class FigureDialog(_PictureForm[PictureFormat]):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Export this plot", "Export…")
        self.add_picture_rows()

    def values(self) -> PictureFormat:
        return self.take_picture_format()


class FiguresDialog(_PictureForm[tuple[bool, PictureFormat]]):
    """Answers whether to draw series rather than traces, and in which format."""

    def __init__(self, parent: QWidget, traces: int, series: int) -> None:
        super().__init__(parent, "Export plots of the whole study", "Choose a folder…")
        kinds = [(f"Each of the {traces} traces in the list", False)]
        if series:
            kinds.append((f"Each of the {series} level series", True))
        self.kind = Choice("What to draw, with your own marks", kinds)
        self.form.addRow("Plots", self.kind)
        self.add_picture_rows()

    def values(self) -> tuple[bool, PictureFormat]:
        return self.kind.value, self.take_picture_format()


def _length(name: str, remembered: str, usual_mm: int, least_mm: int) -> QDoubleSpinBox:
    length_mm = int(remembered) if remembered.isdecimal() else usual_mm
    return number(name, least_mm, _MOST_MM, length_mm, "mm", decimals=0)
