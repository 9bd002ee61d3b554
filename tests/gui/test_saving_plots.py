import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from tests.samples import ear, project_of, study

ON_ANOTHER_SCREEN = """
import sys
from pathlib import Path
import numpy as np
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.plots.chart import Chart
from abrviewer.gui.plots.saving import Drawing, PictureFormat, save_drawing
from abrviewer.gui.review.plot import ReviewPlot
from abrviewer.gui.session.editor import Shown
from abrviewer.gui.shell.application import create_application
from abrviewer.model.waves import WAVES
from tests.samples import ear, project_of

application, project = create_application(), project_of([ear()])
font = application.font()
font.setPointSize(int(sys.argv[2]))
application.setFont(font)
waveform = prepare(project.traces, project.settings.protocol)[0]
shown = Shown(waveform, project.annotation("auto", 0), project.result("auto", 0))
figure = Figure("Growth", "Level (dB)", "µV", [Layer(Kind.LINKED, np.arange(4.0), np.arange(4.0), "Ear")])
for name, draw in (
    ("trace", lambda: ReviewPlot.for_print(shown, WAVES, "An ear")),
    ("chart", lambda: Chart(LIGHT, "Chart", [figure])),
):
    for suffix in (".png", ".svg"):
        save_drawing(Drawing(name, draw), Path(sys.argv[1], name + suffix), PictureFormat(suffix))
"""


def narrow(dialog):
    dialog.width_mm.setValue(85)
    dialog.height_mm.setValue(130)


def ink(image):
    """Which pixels are far from white."""
    grey = image.convertToFormat(QImage.Format.Format_Grayscale8)
    rows = np.array(grey.constBits()).reshape(grey.height(), grey.bytesPerLine())
    return rows[:, : grey.width()] < 200


def test_a_plot_has_the_size_chosen_in_every_format_and_is_light(user):
    user.open(study())
    user.menu("theme_dark")
    image = QImage(str(user.export_plot("plot.png", narrow)))
    assert (1000 * image.width() / image.dotsPerMeterX(), 1000 * image.height() / image.dotsPerMeterY()) == (
        85,
        130,
    )
    assert image.pixelColor(3, 3).name() == "#ffffff"

    # The size is remembered.
    drawing = ElementTree.parse(user.export_plot("plot.svg")).getroot()
    assert (drawing.get("width"), drawing.get("height")) == ("85mm", "130mm")
    page = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", user.export_plot("plot.pdf").read_bytes())
    assert [float(points) * 25.4 / 72 for points in page.groups()] == pytest.approx([85, 130], abs=0.2)


def test_the_svg_shows_what_the_png_does_with_plain_lines(user):
    user.open(study())
    picture, path = QImage(str(user.export_plot("plot.png"))), user.export_plot("plot.svg")
    assert "vector-effect" not in path.read_text(encoding="utf-8")
    drawn = QImage(picture.size(), QImage.Format.Format_RGB32)
    with QPainter(drawn) as painter:
        QSvgRenderer(str(path)).render(painter)
    expected, found = ink(picture), ink(drawn)
    assert expected.mean() > 0.02
    assert (expected & found).sum() > 0.8 * (expected | found).sum()


def test_a_long_title_does_not_push_the_plot_off_a_narrow_picture(user):
    user.open(project_of([ear(1, level, subject="A long code " * 8) for level in (80, 60)]))
    user.tab("Subject")
    drawn = ink(QImage(str(user.export_plot("plot.png", narrow))))
    assert drawn[:, -300:].any()
    assert not drawn[:, -12:].any()


def test_a_plot_is_the_same_from_any_screen(tmp_path):
    screens = {"plain": ({}, 9), "sharp": ({"QT_SCALE_FACTOR": "2", "QT_FONT_DPI": "72"}, 13)}
    for name, (settings, font_pt) in screens.items():
        (tmp_path / name).mkdir()
        subprocess.run(
            [sys.executable, "-c", ON_ANOTHER_SCREEN, tmp_path / name, str(font_pt)],
            cwd=Path(__file__).parents[2],
            env=os.environ | settings,
            check=True,
        )
    plain, sharp = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in screens
    )
    assert len(plain) == 4
    assert [name for name in plain if plain[name] != sharp[name]] == []


def test_plots_of_the_whole_study_export(user):
    user.open(project_of([ear(1, level) for level in (80, 60, 40)]))
    user.menu("export_figures", lambda _: None, paths=[user.folder])
    user.menu("export_figures", lambda dialog: dialog.kind.setCurrentIndex(1), paths=[user.folder])
    assert len(list(user.folder.glob("*.png"))) == 4
