"""Who a copy of the study is for, and how much of it they get."""

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.widgets import label, line, number
from abrviewer.gui.dialogs.form import Form
from abrviewer.model.project import Project


class CopyDialog(Form[tuple[str, float]]):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Make a copy for an examiner", "Save the copy…")
        self._project = project
        self.examiner = line("The examiner's name")
        self.share = number(
            "A random share of the traces; the same share is the same traces for everyone",
            1,
            100,
            100,
            "%",
            0,
        )
        self.form.addRow("Examiner", self.examiner)
        self.form.addRow("Share of the traces", self.share)
        self.form.addRow(
            label(
                "The copy holds no one else's marks. When it comes back, use Study > Merge copies.", wrap=True
            )
        )

    def values(self) -> tuple[str, float]:
        return self._project.spelled(self.examiner.text()), self.share.value() / 100
