"""The list of traces, with search, filters and the examiner's progress."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QProgressBar, QTableView, QWidget

from abrviewer.gui.common.table_view import ROOT, Index, selected_rows
from abrviewer.gui.common.widgets import Choice, as_tip, check, column, describe, line, row
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.session.listing import (
    DOUBTFUL,
    Listing,
    Show,
    flags_of,
    lineage_notes,
    states_of,
    trace_name,
    visit_shown,
)
from abrviewer.model.flags import doubt
from abrviewer.model.review import State
from abrviewer.model.trace import conditions_of

_SIGNS = {State.NONE: "○", State.STARTED: "◐", State.REVIEWED: "●"}
_WORDS = {State.NONE: "not reviewed", State.STARTED: "started", State.REVIEWED: "reviewed"}
_Role = Qt.ItemDataRole
_SHOWN = frozenset([_Role.DisplayRole, _Role.ForegroundRole, _Role.ToolTipRole])


class _Traces(QAbstractListModel):
    """Rows are described only when they are painted, so the list costs the same at any length."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._theme = context.session, context.theme
        self.order = context.session.cursor.order
        self.described: dict[int, tuple[State, bool]] = {}

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.order)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in _SHOWN:
            return None
        project, examiner, at = (
            self._session.project,
            self._session.examiner.name,
            self.order[index.row() :][:1],
        )
        position = int(at[0])
        if position not in self.described:
            doubtful = doubt(flags_of(project, examiner, at))[0] >= DOUBTFUL
            self.described[position] = State(states_of(project, examiner, at)[0]), bool(doubtful)
        state, doubtful = self.described[position]
        if role == _Role.ForegroundRole:
            return QColor(self._theme.warning) if doubtful and state is not State.REVIEWED else None
        name = trace_name(project, position)
        if visit := visit_shown(project, position):
            name = f"{name} · {visit}"
        if role == _Role.DisplayRole:
            return f"{_SIGNS[state]} {name}  ?" if doubtful else f"{_SIGNS[state]} {name}"
        conditions = "\n".join(
            [conditions_of(project.traces[position].fields), *lineage_notes(project, position)]
        )
        standing = f"{_WORDS[state]}, doubtful" if doubtful else _WORDS[state]
        return as_tip(f"{name}\n{conditions}\n{standing}")


class TraceList(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = session = context.session
        self._following = False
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
            "Put the traces that most need a look on top",
            session.cursor.listing.doubtful_first,
        )
        self._model = _Traces(context, self)
        self.view = self._make_view()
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
        self.view.selectionModel().selectionChanged.connect(self._chosen)
        session.events.relisted.connect(self._reset)
        session.events.moved.connect(self._follow)
        for signal in (session.events.edited, session.fitter.progressed):
            signal.connect(self._repaint)
        self._reset()

    def _make_view(self) -> QTableView:
        view = QTableView()  # a list view lays out every row, which takes seconds in a large study
        view.setAccessibleName("Traces")
        view.setAccessibleDescription("An empty circle is not reviewed, half is started, full is reviewed.")
        view.setModel(self._model)
        view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        view.setTabKeyNavigation(False)
        view.setShowGrid(False)
        view.setWordWrap(False)
        view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        view.horizontalHeader().hide()
        view.horizontalHeader().setStretchLastSection(True)
        view.verticalHeader().hide()
        view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 7)
        return view

    def _relist(self) -> None:
        sort = self.doubtful_first.isChecked()
        to_top = sort and not self._session.cursor.listing.doubtful_first
        self._session.cursor.relist(Listing(self.search.text(), self.filter.value, sort))
        if to_top and len(self._session.cursor.order):
            self._session.cursor.go_to(int(self._session.cursor.order[0]))

    def _reset(self) -> None:
        self._model.beginResetModel()
        self._model.order = self._session.cursor.order
        self._model.endResetModel()
        self._session.cursor.select_only_current()  # as the list now shows
        self._repaint()
        self._follow()

    def _repaint(self) -> None:
        self._model.described.clear()
        self.view.viewport().update()
        done, total = self._session.examiner.progress()
        self._progress.setRange(0, max(total, 1))
        self._progress.setValue(done)
        self._progress.setFormat(f"{done:,} of {total:,} reviewed")

    def _follow(self) -> None:
        if not self._following:
            self._following = True
            index = self._model.index(self._session.cursor.row)
            self.view.selectionModel().setCurrentIndex(
                index, QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
            self._following = False

    def _chosen(self) -> None:
        if self._following:
            return
        selection = self._model.order[selected_rows(self.view)].tolist()
        # While a selection grows, the trace on show stays: it is the one whose bounds can be applied.
        if len(selection) == 1:
            self._following = True
            try:
                self._session.cursor.go_to(selection[0])
            finally:
                self._following = False
        self._session.cursor.selection = selection or [self._session.cursor.position]
