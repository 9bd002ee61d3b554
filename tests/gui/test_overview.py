import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.overview.arrangement import Grouping, Sort
from abrviewer.model.review import State
from abrviewer.model.waves import Landmark, Origin, Status, Wave
from tests.gui.user import LEFT, PLAIN
from tests.samples import ear, mark, placed, project_of, study, work_of

ME = "Examiner A"


def overview(user, project, **options):
    project.configure(replace(project.settings, options=replace(project.settings.options, **options)))
    user.open(project)
    return user.tab("Overview")


def positions(space):
    return [tile.position for tile in space.sheet.page.tiles]


def reviewed(user):
    return {
        at
        for at in range(len(user.project.traces))
        if own(user, at) and own(user, at).state is State.REVIEWED
    }


def own(user, position):
    return user.project.annotation(ME, position)


def choose(choice, value):
    choice.setCurrentIndex([each for _, each in choice.items].index(value))


def blank_spot(space, index):
    return space.sheet.geometry_of_page.cells[index].caption.center().toPoint()


def sweep(user, start, end=None, modifier=PLAIN, midway=lambda: None):
    sheet = user.space.sheet
    QTest.mousePress(sheet, LEFT, modifier, start)
    if end:
        QTest.mouseMove(sheet, end)
    midway()
    QTest.mouseRelease(sheet, LEFT, modifier, end or start)
    user.settle()


def test_enter_accepts_the_page_alone_and_turns_it_and_one_undo_takes_it_back(user):
    space = overview(user, study(33))
    first_page = positions(space)
    user.press("Return")
    assert reviewed(user) == set(first_page) and len(first_page) == 30
    assert set(positions(space)) == set(range(33)) - set(first_page)
    wave_v = own(user, first_page[0]).marks[Wave.V]
    assert (wave_v.origin, wave_v.in_bulk) == (Origin.ACCEPTED, True)
    user.press("Ctrl+Z")
    assert not reviewed(user) and positions(space) == first_page
    user.press("Ctrl+Shift+Z", "PgDown", "Return")
    assert len(reviewed(user)) == 33 and "Every trace here is reviewed" in user.hint


def test_a_page_that_was_never_painted_is_not_accepted(user):
    overview(user, study(33))
    user.window.perform("next_series")
    user.window.perform("accept")
    assert not reviewed(user) and "not been on screen" in user.hint
    user.press("Return")
    assert len(reviewed(user)) == 3


def test_a_double_click_on_accept_takes_one_page(user):
    space = overview(user, study(33))
    QTest.mouseClick(space.accept, LEFT)
    user.settle()
    middle = QPointF(space.accept.rect().center())
    for kind in (QEvent.Type.MouseButtonDblClick, QEvent.Type.MouseButtonRelease):
        QApplication.sendEvent(space.accept, QMouseEvent(kind, middle, middle, LEFT, LEFT, PLAIN))
    assert len(reviewed(user)) == 30


def test_a_proposal_that_changed_since_it_was_painted_is_not_accepted(user):
    overview(user, study(3))
    user.project.sources["auto"].annotations["peak_ms"][1, Wave.V] += 0.5
    user.window.perform("accept")
    assert not reviewed(user) and "no longer those that you saw" in user.hint


def test_the_waveforms_reach_the_screen_in_their_ears_colours(user):
    space = overview(user, project_of([ear(0, ear="right"), ear(1, ear="left")]))
    image = space.sheet.grab().toImage()
    for tile, cell in zip(space.sheet.page.tiles, space.sheet.geometry_of_page.cells, strict=True):
        plot, wanted = cell.plot.toRect(), QColor(LIGHT.ear(tile.shown.waveform.trace.fields.ear))
        pixels = [
            image.pixelColor(x, y)
            for x in range(plot.left(), plot.right())
            for y in range(plot.top(), plot.bottom())
        ]
        assert sum(abs(each.hue() - wanted.hue()) < 5 and each.saturation() > 100 for each in pixels) > 80


def test_selecting_by_mouse_and_by_keys(user):
    space = overview(user, study(14))
    sheet = space.sheet
    sweep(user, blank_spot(space, 1))
    sweep(user, blank_spot(space, 3), modifier=Qt.KeyboardModifier.ShiftModifier)
    sweep(user, blank_spot(space, 2), modifier=Qt.KeyboardModifier.ControlModifier)
    assert sheet.selection == {1, 3}
    sweep(user, blank_spot(space, 0), blank_spot(space, 7))
    assert sheet.selection == {0, 1, 6, 7}
    user.press("Ctrl+A", "Down", "Right", "Space", "Shift+Right", "Shift+Right", "Shift+Left")
    assert sheet.selection == {7, 8}
    user.press("Return")
    assert reviewed(user) == set(positions(space)[7:9])


def test_calling_absent_and_excluding_are_one_undo_step_each(user):
    space = overview(user, study(4))
    page = positions(space)
    user.press("1", "Shift+Right", "Del")
    assert [own(user, at).marks[Wave.I].status for at in page[:2]] == [Status.ABSENT] * 2
    assert own(user, page[0]).marks[Wave.V].origin is Origin.PROPOSED and not reviewed(user)
    user.press("Ctrl+Z")
    assert not work_of(user.project)
    user.press("Ctrl+A", "Shift+X")
    assert {(each.status, each.in_bulk) for at in page for each in own(user, at).marks} == {
        (Status.ABSENT, True)
    }
    assert reviewed(user) == set(page)
    user.press("Ctrl+Z", "Shift+Right", "X")
    excluded = set(np.flatnonzero(~user.project.included).tolist())
    assert len(excluded) == 2 and positions(space) == page
    user.press("Return")
    assert reviewed(user) == set(page) - excluded
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.project.included.all() and sorted(positions(space)) == sorted(page)


def test_a_marker_is_dragged_in_place_and_is_then_no_mark_of_the_bulk(user):
    space = overview(user, study(3))
    tile, cell = space.sheet.page.tiles[1], space.sheet.geometry_of_page.cells[1]
    tips, marks = cell.tips(tile), tile.shown.annotation.marks
    start = tips[Wave.V, Landmark.PEAK].toPoint() - QPoint(0, 3)
    end = tips[Wave.VI, Landmark.PEAK].toPoint()
    sweep(user, start, end, midway=lambda: user.press("Esc"))
    assert not work_of(user.project)
    sweep(user, start, end)
    user.press("Return")
    after = own(user, tile.position).marks
    assert after[Wave.V].peak_ms == pytest.approx(marks[Wave.VI].peak_ms, abs=0.15)
    assert (after[Wave.V].origin, after[Wave.V].in_bulk, after[Wave.I].in_bulk) == (
        Origin.PLACED,
        False,
        True,
    )
    user.press("Ctrl+Left")
    assert own(user, tile.position).marks[Wave.V].peak_ms < after[Wave.V].peak_ms


def test_review_opens_on_the_trace_and_the_way_back_leads_to_the_same_spot(user):
    space = overview(user, study(33))
    user.press("PgDown", "Right")
    page = positions(space)
    user.press("Space", "Return", "Shift+Return")
    assert user.space is not space and user.session.cursor.position == page[1]
    user.press("Return")
    assert not any(each.in_bulk for each in own(user, page[1]).marks)
    user.tab("Overview")
    assert (positions(space), space.sheet.current) == (page, 1)


def test_groups_have_headings_and_one_scale_and_visits_stay_apart(user):
    traces = [ear(n, level, visit=f"week {n // 3}") for n in range(6) for level in (60.0, 80.0)]
    space = overview(user, project_of(traces))
    page, cells = space.sheet.page, space.sheet.geometry_of_page.cells
    fields = [tile.shown.waveform.trace.fields for tile in page.tiles]
    assert [(each.visit, each.level_db) for each in fields[::3]] == [
        ("week 0", 80),
        ("week 0", 60),
        ("week 1", 80),
        ("week 1", 60),
    ]
    assert "week 1" in page.headings[3] and "60 dB" in page.headings[3]
    assert cells[0].px_per_uv == cells[2].px_per_uv < cells[3].px_per_uv
    choose(space.controls.grouping, Grouping.ACROSS_VISITS)
    assert len(space.sheet.page.headings) == 2


def test_sorting(user):
    traces = [ear(number) for number in range(7)]
    traces[4] = replace(traces[4], samples_uv=-traces[4].samples_uv)
    space = overview(user, project_of(traces))
    assert positions(space)[0] == 4 and space.sheet.page.tiles[0].is_doubtful
    choose(space.controls.sort, Sort.NONE)
    assert positions(space) == list(range(7))
    choose(space.controls.sort, Sort.UNLIKENESS)
    assert positions(space)[0] == 4
    choose(space.controls.sort, Sort.LATENCY)
    latencies_ms = [user.session.reviews.annotation(at).marks[Wave.V].peak_ms or 0 for at in positions(space)]
    assert latencies_ms == sorted(latencies_ms, reverse=True) and len(set(latencies_ms)) > 3
    choose(space.controls.sort, Sort.AMPLITUDE)
    upright = [at for at in positions(space) if at != 4]
    assert upright.index(0) < upright.index(3) < upright.index(6)


def test_nothing_of_proposals_identities_or_other_examiners_shows_when_they_are_hidden(user):
    project = project_of([ear(number, visit="after") for number in range(4)])
    mark(project, "Examiner B", 0, {Wave.V: placed(6.0)})
    space = overview(user, project, withhold_proposals=True, hide_identity=True, waves=(Wave.V,))
    choose(space.controls.sort, Sort.LATENCY)
    page = space.sheet.page
    assert positions(space) == [0, 1, 2, 3]
    assert not any(tile.marks_ms or tile.is_doubtful for tile in page.tiles)
    assert all(tile.name.startswith("Trace ") for tile in page.tiles) and "after" not in page.headings[0]
    user.press("Return")
    assert not reviewed(user) and "withholds" in user.hint
    user.press("Ctrl+Right", "Return")
    assert reviewed(user) == {0}


def test_a_search_that_matches_nothing_leaves_nothing_to_act_on(user):
    space = overview(user, study(2))
    space.controls.search.setText("no such trace")
    user.press("Down", "Space", "Return", "X", "Del", "PgDown", "Shift+Return")
    assert not positions(space) and not work_of(user.project) and user.project.included.all()
    assert user.space is space


def test_tick_boxes_select_traces_that_lie_apart_with_no_key_held(user):
    sheet = overview(user, study(8)).sheet
    boxes = [cell.tick_box.center().toPoint() for cell in sheet.geometry_of_page.cells]
    for index in (0, 7, 3, 5, 3):
        sweep(user, boxes[index])
    assert sheet.selection == {0, 5, 7}
    QTest.mouseDClick(sheet, LEFT, PLAIN, boxes[1])
    QTest.mouseRelease(sheet, LEFT, PLAIN, boxes[1])
    assert sheet.isVisible() and sheet.selection >= {0, 5, 7}
