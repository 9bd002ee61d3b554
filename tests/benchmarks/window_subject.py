"""A step in a waterfall of 120 traces, and turning to another subject, each with its redraw.

Arguments: numbers of traces in the simulated study. The step is also timed on the hualab recordings, if
ABRVIEWER_REFERENCE_DATA is set.
"""

import os
import sys

from msgspec.structs import replace

from tests.benchmarks.common import EXAMINERS, ears
from tests.benchmarks.driving import report, signed_in
from tests.detection_figures import recordings
from tests.samples import project_of

LEVELS = tuple(range(90, -10, -10))
REPEATS = 12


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
    with signed_in(EXAMINERS[0]) as user:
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


if __name__ == "__main__":
    main(*sys.argv[1:])
