"""A drag step, a move to the next trace, an edit and a scroll, each with its redraw. Argument: a project."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from abrviewer.gui.common import preferences
from abrviewer.gui.shell.application import create_application
from abrviewer.model.waves import Complex, Landmark, Side, Wave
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
    assert user.session.history.undo_stack.next_undo
    user.press("Ctrl+Z")


def stall(user, name, act):
    """The longest time for which the window could not have repainted or shown progress."""
    beats = [time.perf_counter()]
    pulse = QTimer(interval=5)
    pulse.timeout.connect(lambda: beats.append(time.perf_counter()))
    pulse.start()
    act()
    user.until(lambda: getattr(user.space, "settled", True) and time.perf_counter() > beats[0] + 0.6)
    print(
        f"{name}: stalls for at most {1000 * np.diff([*beats, time.perf_counter()]).max():.0f} ms", flush=True
    )


def stalls(user):
    listing = user.space.list
    user.session.examiner.sees_others = True
    stall(user, "doubtful first", listing.doubtful_first.toggle)
    stall(user, "search", lambda: listing.search.setText("s0001"))
    stall(user, "clear the search", listing.search.clear)
    stall(user, "select all", listing.view.selectAll)
    user.session.cursor.go_to(1)
    stall(user, "accept", lambda: user.press("Return"))
    stall(user, "turn a trace over", lambda: user.press("V"))
    stall(user, "overlay", lambda: user.press("O"))
    stall(user, "save", lambda: user.press("Ctrl+S"))
    for name in ("Overview", "Subject", "Arbitrate", "Agreement", "Analyses"):
        stall(user, f"open {name}", lambda name=name: user.press(user.key_of(name)))
    stall(user, "undo", lambda: user.press("Ctrl+Z"))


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
        user.session.cursor.go_to(0)
        plot, bar = user.space.plot, user.space.list.view.verticalScrollBar()
        drag(user, "drag the wave V marker", plot.marks.markers[Wave.V, Landmark.PEAK])
        drag(user, "drag a bound of wave V", plot.lanes.knobs[Wave.V, 1])
        drag(user, "drag a window edge", plot.edges[Complex.WHOLE, 1])
        drag(user, "drag a knot", plot.knots[Wave.III, Side.AFTER])
        report("next trace", lambda _: user.press("Down"))
        report("an edit", lambda k: user.press(("Shift+Left", "Shift+Right")[k % 2]), 100)
        report("scroll the list by a page", lambda k: bar.setValue(k * 30 % bar.maximum()))
        stalls(user)
        user.leave()


if __name__ == "__main__":
    main(*sys.argv[1:])
