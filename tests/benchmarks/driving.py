"""What the benchmarks of the window share: a user with settings of their own, and the timing of steps."""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from abrviewer.gui.common import preferences
from abrviewer.gui.shell.application import create_application
from tests.benchmarks.common import machine
from tests.gui.user import User


@contextmanager
def signed_in(examiner):
    application = create_application()
    print(f"{machine()}, Qt platform {application.platformName()}")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        preferences.remember("examiner", examiner)
        user = User(Path(folder), pytest.MonkeyPatch())
        yield user
        user.leave()


def report(name, step, count=200):
    """Processor time is given too, since it says more on a busy computer."""
    clock_ms, processor_ms = [], []
    for index in range(count):
        clock, processor = time.perf_counter(), time.process_time()
        step(index)
        for _ in range(2):  # the second round paints what the first one laid out
            QApplication.processEvents()
        clock_ms.append(1000 * (time.perf_counter() - clock))
        processor_ms.append(1000 * (time.process_time() - processor))
    print(
        f"{name}: median {np.median(clock_ms):.1f} ms, 95th percentile {np.percentile(clock_ms, 95):.1f} ms "
        f"(processor: {np.median(processor_ms):.1f} and {np.percentile(processor_ms, 95):.1f} ms)",
        flush=True,
    )
