"""Long work that the user waits for: it runs on another thread, behind a progress dialog."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from abrviewer.gui.common.widgets import button, column, label, row
from abrviewer.io.reaching import ask_aside
from abrviewer.model.errors import Cancelled
from abrviewer.model.progress import Progress

T = TypeVar("T")
_PATIENCE_S = 0.08


class JobDialog(QDialog):
    """Cancel only asks the work to stop, and leaves the dialog open."""

    def __init__(self, parent: QWidget, title: str, cancellable: bool = True) -> None:
        super().__init__(parent)
        self.setWindowTitle("abrviewer")
        self.setModal(True)
        self.setMinimumWidth(380)
        self.cancelled, self._steps = False, (0, 0)
        self._bar = QProgressBar()
        self._bar.setAccessibleName(title)
        self._cancel = button("Cancel", "Stop this work", self.reject)
        self._cancel.setEnabled(cancellable)
        self.setLayout(column(label(f"{title}…"), self._bar, row(None, self._cancel), margin=14))

    def progress(self, done: int, total: int) -> None:
        """Safe to call from any thread."""
        if self.cancelled:
            raise Cancelled
        self._steps = done, total

    def show_progress(self) -> None:
        done, total = self._steps
        self._bar.setRange(0, 1000 if 0 < done < total else 0)
        self._bar.setValue(1000 * done // max(total, 1))

    def reject(self) -> None:
        self.cancelled |= self._cancel.isEnabled()
        self._cancel.setEnabled(False)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.reject()
        event.ignore()


def run_job(parent: QWidget, title: str, work: Callable[[Progress], T], cancellable: bool = True) -> T:
    """Returns what `work` returns, and raises what it raises."""
    dialog = JobDialog(parent, title, cancellable)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, dialog.progress)
        _show_until(dialog, future, future.done)
    return future.result()


def wait_for(parent: QWidget, title: str, question: Callable[[], T]) -> T:
    """For a question that changes nothing and may hang. Cancel abandons it at once, with `Cancelled`."""
    dialog, future = JobDialog(parent, title), ask_aside(question)
    _show_until(dialog, future, lambda: future.done() or dialog.cancelled)
    if dialog.cancelled or not future.done():
        raise Cancelled
    return future.result()


def _show_until(dialog: JobDialog, future: Future[T], is_over: Callable[[], bool]) -> None:
    if wait([future], _PATIENCE_S).not_done:
        timer = QTimer(dialog)
        timer.timeout.connect(lambda: dialog.accept() if is_over() else dialog.show_progress())
        timer.start(20)
        dialog.show_progress()
        dialog.exec()
        timer.stop()
    dialog.deleteLater()
