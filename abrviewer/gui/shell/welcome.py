"""The page that is shown while no project is open."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from abrviewer.gui.common import preferences
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import as_tip, button, column, holding, label, row

DISCLAIMER = "abrviewer is research software. It is not a medical device, and gives no diagnosis."


class Welcome(QWidget):
    def __init__(
        self, theme: Theme, perform: Callable[[str], None], open_project: Callable[[Path], None]
    ) -> None:
        super().__init__()
        target = label(
            "Drop recordings, a folder or a project here\n\n"
            "IHS, Eclipse, Bio-logic, EPL, TDT, MATLAB, and tables as CSV, text or xlsx",
            wrap=True,
        )
        target.setAlignment(Qt.AlignmentFlag.AlignCenter)
        target.setMinimumHeight(170)
        border = f"border: 2px dashed {theme.muted}; border-radius: 12px"
        target.setStyleSheet(f"QLabel {{ {border}; background: {theme.paper}; color: {theme.ink} }}")
        buttons = row(
            button("Import files…", "Start a project from recordings", lambda: perform("import_files")),
            button(
                "Import a folder…",
                "Start a project from a folder of recordings",
                lambda: perform("import_folder"),
            ),
            button("Open a project…", "Open a project file", lambda: perform("open")),
            button(
                "Open the example study", "A simulated study to try everything on", lambda: perform("example")
            ),
        )
        recent, paths = QListWidget(), preferences.recent_projects()
        recent.setAccessibleName("Recent projects")
        recent.setFixedHeight((recent.fontMetrics().height() + 4) * len(paths) + 10)
        recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for path in paths:
            draft = preferences.drafts_folder() in path.parents
            item = QListWidgetItem(
                f"{path.stem}  —  {'never saved under a name' if draft else path.parent}", recent
            )
            item.setToolTip(as_tip(str(path)))
        for signal in (recent.itemClicked, recent.itemActivated):
            signal.connect(lambda item: open_project(paths[recent.row(item)]))
        page = holding(
            column(
                label("abrviewer", bold=True, grow=12),
                label("Review, fit and compare auditory brainstem responses and electrocochleograms"),
                label(),
                target,
                buttons,
                label(),
                *((label("Recent projects", bold=True), recent) if paths else ()),
                label(DISCLAIMER, colour=theme.muted),
            )
        )
        page.setFixedWidth(max(680, page.minimumSizeHint().width()))
        self.setLayout(column(None, row(None, page, None), None))
