"""`abrviewer --self-test`: opens, draws, fits, saves and exports the example, in a folder of its own."""

import importlib.util
import tempfile
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtGui import QColor, QPageSize
from PySide6.QtWidgets import QApplication

from abrviewer import api
from abrviewer.analysis.subject.visits import visit_of
from abrviewer.gui.common import preferences
from abrviewer.gui.plots.canvas import FIGURE_KINDS
from abrviewer.gui.printing.paper import PAPERS, write_pdf
from abrviewer.gui.review.workspace import ReviewWorkspace
from abrviewer.gui.shell.window import MainWindow
from abrviewer.io.export.files import TABLE_KINDS
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import default_settings
from abrviewer.io.report.subject import subject_document
from abrviewer.model.errors import AbrError
from abrviewer.model.waves import WAVES, Span, Wave
from abrviewer.simulation.example import example_study

_EXAMINER = "Simulated self-test"
_LEAST_FIT_ICC = 0.9
_GROWTH_RATIO = Span(-0.14, -0.12)  # of the cochlear model's normal ear
_LEAST_WAVEFORM_PIXELS = 20
_LEAST_FIGURE_BYTES = 5000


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
        fitted = any(row["wave"] == Wave.V.name and row["fit_icc"] > _LEAST_FIT_ICC for row in rows)
        _require(len(rows) == len(WAVES) and fitted, "the accepted trace was not saved with its fit")
        for suffix in TABLE_KINDS:
            api.export(path, folder / f"traces{suffix}", "growth")
        _require(bool(api.agreement(path, report=folder / "report.html")["pairs"]), "there is no agreement")
        _write_a_pdf(path)
        if importlib.util.find_spec("numba"):
            growth_ratio = api.simulate_verhulst(folder / "model.h5")["growth_ratio"]
            _require(_GROWTH_RATIO.low < growth_ratio < _GROWTH_RATIO.high, "the model is wrong")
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
    _require(drawn > _LEAST_WAVEFORM_PIXELS, "the waveform was not drawn")
    _require(not application.windowIcon().pixmap(32).isNull(), "the icon is missing")
    for suffix in FIGURE_KINDS:
        figure, _ = review.figure()
        figure.save(path.with_suffix(suffix))
        _require(
            path.with_suffix(suffix).stat().st_size > _LEAST_FIGURE_BYTES, f"the {suffix} figure is empty"
        )
    review.commands["accept"]()
    window.documents.close()
    window.close()


def _write_a_pdf(path: Path) -> None:
    project, report = Store.read(path).project, path.with_name("report.pdf")
    document = subject_document(project, [visit_of(project, 0)], _EXAMINER, path.stem)
    write_pdf(report, document, QPageSize(PAPERS["A4"]))
    _require(b"/Font" in report.read_bytes(), "the report has no text")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise AbrError(f"The self-test failed: {fault}.")
