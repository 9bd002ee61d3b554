"""Takes the manual's pictures, of the simulated example study: `python docs/screenshots.py`."""

import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from abrviewer.gui.common import preferences
from abrviewer.gui.plots.canvas import Canvas
from abrviewer.gui.shell.application import create_application
from abrviewer.gui.shell.window import MainWindow
from abrviewer.simulation.example import loud_click_of
from abrviewer.simulation.example_ears import Trouble

IMAGES = Path(__file__).parent / "images"
EAR_ON_SHOW = {
    "Review": Trouble.NONE,
    "Overview": Trouble.PROLONGED,
    "Subject": Trouble.DEAF,
    "Arbitrate": Trouble.NONE,
    "Agreement": Trouble.NONE,
    "Analyses": Trouble.NONE,
}
_PATIENCE_S, _PAINTING_MS = 120, 300
_COLOURFUL, _LEAST_COLOURFUL_PIXELS = 60, 100  # between a pixel's strongest and weakest channel


class BlankPicture(Exception):
    pass


def shows_data(widget):
    """Axes and text are grey; data are drawn in colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3]
    return np.count_nonzero(np.ptp(pixels, axis=1) > _COLOURFUL) >= _LEAST_COLOURFUL_PIXELS


def picture_of(window, title):
    """Once the workspace has its results, and only if every plot in it shows some."""
    tabs = window.tabs
    tabs.setCurrentIndex([tabs.tabText(index) for index in range(tabs.count())].index(title))
    deadline = time.monotonic() + _PATIENCE_S
    QTest.qWait(_PAINTING_MS)
    while not getattr(tabs.workspace, "settled", True):
        if time.monotonic() > deadline:
            raise BlankPicture(f"{title} is still computing")
        time.sleep(0.02)  # waiting in Qt would starve the thread that computes
        QTest.qWait(1)
    QTest.qWait(_PAINTING_MS)
    if tabs.workspace is None:
        raise BlankPicture(f"{title} shows its cover")
    plots = [plot for plot in tabs.workspace.findChildren(Canvas) if plot.isVisible()]
    if not all(shows_data(widget) for widget in plots or [tabs.workspace]):
        raise BlankPicture(f"{title} has a blank plot")
    return window.grab()


def take_screenshots():
    create_application()
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        preferences.remember("theme", "light")
        preferences.remember("examiner", "You")
        window = MainWindow()
        window.showNormal()
        window.resize(1366, 740)
        window.start([], demo=True)
        window.guide.dismiss()
        session = window.documents.session
        session.jobs.finish_fits()
        for title, ear in EAR_ON_SHOW.items():
            session.cursor.go_to(loud_click_of(session.project, ear))
            picture_of(window, title).save(str(IMAGES / f"{title.lower()}.png"))
        window.close()


if __name__ == "__main__":
    take_screenshots()
