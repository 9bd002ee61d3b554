"""The one QApplication, set up for work on several threads."""

import sys
from functools import cache
from pathlib import Path

import pyqtgraph as pg
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QEvent
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from abrviewer import __version__
from abrviewer.gui.shell.file_requests import FileRequests
from abrviewer.io.resources import RESOURCES


@cache  # Qt holds no reference to it, and once it is gone nothing is ever collected
def garbage_collector() -> GarbageCollector:
    """Python would collect on whichever thread is running, and Qt objects crash on the wrong one."""
    return GarbageCollector()


@cache
def file_requests() -> FileRequests:
    return FileRequests()


class _Application(QApplication):
    def event(self, event: QEvent) -> bool:
        """Not an event filter, which would pass every event of every widget through Python."""
        if isinstance(event, QFileOpenEvent) and event.file():
            file_requests().add(Path(event.file()))
            return True
        return super().event(event)


def _arguments_for_qt() -> list[str]:
    """macOS also asks to open each file on the command line, even our script. Qt drops those it knows of."""
    if sys.platform != "darwin":
        return ["abrviewer"]
    return ["abrviewer", *(word for word in sys.orig_argv[1:] if not word.startswith("-"))]


def create_application() -> QApplication:
    running = QApplication.instance()
    application = running if isinstance(running, QApplication) else _Application(_arguments_for_qt())
    application.setOrganizationName("abrviewer")
    application.setApplicationName("abrviewer")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("abrviewer")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "abrviewer.svg")))
    application.setStyle("Fusion")
    pg.setConfigOptions(antialias=True, mouseRateLimit=0)  # the default drops moves, and a fit then lags
    garbage_collector()
    sys.setswitchinterval(0.0005)  # background fits give way to the window at once
    return application
