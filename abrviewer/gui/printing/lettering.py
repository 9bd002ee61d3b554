"""Measuring and wrapping text, in points of paper."""

from dataclasses import dataclass

from PySide6.QtGui import QFont, QFontMetricsF, QTextLayout, QTextOption

from abrviewer.io.report.drawing import INK, Anchor, Words

# A font's size is a whole number of pixels, so text is set ten times too large and scaled down.
FONT_SCALE = 10
_LEADING = 1.3
_ASCENT = 0.98  # from the top of a line to its baseline, in sizes of the font


def font_of(size: float, bold: bool) -> QFont:
    font = QFont(["Helvetica", "Arial", "Liberation Sans"])
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPixelSize(round(size * FONT_SCALE))
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


@dataclass(frozen=True)
class Lettering:
    size: float
    bold: bool = False
    colour: str = INK

    @property
    def line_height(self) -> float:
        return self.size * _LEADING

    def widest(self, texts: set[str]) -> float:
        metrics = QFontMetricsF(font_of(self.size, self.bold))
        return max(map(metrics.horizontalAdvance, texts), default=0) / FONT_SCALE

    def wrapped(self, text: str, width: float) -> list[str]:
        """A word is broken only if it is wider than a line."""
        return [line for part in text.splitlines() or [""] for line in self._lines(part, width)]

    def words(self, text: str, x: float, top: float = 0, anchor: Anchor = Anchor.START) -> Words:
        return Words(x, top + self.size * _ASCENT, text, anchor, self.size, self.colour, self.bold)

    def _lines(self, text: str, width: float) -> list[str]:
        if self.widest({text}) <= width:
            return [text]
        layout, option = QTextLayout(text, font_of(self.size, self.bold)), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        units = text.encode("utf-16-le", errors="replace")  # Qt counts in these, two bytes each
        lines = []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width * FONT_SCALE)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(units[start:end].decode("utf-16-le", errors="replace").rstrip())
        layout.endLayout()
        return lines
