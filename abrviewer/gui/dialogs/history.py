"""An examiner's own earlier versions of a trace, and the log of the study."""

from datetime import datetime

import numpy as np
from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.widgets import label
from abrviewer.gui.dialogs.form import Form
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation
from abrviewer.model.rows import ANNOTATION, blank, unpack_annotations
from abrviewer.model.waves import WAVES, Status


class HistoryDialog(Form[Annotation]):
    def __init__(self, parent: QWidget, project: Project, examiner: str, position: int) -> None:
        super().__init__(parent, "History", "Restore this version")
        own = project.sources.get(examiner)
        rows = (own.versions(position) if own else blank(ANNOTATION, 0))[::-1]
        self._versions = unpack_annotations(project.shown(rows, np.full(len(rows), position)))
        self.versions, log = TableView("Your versions of this trace"), TableView("The study's log")
        self.versions.fill(
            ("When", "Edit", *(wave.name for wave in WAVES), "Note"),
            [
                (
                    _when(row["time_us"]),
                    row["action"],
                    *(
                        m.peak_ms if m.status <= Status.PRESENT else m.status.name.lower()
                        for m in version.marks
                    ),
                    version.note,
                )
                for row, version in zip(rows, self._versions, strict=True)
            ],
        )
        log.fill(
            ("When", "Who", "What"),
            [(_when(entry.time_us), entry.author, entry.action) for entry in project.log[::-1]],
        )
        for widget in (
            label("Your versions of this trace, the one that stands first"),
            self.versions,
            label("The study's log"),
            log,
        ):
            self.form.addRow(widget)
        self.resize(900, 560)

    def values(self) -> Annotation:
        if not self.versions.selected:
            raise ValueError("Choose a version first.")
        return self._versions[self.versions.selected[0]]


def _when(time_us: int) -> str:
    return f"{datetime.fromtimestamp(time_us / 1e6):%Y-%m-%d %H:%M:%S}"
