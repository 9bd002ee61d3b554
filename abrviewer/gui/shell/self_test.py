"""`abrviewer --self-test`: uses each library and resource that an installation may lack."""

import importlib.util
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtGui import QColor, QPageSize
from PySide6.QtWidgets import QApplication

from abrviewer import api
from abrviewer.analysis.subject.visits import visit_of
from abrviewer.gui.common import preferences
from abrviewer.gui.plots.saving import FIGURE_KINDS, PictureFormat, save_drawing
from abrviewer.gui.printing.paper import PAPERS, write_pdf
from abrviewer.gui.review.workspace import ReviewWorkspace
from abrviewer.gui.shell.window import MainWindow
from abrviewer.io.export.files import TABLE_KINDS
from abrviewer.io.populations import built_in_populations
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import default_settings
from abrviewer.io.report.subject import subject_document
from abrviewer.model.errors import AbrError
from abrviewer.model.population import Species
from abrviewer.model.waves import WAVES, Span, Wave
from abrviewer.simulation.example import example_study

_EXAMINER = "Simulated self-test"
_LEAST_FIT_ICC = 0.9
_GROWTH_RATIO = Span(-0.14, -0.12)  # of the cochlear model's normal ear
_LEAST_WAVEFORM_PIXELS = 20
_LEAST_FIGURE_BYTES = 5000
_SAMPLING_HZ, _SAMPLES = 20_000, 200
_EDF_RESOLUTION_UV = 0.001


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
        _read_recordings(folder)
        _check_the_populations()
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
        save_drawing(review.drawing(), path.with_suffix(suffix), PictureFormat(suffix))
        _require(
            path.with_suffix(suffix).stat().st_size > _LEAST_FIGURE_BYTES, f"the {suffix} figure is empty"
        )
    review.commands["accept"]()
    assert window.tabs
    window.tabs.reveal()
    for index in range(window.tabs.count()):
        window.tabs.setCurrentIndex(index)
        application.processEvents()
        _require(window.tabs.workspace is not None, f"{window.tabs.tabText(index)} did not open")
    window.documents.close()
    window.close()


def _write_a_pdf(path: Path) -> None:
    project, report = Store.read(path).project, path.with_name("report.pdf")
    document = subject_document(project, [visit_of(project, 0)], _EXAMINER, path.stem)
    write_pdf(report, document, QPageSize(PAPERS["A4"]))
    _require(b"/Font" in report.read_bytes(), "the report has no text")


def _read_recordings(folder: Path) -> None:
    """The formats that need a library of their own. A MATLAB file also needs a second process."""
    import edfio
    from openpyxl import Workbook
    from scipy.io import savemat

    time_ms = np.arange(_SAMPLES) * 1000 / _SAMPLING_HZ
    samples_uv = 0.5 * np.sin(2 * np.pi * time_ms)
    savemat(folder / "simulated.mat", {"time_ms": time_ms, "abr": samples_uv})
    signal = edfio.EdfSignal(samples_uv, _SAMPLING_HZ, label="Cz-A1", physical_dimension="uV")
    edfio.Edf([signal], data_record_duration=_SAMPLES / _SAMPLING_HZ).write(folder / "simulated.edf")
    workbook = Workbook()
    for cells in (("time_ms", "abr"), *zip(time_ms, samples_uv, strict=True)):
        workbook.active.append(cells)
    workbook.save(folder / "simulated.xlsx")

    for suffix in ("mat", "edf", "xlsx"):
        project = folder / f"from-{suffix}.h5"
        api.import_files(project, [folder / f"simulated.{suffix}"], amplitude_unit="uV")
        read_uv = [row["amplitude_uv"] for row in api.table(project, "traces")]
        same = len(read_uv) == _SAMPLES and np.allclose(read_uv, samples_uv, atol=_EDF_RESOLUTION_UV)
        _require(same, f"the {suffix} file was misread")


def _check_the_populations() -> None:
    species = {population.species for population in built_in_populations().values()}
    _require(species == set(Species), "populations are missing")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise AbrError(f"The self-test failed: {fault}.")
