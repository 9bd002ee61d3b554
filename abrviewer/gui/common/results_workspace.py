"""A workspace whose results are computed off the window's thread, and follow every edit."""

import copy
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from PySide6.QtCore import QTimer

from abrviewer.analysis.batch import outdated
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.common.widgets import label
from abrviewer.gui.common.workspace import Context, Workspace
from abrviewer.gui.plots.chart import Chart
from abrviewer.gui.plots.saving import Drawing
from abrviewer.model.errors import EditRefused, NotComputable
from abrviewer.model.project import Project

_WORKER = ThreadPoolExecutor(1)


class ResultsWorkspace(Workspace):
    def __init__(self, context: Context, name: str) -> None:
        super().__init__(context)
        self.chart = Chart(self.theme, name)
        self.remark = label(wrap=True)
        self.settled = False  # what is on show answers the present choices
        self._pending: Future[Any] | None = None
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._collect)
        self.chart.opened.connect(self.session.cursor.open_in_review)
        self.session.fitter.finished.connect(self.redraw_if_visible)
        self.commands = {"reset_zoom": self.chart.reset_zoom}

    def offer_choices(self) -> None:
        raise NotImplementedError

    def question(self, project: Project) -> Callable[[], Any]:
        """The work for the present choices. It must not touch any widget."""
        raise NotImplementedError

    def present(self, answer: Any | None) -> None:
        """None empties the workspace."""
        raise NotImplementedError

    def redraw(self) -> None:
        self.session.jobs.derive_consensus()
        self.offer_choices()
        self.ask()

    def ask(self) -> None:
        if self._pending:
            self._pending.cancel()
        self._pending, self.settled = None, False
        self.present(None)  # old results must never stand under new choices
        if outdated(self.session.project):
            self.remark.setText("Waiting for the fits…")
            self.session.fitter.start()
            return
        self.remark.setText("Computing…")
        project = copy.copy(self.session.project)  # so that what it caches on the other thread stays its own
        project.traces = list(project.traces)
        self._pending = _WORKER.submit(self.question(project))
        self._timer.start()

    def drawing(self) -> Drawing:
        figures = self.chart.figures
        if not figures:
            raise EditRefused("There is no plot on show.")
        return Drawing(figures[0].title, lambda: Chart(LIGHT, "Figure", figures))

    def _collect(self) -> None:
        if self._pending and not self._pending.done():
            return
        self._timer.stop()
        pending, self._pending = self._pending, None
        if pending and self.isVisible():
            self.settled = True
            try:
                self.present(pending.result())
            except NotComputable as why:
                self.present(None)
                self.remark.setText(str(why))
