"""Turning, selecting on and accepting a page of Overview, each with its redraw. Argument: a project."""

import sys
import tempfile
import time
from pathlib import Path

import pytest
from PySide6.QtCore import QSettings

from abrviewer.gui.common import preferences
from abrviewer.gui.overview.geometry import COLUMNS
from abrviewer.gui.shell.application import create_application
from tests.benchmarks.common import ears, machine, timed
from tests.benchmarks.window import report
from tests.gui.user import User
from tests.samples import project_of

TURNS = 100


def turn_pages(user, count):
    """On through the study, so that no page is shown twice running."""
    user.space.controls.count.setCurrentIndex(list(COLUMNS).index(count))
    run = min(len(user.project.traces) // count - 1, TURNS // 2)
    start = time.process_time()
    report(f"a page of {count}", lambda k: user.press(("PgDown", "PgUp")[k // run % 2]), TURNS)
    print(f"  processor time: mean {1000 * (time.process_time() - start) / TURNS:.1f} ms")


def main(path=None):
    application = create_application()
    print(f"{machine()}, Qt platform {application.platformName()}")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        preferences.remember("examiner", "Simulated newcomer")
        user = User(Path(folder), pytest.MonkeyPatch())
        user.window.start([Path(path)]) if path else user.open(project_of(ears(300)))
        user.settle()
        with timed(f"open Overview on {len(user.project.traces):,} traces"):
            user.tab("Overview")
        for count in (30, 60):
            turn_pages(user, count)
        report("select a tile", lambda _: user.press("Space"), 50)
        with timed("accept a page of 60, and show the next"):
            user.press("Return")
        user.press("Ctrl+Z")
        user.leave()


if __name__ == "__main__":
    main(*sys.argv[1:])
