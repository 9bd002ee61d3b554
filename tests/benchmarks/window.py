"""A drag step, a move to the next trace, an edit and a scroll, each with its redraw. Argument: a project."""

import sys
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer

from abrviewer.model.waves import Complex, Landmark, Side, Wave
from tests.benchmarks.common import EXAMINERS, ears
from tests.benchmarks.driving import report, signed_in
from tests.samples import project_of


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
    with signed_in(EXAMINERS[0]) as user:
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


if __name__ == "__main__":
    main(*sys.argv[1:])
