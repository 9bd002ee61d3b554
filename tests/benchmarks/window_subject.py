"""A step in a waterfall of 120 traces, and turning to another subject, each with its redraw.

Arguments: numbers of traces in the simulated study. The step is also timed on the hualab recordings, if
ABRVIEWER_REFERENCE_DATA is set.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from abrviewer.gui.common import preferences
from abrviewer.gui.shell.application import create_application
from tests.benchmarks.common import EXAMINERS, ears, machine
from tests.detection_figures import recordings
from tests.gui.user import User
from tests.samples import project_of

LEVELS = tuple(range(90, -10, -10))
REPEATS = 12


def report(name, step, count):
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


def study(count):
    """The first ear has twelve repeats of each level. Every later subject has ten levels in each ear."""
    traces = ears(count, levels=LEVELS, replicates=True)
    first = len(LEVELS) * REPEATS
    repeats = [replace(t, fields=replace(t.fields, subject="S00000", ear="right")) for t in traces[:first]]
    return project_of(repeats + traces[first:])


def time_steps(user):
    space = user.tab("Subject")
    count = len(space.ears.current.members)
    report(f"a step in a waterfall of {count} traces", lambda _: user.press("Down"), count - 1)
    report("an edit there", lambda index: user.press(("Shift+Left", "Shift+Right")[index % 2]), 20)


def time_subjects(user):
    user.press("Ctrl+Down")
    there_and_back = ["Ctrl+Down"] * 8 + ["Ctrl+Up"] * 8
    report("another subject", lambda index: user.press(there_and_back[index % len(there_and_back)]), 64)


def main(*counts):
    application = create_application()
    print(f"{machine()}, Qt platform {application.platformName()}")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        preferences.remember("examiner", EXAMINERS[0])
        user = User(Path(folder), pytest.MonkeyPatch())
        for count in map(int, counts or (300,)):
            print(f"{count:,} traces")
            user.open(study(count), f"{count}.h5")
            time_steps(user)
            time_subjects(user)
            user.press("Ctrl+S")
        if os.environ.get("ABRVIEWER_REFERENCE_DATA"):
            print("hualab")
            user.open(project_of(recordings("hualab", "P6")), "hualab.h5")
            time_steps(user)
        user.leave()


if __name__ == "__main__":
    main(*sys.argv[1:])
