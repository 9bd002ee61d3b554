"""The workspaces of one open project. Each is built when it is first shown."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedLayout, QTabWidget, QWidget

from abrviewer.agreement.blinding import hides_anything
from abrviewer.gui.agreement.workspace import AgreementWorkspace
from abrviewer.gui.analyses.workspace import AnalysesWorkspace
from abrviewer.gui.arbitrate.workspace import ArbitrateWorkspace
from abrviewer.gui.common.widgets import button, column, holding, label, row
from abrviewer.gui.common.workspace import Context, Workspace
from abrviewer.gui.overview.workspace import OverviewWorkspace
from abrviewer.gui.review.workspace import ReviewWorkspace
from abrviewer.gui.session.blinding import BlindingWatch, note_look
from abrviewer.gui.session.cursor import Place
from abrviewer.gui.subject.workspace import SubjectWorkspace

_WORKSPACES: dict[str, type[Workspace]] = {
    "Review": ReviewWorkspace,
    "Overview": OverviewWorkspace,
    "Subject": SubjectWorkspace,
    "Arbitrate": ArbitrateWorkspace,
    "Agreement": AgreementWorkspace,
    "Analyses": AnalysesWorkspace,
}
_REVIEW_TAB = list(_WORKSPACES).index("Review")
_ARBITRATE_TAB = list(_WORKSPACES).index("Arbitrate")  # those before it show only the examiner's own work
_BLIND = (
    "You have traces left to mark, and this workspace shows what marking hides: others' marks, known "
    "answers, proposals or subjects. Looking is noted in the study's history."
)


class Tabs(QTabWidget):
    turned = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self.tabBar().setAccessibleName("Workspaces")
        self._context, self._session = context, context.session
        self._watch = BlindingWatch(self._session)
        self._built: dict[int, Workspace] = {}
        self._pages = [QStackedLayout() for _ in _WORKSPACES]
        for index, (title, page) in enumerate(zip(_WORKSPACES, self._pages, strict=True)):
            page.addWidget(self._cover("The project has no traces yet.", "Import files…", "import_files"))
            page.addWidget(self._cover(_BLIND, "Show it", ""))
            self.setTabToolTip(self.addTab(holding(page), title), f"Ctrl+{index + 1}")
        self.examiner = button("", "Change who is marking", lambda: context.perform("examiner"))
        self.examiner.setAccessibleName("Examiner")
        corner = row(self.examiner)
        corner.setContentsMargins(0, 0, 6, 2)
        self.setCornerWidget(holding(corner))
        self.currentChanged.connect(self._turn)
        self._session.events.rearranged.connect(self._turn)
        self._session.events.returned.connect(self._return_to)
        self._session.events.summoned.connect(self._show_review)
        self._turn()

    @property
    def workspace(self) -> Workspace | None:
        """None while a cover is on show."""
        shown = self._pages[self.currentIndex()].currentWidget()
        return shown if isinstance(shown, Workspace) else None

    def reveal(self) -> None:
        self._session.examiner.sees_others = True
        self._turn()

    def _cover(self, text: str, offer: str, action: str) -> QWidget:
        words = label(text, wrap=True)
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words.setFixedWidth(520)
        go = button(offer, offer, lambda: self._context.perform(action) if action else self.reveal())
        cover = holding(column(None, row(None, words, None), row(None, go, None), None))
        cover.setFocusProxy(go)
        return cover

    def _blind(self) -> bool:
        session = self._session
        done, total = session.examiner.progress()
        return (
            hides_anything(session.project, session.examiner.name)
            and done < total
            and not session.examiner.sees_others
        )

    def _turn(self) -> None:
        index, session = self.currentIndex(), self._session
        session.events.leaving.emit()
        self._watch.check()
        name = session.examiner.name.replace("&", "&&")
        self.examiner.setText(f" Marking as {name} " if name else " Set your name… ")
        page = self._pages[index]
        if session.cursor.position < 0 or (index >= _ARBITRATE_TAB and self._blind()):
            page.setCurrentIndex(int(session.cursor.position >= 0))
            (page.currentWidget() or self).setFocus()
        else:
            if index >= _ARBITRATE_TAB:
                note_look(session, f"Open {self.tabText(index)}")
            if index not in self._built:
                workspace_class = list(_WORKSPACES.values())[index]
                self._built[index] = workspace_class(self._context)
                page.addWidget(self._built[index])
            page.setCurrentWidget(self._built[index])
            self._built[index].rest_focus()
        self.turned.emit()

    def _show_review(self) -> None:
        self.setCurrentIndex(_REVIEW_TAB)

    def _return_to(self) -> None:
        """An undone edit is shown where it can be seen."""
        if not isinstance(self._session.history.retraced, Place):
            self.setCurrentIndex(_ARBITRATE_TAB)
        elif self.currentIndex() == _ARBITRATE_TAB:
            self.setCurrentIndex(_REVIEW_TAB)
