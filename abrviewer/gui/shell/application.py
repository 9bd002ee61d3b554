"""The one QApplication, set up for work on several threads."""

import sys
from functools import cache

import pyqtgraph as pg
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from abrviewer import __version__
from abrviewer.io.resources import RESOURCES


@cache  # Qt holds no reference to it, and once it is gone nothing is ever collected
def garbage_collector() -> GarbageCollector:
    """Python would collect on whichever thread is running, and Qt objects crash on the wrong one."""
    return GarbageCollector()


def create_application() -> QApplication:
    running = QApplication.instance()
    application = running if isinstance(running, QApplication) else QApplication(["abrviewer"])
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
