from itertools import combinations, product

import numpy as np
import pytest

from abrviewer.analysis.measures.threshold import detected_threshold
from abrviewer.analysis.study.catalogue import ANALYSES
from abrviewer.model.review import Mark
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Landmark, Origin, Status, Wave
from tests.gui.review.test_review import choose
from tests.samples import ear, mark, placed, project_of, read_csv, study


def test_a_correction_is_dragged_carried_down_and_the_threshold_set(user):
    user.open(project_of([ear(1, level) for level in (80, 70, 60, 40, 20, 0)]))
    space = user.tab("Subject")
    detected = detected_threshold(user.project, list(range(6)))
    assert space.pane.threshold.text() == f"Threshold: {detected} (proposed)"
    before = [user.session.reviews.annotation(position).marks[Wave.III].peak_ms for position in range(3)]
    user.drag(space.pane.waterfall, space.pane.waterfall.mark_sets[1].markers[Wave.III, Landmark.PEAK], -1.0)
    user.press("U")
    after = [user.session.reviews.annotation(position).marks[Wave.III] for position in range(3)]
    assert [mark.peak_ms for mark in after] == pytest.approx(
        [before[0], before[1] - 1, before[2] - 1], abs=0.2
    )
    assert [mark.origin for mark in after] == [Origin.PROPOSED, Origin.PLACED, Origin.PROPOSED]
    user.press("Down", "Down", "T")
    assert space.pane.threshold.text() == "Threshold: 40 dB (set by you)"
    user.export_csv("x.csv", lambda dialog: dialog.tables["thresholds"].setChecked(True))
    rows = read_csv(user.folder / "x-thresholds.csv")
    assert [float(row["threshold_db"]) for row in rows] == [detected.level_db, 40]
    user.press("Shift+T")
    assert "no response" in space.pane.threshold.text()
    user.press("Ctrl+T")
    assert "all respond" in space.pane.threshold.text()
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z", "N", "+")
    assert "proposed" in space.pane.threshold.text()


def test_a_series_with_a_broken_level_is_drawn(user):
    broken = new_trace("broken", -2, 0.04, np.ones(2), ear(1, 60).fields)
    user.open(project_of([ear(1), broken]))
    assert [rung.level_db for rung in user.tab("Subject").pane.waterfall.rungs] == [80, 60]


def test_empty_workspaces_say_what_to_do(user):
    user.open(study(2))
    assert "edit the fields" in user.tab("Subject").advice.text()
    user.press("T", "Down", "PgDown")
    assert "Make a copy" in user.tab("Arbitrate").summary.text()
    user.press("A", "Return", "Home")
    assert "no dispute" in user.hint
    space = user.tab("Analyses")
    space.analyses.setCurrentRow(list(ANALYSES).index("Growth"))
    user.settle()
    assert "no level series" in space.remark.text()


def test_overlays_shared_sp_measures_and_norms(user):
    user.menu("example")
    user.settle()
    user.session.cursor.go_to(0)
    space, protocol = user.space, user.project.settings.protocol
    counts = []
    for _ in range(4):
        user.press("O")
        counts.append(len(space.comparisons.companions()))
    assert (counts, user.project.settings.protocol) == ([3, 4, 4, 0], protocol)
    user.press("S")
    assert user.review.marks[Wave.SP].origin is Origin.PLACED
    assert user.review.marks[Wave.SP].peak_ms == pytest.approx(0.9, abs=0.2)
    space.side.setCurrentIndex(1)
    marks = user.review.marks
    assert ("I–V (ms)", f"{marks[Wave.V].peak_ms - marks[Wave.I].peak_ms:.2f}") in [
        row[:2] for row in space.measures.table.rows
    ]
    assert not space.measures.bands()

    def derive(dialog):
        choose(dialog.group, "normal hearing")
        dialog._take(dialog._derived)

    user.menu("norms", derive)
    assert space.measures.bands()[Wave.V].holds(5.6)
    assert any(layer.spread is not None for layer in user.tab("Subject").findings.latencies.figures[0].layers)


def test_visits_are_named_chosen_and_compared(user):
    visits = ("baseline", "week 2")
    traces = [
        ear(10 * v + k, level, subject=f"S{k}", visit=visit)
        for v, visit in enumerate(visits)
        for k in range(3)
        for level in (80, 70)
    ]
    user.open(project_of(traces))
    assert user.tab("Subject").page.title == "S0 · baseline"
    space = user.tab("Analyses")
    user.settle()
    assert "Visit: baseline." in space.remark.text()
    choose(space.choices["visit"], "week 2")
    user.settle()
    assert "Visit: week 2." in space.remark.text()
    choose(space.choices["by"], "visit")
    user.settle()
    assert "Paired t on 3 subjects" in space.remark.text()
    assert not space.choices["visit"].isVisible()


def test_levels_and_repeats_are_stepped_through_apart(user):
    user.open(project_of([ear(number, level, subject="S") for level in (80, 60) for number in range(3)]))
    space, cursor = user.tab("Subject"), user.session.cursor
    visited = []
    for _ in range(3):
        space.pane.repeat.click()
        visited.append(cursor.position)
    assert visited == [1, 2, 0]
    user.press("Down", "Shift+Down", "Shift+Down")
    assert (cursor.position, space.pane.repeat.text()) == (3, "Repeat 1 of 3")
    user.press("Shift+Up", "Ctrl+Return")
    assert (cursor.position, space.pane.progress.text()) == (0, "6 of 6 reviewed")
    assert user.review.marks[Wave.V].in_bulk


def test_a_repeat_has_the_same_number_as_in_the_list(user):
    sweep_counts = (500, 2000, 1000)
    traces = [ear(k, db, subject="S", sweep_count=n) for db in (80, 60) for k, n in enumerate(sweep_counts)]
    user.open(project_of(traces))
    user.session.cursor.go_to(1)
    assert user.space.list.view.currentIndex().data().endswith("repeat 2")
    assert user.tab("Subject").pane.repeat.text() == "Repeat 2 of 3"


def test_one_button_leads_through_every_series_of_the_study(user):
    traces = [
        ear(number, level_db, subject=subject, stimulus="tone", frequency_hz=frequency_hz)
        for number, (subject, frequency_hz) in enumerate(product("AB", (1000.0, 4000.0)))
        for level_db in (80, 60)
    ]
    user.open(project_of(traces))
    space, visited = user.tab("Subject"), []
    for _ in range(3):
        space.choices.next_series.click()
        visited.append(user.session.cursor.position)
    assert visited == [2, 4, 6]


def test_the_names_of_close_waves_do_not_overprint(user):
    project = project_of([ear(1, level, ear=side) for side in ("right", "left") for level in (80, 60)])
    close = {Wave.SP: placed(0.5), Wave.I: placed(0.6), Wave.IV: placed(5.55), Wave.V: placed(5.6)}
    mark(project, "Examiner A", 0, close)
    user.open(project)
    waterfall = user.tab("Subject").pane.waterfall
    markers = [waterfall.mark_sets[0].markers[wave, Landmark.PEAK] for wave in close]
    for view_ms in ((0, 7), (-1, 12)):
        waterfall.plot.setXRange(*view_ms)
        waterfall.grab()
        areas = [marker.mapRectToScene(marker.name_area()) for marker in markers]
        assert not any(one.intersects(other) for one, other in combinations(areas, 2))


def test_each_peak_of_a_waterfall_is_named_or_joined_to_the_one_above(user):
    project = project_of([ear(1, level) for level in (80, 70, 60, 50)])
    for position, wave_iii in enumerate((placed(3.7), Mark(Status.ABSENT), placed(3.9), placed(4.1))):
        mark(project, "Examiner A", position, {Wave.III: wave_iii})
    user.open(project)
    user.session.cursor.go_to(0)  # the level being marked names all its waves
    waterfall = user.tab("Subject").pane.waterfall
    markers = [marks.markers[Wave.III, Landmark.PEAK] for marks in waterfall.mark_sets]
    assert [marker.name for marker in markers if marker.isVisible()] == ["III", "III", ""]
    np.testing.assert_allclose(waterfall.wave_lines[Wave.III].getData()[0], [3.7, np.nan, 3.9, 4.1])
