"""Keeps proposals and fits up to date in the background, while the examiner works."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from abrviewer.analysis.batch import Batch, Outcome, batches, outdated, outdated_proposals, proposal_batches
from abrviewer.gui.session.examiner import Examiner
from abrviewer.model.project import Project

_BATCH_TRACES = 150


class _Computing(NamedTuple):
    batch: Batch
    outcome: Future[Outcome]


class Fitter(QObject):
    """Only the window's thread touches the project. The worker sees one self-contained batch."""

    progressed = Signal()
    finished = Signal()

    def __init__(self, project: Project, examiner: Examiner, parent: QObject) -> None:
        super().__init__(parent)
        self.done = self.total = 0
        self.paused = False
        self._examiner = examiner  # whose own proposals are kept up to date as well
        self._project, self._epoch = project, project.epoch
        self._pool = ThreadPoolExecutor(1)
        self._waiting: Iterator[Batch] = iter(())
        self._computing: _Computing | None = None
        self._timer = QTimer(self, interval=10)
        self._timer.timeout.connect(self._advance)

    @property
    def running(self) -> bool:
        return self._timer.isActive()

    def start(self) -> None:
        work, project = outdated(self._project), self._project
        self._epoch = project.epoch
        own = outdated_proposals(project, self._examiner.name).tolist()
        self.done, self.total = 0, len(own) + sum(map(len, work.values()))
        self._waiting = chain(
            proposal_batches(project, self._examiner.name, own, _BATCH_TRACES),
            *(batches(project, name, at.tolist(), _BATCH_TRACES) for name, at in work.items()),
        )
        if self.total:
            self._timer.start()
        self.progressed.emit()

    def cancel(self) -> None:
        self._timer.stop()
        self._computing = None
        self.progressed.emit()

    def close(self) -> None:
        self.cancel()
        self._pool.shutdown()

    def _advance(self) -> None:
        if self.paused or (self._computing and not self._computing.outcome.done()):
            return
        if self._computing:
            (batch, future), self._computing = self._computing, None
            if future.exception():
                self.cancel()
            batch.deliver(self._project, future.result())
            self.done = min(self.done + len(batch.positions), self.total)
            self.progressed.emit()
        if QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton:
            return  # a drag gets the processor to itself
        if following := next(self._waiting, None):
            self._computing = _Computing(following, self._pool.submit(following.compute))
        else:
            self.cancel()
            if self._epoch != self._project.epoch:  # a batch may have been dropped as out of date
                self.start()
            if not self.running:
                self.finished.emit()
