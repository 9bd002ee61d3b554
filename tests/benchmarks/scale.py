"""Import, fit, open, save, export and launch, with three examiners. Arguments: numbers of traces."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from abrviewer.io.project.store import Store
from tests.benchmarks.common import abrviewer, add_examiners, command, ears, machine, timed, write_csv

LAUNCH = """
import sys, pathlib
from abrviewer.gui.shell.application import create_application
from abrviewer.gui.shell.window import MainWindow
application = create_application()
application.setApplicationName("abrviewer benchmark")
window = MainWindow()
window.show()
window.start([pathlib.Path(sys.argv[1])])
application.processEvents()
assert window.tabs.workspace.title.text()
window.close()
"""


def measure(count, folder):
    table, path = folder / "traces.csv", folder / "study.h5"
    write_csv(table, ears(count))
    print(f"\n{count:,} traces of 1,024 samples; memory allowed {3 * count * 8192 / 1e6 + 500:,.0f} MB")

    def report(name, figures):
        print(f"{name}: {figures[0]:.2f} s, {figures[1]:,.0f} MB", flush=True)

    with timed("numpy.loadtxt"):
        np.loadtxt(table, delimiter=",", skiprows=1)
    report("import", abrviewer("import", path, table))
    report("fit", abrviewer("fit", path))
    with Store.open(path) as store:
        add_examiners(store.project)
        store.save()
    report("fit, with three examiners and their consensus", abrviewer("fit", path))
    with timed("open"):
        store = Store.open(path)
    with store, timed("save"):
        store.save()
    del store
    report("export waves", abrviewer("export", path, folder / "waves.csv"))
    report("agreement --json", abrviewer("agreement", path, "--json"))
    report("launch, open, draw and quit", command("-c", LAUNCH, path))
    for benchmark in ("window", "window_overview"):
        command("-m", f"tests.benchmarks.{benchmark}", path, quiet=False)


if __name__ == "__main__":
    print(machine())
    for size in sys.argv[1:] or ("10000", "100000"):
        with tempfile.TemporaryDirectory() as name:
            measure(int(size), Path(name))
