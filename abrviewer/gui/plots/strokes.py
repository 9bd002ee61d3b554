"""The pens and fonts of plots. They follow the screen, except while a plot is drawn for a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPen
from PySide6.QtWidgets import QApplication

DASHED, DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
_FILE_TEXT_PX = 12

_file_dots_per_px: ContextVar[int | None] = ContextVar("file_dots_per_px", default=None)


@contextmanager
def for_a_file(dots_per_px: int) -> Iterator[None]:
    """Nothing on the screen may be painted meanwhile."""
    token = _file_dots_per_px.set(dots_per_px)
    try:
        yield
    finally:
        _file_dots_per_px.reset(token)


def is_for_a_file() -> bool:
    return _file_dots_per_px.get() is not None


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    # A cosmetic pen keeps its width under any zoom, but counts in the dots of whatever it draws on.
    dots_per_px = _file_dots_per_px.get() or QApplication.primaryScreen().devicePixelRatio()
    made = QPen(QColor(colour), width * dots_per_px, style)
    made.setCosmetic(True)
    return made


def plot_font(smaller_by: float = 0) -> QFont:
    """So many points smaller on the screen, and so many pixels in a file."""
    font = QApplication.font()
    if is_for_a_file():
        font.setPixelSize(round(_FILE_TEXT_PX - smaller_by))
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # hints fit letters to a screen
    else:
        font.setPointSizeF(font.pointSizeF() - smaller_by)
    return font
