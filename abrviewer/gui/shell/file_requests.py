"""Files that the system asks the running program to open. Finder does so in place of a command line."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

_GATHERING_MS = 100  # files that are opened together arrive one by one


class FileRequests(QObject):
    """Keeps each request until there is a window that is free to take it."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[Path] = []
        self._open: Callable[[Sequence[Path]], None] | None = None
        self._timer = QTimer(self, interval=_GATHERING_MS)
        self._timer.timeout.connect(self._deliver)

    def add(self, path: Path) -> None:
        if path not in self._waiting:
            self._waiting.append(path)
        self._timer.start()

    def deliver_to(self, open_paths: Callable[[Sequence[Path]], None]) -> None:
        self._open = open_paths

    def _deliver(self) -> None:
        # Behind a dialog, a job or a question still needs the project that another would replace.
        if self._open is None or QApplication.activeModalWidget():
            return
        self._timer.stop()
        paths, self._waiting = self._waiting, []
        self._open(paths)
