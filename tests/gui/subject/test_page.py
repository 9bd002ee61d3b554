import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QLabel, QPushButton, QTableWidget

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.plots.chart import Chart
from abrviewer.model.settings import Options
from abrviewer.model.waves import Landmark, Origin, Wave
from tests.gui.review.test_review import choose
from tests.samples import ear, project_of


def visit(number=0, subject="Kestrel", visit="baseline", levels=(80, 60, 40), **fields):
    return [
        ear(number + offset, level, subject=subject, visit=visit, ear=side, **fields)
        for offset, side in enumerate(("right", "left"))
        for level in levels
    ]


def place(user):
    fields = user.project.traces[user.session.cursor.position].fields
    return fields.subject, fields.visit, fields.ear, fields.level_db


def buttons(space):
    return {each.text() for each in space.buttons.findChildren(QPushButton) if each.isVisible()}


def words_on(space):
    words = [each.text() + each.toolTip() for each in space.findChildren(QLabel)]
    for choice in space.findChildren(QComboBox):
        words += [choice.placeholderText(), *(choice.itemText(row) for row in range(choice.count()))]
    for grid in space.findChildren(QTableWidget):
        cells = np.ndindex(grid.rowCount(), grid.columnCount())
        words += [grid.item(*cell).text() for cell in cells]
    words += [each.title + each.caption for chart in space.findChildren(Chart) for each in chart.figures]
    return " ".join(words)


def has_colour(widget, colour):
    image = widget.grab().toImage()
    return QColor(colour).rgb() in np.frombuffer(image.constBits(), np.uint32).tolist()


def test_both_ears_share_rows_and_scale_and_either_is_edited(user):
    user.open(project_of([trace for trace in visit() if trace.name != "Kestrel_L_80dB"]))
    space = user.tab("Subject")
    right, left = space.ears.panes["right"], space.ears.panes["left"]
    assert (right.title.text(), left.title.text()) == ("▶ Right ear", "Left ear")
    assert right.x() < left.x()
    assert has_colour(right.waterfall, LIGHT.right) and not has_colour(left.waterfall, LIGHT.right)
    assert right.waterfall.plot.viewRange() == left.waterfall.plot.viewRange()
    assert right.waterfall.plot.getAxis("left").labelText == left.waterfall.plot.getAxis("left").labelText
    user.click(
        left.waterfall, left.waterfall.mapFromScene(left.waterfall.plot.vb.mapViewToScene(QPointF(9, -2)))
    )
    assert place(user)[2:] == ("left", 40)
    user.press("E", "Up", "Up")
    tables = [each.table for each in space.findings.tables]
    user.drag(left.waterfall, left.waterfall.mark_sets[0].markers[Wave.III, Landmark.PEAK], -1.0)
    assert place(user)[2:] == ("left", 60)
    assert user.review.marks[Wave.III].origin is Origin.PLACED
    assert [each.table for each in space.findings.tables] != tables
    user.press("T")
    assert left.threshold.text() == "Threshold: 60 dB (set by you)"
    assert "proposed" in right.threshold.text()
    user.press("Ctrl+Z", "Ctrl+Z")
    assert [each.table for each in space.findings.tables] == tables


def test_keys_and_lists_go_through_ears_stimuli_visits_and_subjects(user):
    tones = visit(2, stimulus="tone", frequency_hz=4000.0, levels=(70, 50))
    user.open(project_of(visit() + tones + visit(4, visit="week 2") + visit(6, "Lark", "week 2")))
    space, seen = user.tab("Subject"), []
    for _ in range(4):
        user.press("PgDown")
        seen.append(place(user)[1:])
    assert seen == [
        ("baseline", "left", 80),
        ("baseline", "right", 70),
        ("baseline", "left", 70),
        ("week 2", "right", 80),
    ]
    user.press("E", "Ctrl+Down", "Ctrl+Down")
    assert (place(user), user.hint) == (("Lark", "week 2", "left", 80), "This is the last subject.")
    space.choices.subject.setCurrentIndex(0)
    assert place(user) == ("Kestrel", "week 2", "left", 80)
    space.choices.visit.setCurrentIndex(0)
    space.choices.stimulus.setCurrentIndex(1)
    assert place(user) == ("Kestrel", "baseline", "left", 70)
    assert space.findings.audiograms[0].isVisible()


def test_a_step_among_repeats_shows_that_repeats_marks(user):
    user.open(project_of([ear(0, 80), ear(5, 80, subject="S00"), ear(0, 60)]))
    waterfall = user.tab("Subject").pane.waterfall
    marker, shown_ms = waterfall.mark_sets[0].markers[Wave.V, Landmark.PEAK], []
    for _ in range(2):
        shown_ms.append(marker.x())
        assert marker.x() == pytest.approx(user.review.marks[Wave.V].peak_ms)
        user.press("Down")
    assert shown_ms[0] != shown_ms[1]


def test_a_visit_is_laid_over_with_its_changes_and_taken_off(user):
    user.open(project_of(visit() + visit(4, visit="week 2", levels=(90, 80, 60))))
    space = user.tab("Subject")

    def titles():
        return [each.table.title for each in space.findings.tables if each.isVisible()]

    alone = titles()
    choose(space.choices.overlay, "week 2")
    assert space.advice.text() == "Dashed: week 2."
    assert len(titles()) > len(alone)
    assert space.pane.waterfall.rung_at(-1) == 0  # the top row is the other visit's 90 dB
    user.export_plot("both.svg")
    assert "dashed: week 2" in (user.folder / "both.svg").read_text(encoding="utf-8")
    user.press("O")
    assert (titles(), space.advice.text()) == (alone, "")


def test_lone_traces_are_shown_and_marked_without_dead_buttons(user):
    user.open(project_of(visit(2, levels=(80,), rate_hz=40.0) + visit()))
    space = user.tab("Subject")
    assert [len(pane.waterfall.rungs) for pane in space.ears.panes.values()] == [1, 1]
    assert buttons(space) == {"Accept", "Absent", "Open in Review", "Edit the fields…"}
    assert "Choose a stimulus" in space.advice.text()
    user.press("Return")
    assert space.ears.panes["right"].progress.text() == "1 of 1 reviewed"
    space.choices.stimulus.setCurrentIndex(1 - space.choices.stimulus.currentIndex())
    assert "Threshold here" in buttons(space)


def test_traces_without_a_subject_or_a_level_have_a_page(user):
    bare = [replace(each, fields=type(each.fields)()) for each in (ear(0), ear(1))]
    user.open(project_of(bare))
    space = user.tab("Subject")
    user.press("Return", "E", "O", "T")
    assert [rung.position for rung in space.pane.waterfall.rungs] == [1]
    assert "edit the fields" in space.advice.text()


def test_hidden_identities_stay_hidden(user):
    project = project_of(visit(visit="week 1") + visit(4, visit="week 2"))
    project.settings = replace(project.settings, options=Options(hide_identity=True))
    user.open(project)
    space = user.tab("Subject")
    user.press("O")
    assert user.hint == "There is no other visit to lay over this one."
    assert space.choices.subject.count() == 2
    file_name, draw = space.drawing()
    plot = draw()
    words = f"{words_on(space)} {file_name} {plot.plot.titleLabel.text}"
    plot.deleteLater()
    assert "Right ear" in words
    assert [word for word in ("Kestrel", "week") if word in words] == []


def test_a_legend_lies_outside_the_plot_and_wraps(application, qtbot):
    corners = np.array([0.0, 1.0])
    layers = [Layer(Kind.POINTS, corners, corners, f"A group with a long name, {k}", k) for k in range(4)]
    chart = Chart(LIGHT, "Chart", [Figure("Title", "x", "y", layers)])
    qtbot.addWidget(chart)
    heights = []
    for width in (1200, 320):
        chart.resize(width, 400)
        chart.show()
        qtbot.waitUntil(lambda width=width: abs(chart.legends[0].size().width() - width) < 30)
        chart.grab()
        qtbot.wait(1)
        legend = chart.legends[0].sceneBoundingRect()
        assert not legend.intersects(chart.plots[0].vb.sceneBoundingRect())
        assert legend.bottom() <= chart.height()
        heights.append(legend.height())
    assert 0 < heights[0] < heights[1]


def test_arrows_read_a_table_without_moving_a_mark(user):
    user.open(project_of(visit(levels=range(90, 0, -10))))
    findings = user.tab("Subject").findings
    before = (user.session.cursor.position, user.review)
    findings.tables[0].grid.setFocus()
    user.window.resize(1366, 600)  # so that the table overflows in any font
    user.press(*["Down"] * 17, "Right")
    assert findings.verticalScrollBar().value() > 0
    assert (user.session.cursor.position, user.review) == before
    user.press("Esc", "Down")
    assert place(user)[3] == 80


def test_a_trace_that_does_not_count_is_left_for_one_that_does(user):
    user.open(project_of([*visit(), ear(9, 90, subject="Kestrel", visit="baseline", excluded=True)]))
    user.session.cursor.go_to(6)
    space = user.tab("Subject")
    assert place(user) == ("Kestrel", "baseline", "right", 80)
    user.session.cursor.go_to(6)
    assert "not counted" in space.advice.text()
    assert "Threshold here" not in buttons(space)
