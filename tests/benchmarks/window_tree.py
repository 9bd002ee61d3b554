"""The tree of traces alone, with 300 traces and with 100,000."""

import tempfile
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.review.tree_view import TreeView
from abrviewer.gui.session.grouping import Grouping
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.gui.shell.application import create_application
from abrviewer.io.project.store import Store
from abrviewer.model.trace import new_trace
from tests.benchmarks.common import ears, machine
from tests.benchmarks.driving import report
from tests.samples import project_of


def measure(count, folder):
    subject = ears(10, samples=32, levels=(80, 70, 60, 50, 40))
    traces = [
        new_trace(
            f"{number} {each.name}",
            -2,
            each.step_ms,
            each.samples_uv,
            replace(each.fields, subject=f"S{number}"),
        )
        for number in range(count // len(subject))
        for each in subject
    ]
    project = project_of(traces, fit=False)
    project.sources["auto"].results["current"] = 1  # or fitting in the background would be timed too
    store, window = Store.create(folder / f"{count}.h5", project), QWidget()
    session = ReviewSession(store, window)
    cursor, view = session.cursor, TreeView(session, LIGHT)
    session.events.moved.connect(view.follow_cursor)
    cursor.follow_project()
    view.resize(260, 600)
    view.show()
    view.rebuild()

    print(f"{count:,} traces")
    cursor.go_to(int(cursor.order[-250]))
    report("next trace", lambda _: cursor.step(1))
    report("next subject", lambda k: cursor.step_visit(1 if k % 2 else -1))
    report("after an edit", lambda _: view.show_progress())
    report("open or close a branch", lambda _: view.toggle(0))
    report("after a search or filter", lambda _: view.rebuild(), 5)
    report("after fields have changed", lambda _: Grouping(project), 3)
    view.close()
    store.close()


if __name__ == "__main__":
    application = create_application()
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        for size in (300, 100_000):
            measure(size, Path(name))
