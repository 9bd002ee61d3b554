"""The list of traces, with search, filters and the examiner's progress."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from abrviewer.gui.common.widgets import Choice, check, column, describe, line, row
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.review.tree_view import TreeView
from abrviewer.gui.session.listing import Listing, Show


class TraceList(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = session = context.session
        self.search = line(
            "Search the traces",
            session.cursor.listing.search,
            "Words of a name, subject, visit or condition",
            "Search",
        )
        self.search.setClearButtonEnabled(True)
        self.filter = Choice("Which traces to list", ((show.value, show) for show in Show))
        self.filter.choose(session.cursor.listing.show)
        self.doubtful_first = check(
            "Doubtful first",
            "One flat queue, with the traces that most need a look on top (D)",
            session.cursor.listing.doubtful_first,
        )
        self.view = TreeView(session, context.theme)
        self._progress = QProgressBar()
        describe(self._progress, "Your progress")
        self.setLayout(
            column(
                self.search, row((self.filter, 1), self.doubtful_first), self.view, self._progress, margin=6
            )
        )

        pause = QTimer(self, singleShot=True, interval=200)
        pause.timeout.connect(self._relist)
        self.search.textChanged.connect(lambda _text: pause.start())
        self.search.returnPressed.connect(self.view.setFocus)
        self.filter.on_change(self._relist)
        self.doubtful_first.toggled.connect(self._relist)
        session.events.relisted.connect(self._reset)
        session.events.moved.connect(self.view.follow_cursor)
        for signal in (session.events.edited, session.fitter.progressed):
            signal.connect(self._repaint)
        self._reset()

    def _relist(self) -> None:
        sort = self.doubtful_first.isChecked()
        to_top = sort and not self._session.cursor.listing.doubtful_first
        self._session.cursor.relist(Listing(self.search.text(), self.filter.value, sort))
        if to_top and len(self._session.cursor.order):
            self._session.cursor.go_to(int(self._session.cursor.order[0]))

    def _reset(self) -> None:
        self.view.rebuild()
        self._repaint()

    def _repaint(self) -> None:
        self.view.show_progress()
        done, total = self._session.examiner.progress()
        self._progress.setRange(0, max(total, 1))
        self._progress.setValue(done)
        self._progress.setFormat(f"{done:,} of {total:,} reviewed")
