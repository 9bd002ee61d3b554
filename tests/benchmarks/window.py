"""A drag step, a move to the next trace, an edit and a scroll, each with its redraw. Argument: a project."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QSettings, Qt
from PySide6.QtWidgets import QApplication

from abrviewer.gui import preferences
from abrviewer.gui.application import create_application
from abrviewer.model.waves import Complex, Landmark, Wave
from tests.benchmarks.common import EXAMINERS, ears, machine
from tests.gui.user import User
from tests.samples import project_of


def report(name, step, count=200):
    took = []
    for k in range(count):
        start = time.perf_counter()
        step(k)
        for _ in range(2):  # the second round paints what the first one laid out
            QApplication.processEvents()
        took.append(1000 * (time.perf_counter() - start))
    print(
        f"{name}: median {np.median(took):.1f} ms, 95th percentile {np.percentile(took, 95):.1f} ms",
        flush=True,
    )


def drag(user, name, handle):
    plot = user.space.plot
    start = user.grip(plot, handle)
    user.mouse(plot, QEvent.Type.MouseMove, start)
    user.mouse(plot, QEvent.Type.MouseButtonPress, start, held=True)
    report(
        name,
        lambda k: user.mouse(
            plot,
            QEvent.Type.MouseMove,
            start + QPoint(6 + 3 * abs(k % 20 - 10), 0),
            True,
            Qt.KeyboardModifier.ShiftModifier,
        ),
    )
    user.mouse(plot, QEvent.Type.MouseButtonRelease, start)
    assert user.desk.undo_stack.undo_action
    user.press("Ctrl+Z")


def main(path=None):
    application = create_application()
    print(f"{machine()}, Qt platform {application.platformName()}")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        preferences.remember("examiner", EXAMINERS[0])
        user = User(Path(folder), pytest.MonkeyPatch())
        user.window.start([Path(path)]) if path else user.open(project_of(ears(300)))
        user.settle()
        user.desk.go_to(0)
        plot, bar = user.space.plot, user.space.list.view.verticalScrollBar()
        drag(user, "drag the wave V marker", plot.marks.markers[Wave.V, Landmark.PEAK])
        drag(user, "drag a bound of wave V", plot.lanes.knobs[Wave.V, 1])
        drag(user, "drag a window edge", plot.edges[Complex.V, 1])
        report("next trace", lambda _: user.press("Down"))
        report("an edit", lambda k: user.press(("Shift+Left", "Shift+Right")[k % 2]), 100)
        report("scroll the list by a page", lambda k: bar.setValue(k * 30 % bar.maximum()))
        user.leave()


if __name__ == "__main__":
    main(*sys.argv[1:])
