"""`abrviewer --self-test`: opens, draws, fits, saves and exports the example, in a folder of its own."""

import importlib.util
import tempfile
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from abrviewer import api
from abrviewer.gui.common import preferences
from abrviewer.gui.plots.canvas import FIGURE_KINDS
from abrviewer.gui.review.workspace import ReviewWorkspace
from abrviewer.gui.shell.window import MainWindow
from abrviewer.io.export.files import TABLE_KINDS
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import default_settings
from abrviewer.model.errors import AbrError
from abrviewer.simulation.example import example_study

_EXAMINER = "Simulated self-test"


def run_self_test(application: QApplication) -> int:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, name)
        preferences.remember("examiner", _EXAMINER)
        path = folder / "example.h5"
        Store.create(path, example_study(default_settings())).close()
        _use_the_window(application, path)
        rows = api.table(path, source=_EXAMINER)
        _require(len(rows) == 7 and rows[5]["fit_icc"] > 0.9, "the accepted trace was not saved with its fit")
        for suffix in TABLE_KINDS:
            api.export(path, folder / f"traces{suffix}", "growth")
        _require(bool(api.agreement(path, report=folder / "report.html")["pairs"]), "there is no agreement")
        if importlib.util.find_spec("numba"):
            _require(
                -0.14 < api.simulate_verhulst(folder / "model.h5")["growth_ratio"] < -0.12,
                "the model is wrong",
            )
            _require(
                len(api.simulate_ronne(folder / "model.h5", levels=[60])["levels"]) == 1,
                "the model gave nothing",
            )
    print("The self-test passed.")
    return 0


def _use_the_window(application: QApplication, path: Path) -> None:
    window = MainWindow()
    window.show()
    window.documents.open(path)
    application.processEvents()
    review = window.tabs and window.tabs.workspace
    assert isinstance(review, ReviewWorkspace)
    image, red = review.plot.grab().toImage(), QColor(review.theme.right)
    drawn = sum(
        image.pixelColor(x, y) == red for x in range(0, image.width(), 3) for y in range(image.height())
    )
    _require(drawn > 20, "the waveform was not drawn")
    _require(not application.windowIcon().pixmap(32).isNull(), "the icon is missing")
    for suffix in FIGURE_KINDS:
        review.figure()[0].save(path.with_suffix(suffix))
        _require(path.with_suffix(suffix).stat().st_size > 5000, f"the {suffix} figure is empty")
    review.commands["accept"]()
    window.documents.close()
    window.close()


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise AbrError(f"The self-test failed: {fault}.")
