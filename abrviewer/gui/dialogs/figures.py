"""What to draw when the plots of a whole study are exported."""

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.widgets import Choice
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.plots.canvas import FIGURE_KINDS


class FiguresDialog(Form[tuple[bool, str]]):
    """Answers whether to draw series rather than traces, and the files' suffix."""

    def __init__(self, parent: QWidget, traces: int, series: int) -> None:
        super().__init__(parent, "Export plots of the whole study", "Choose a folder…")
        kinds = [(f"Each of the {traces} traces in the list", False)]
        if series:
            kinds.append((f"Each of the {series} level series", True))
        self.kind = Choice("What to draw, with your own marks", kinds)
        self.format = Choice("Format", ((name, suffix) for suffix, name in FIGURE_KINDS.items()))
        self.form.addRow("Plots", self.kind)
        self.form.addRow("Format", self.format)

    def values(self) -> tuple[bool, str]:
        return self.kind.value, self.format.value
