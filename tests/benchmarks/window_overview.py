"""Turning, selecting on and accepting a page of Overview, each with its redraw. Argument: a project."""

import sys
from pathlib import Path

from abrviewer.gui.overview.geometry import COLUMNS
from tests.benchmarks.common import ears, timed
from tests.benchmarks.driving import report, signed_in
from tests.samples import project_of

TURNS = 100


def turn_pages(user, count):
    """On through the study, so that no page is shown twice running."""
    user.space.controls.count.setCurrentIndex(list(COLUMNS).index(count))
    run = min(len(user.project.traces) // count - 1, TURNS // 2)
    report(f"a page of {count}", lambda k: user.press(("PgDown", "PgUp")[k // run % 2]), TURNS)


def main(path=None):
    with signed_in("Simulated newcomer") as user:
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


if __name__ == "__main__":
    main(*sys.argv[1:])
