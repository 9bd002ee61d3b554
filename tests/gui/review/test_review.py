import shutil
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QApplication

from abrviewer.gui.session.listing import Show
from abrviewer.io.protocols import read_protocol
from abrviewer.model.review import State
from abrviewer.model.trace import new_trace
from abrviewer.model.waves import Complex, Landmark, Origin, Side, Status, Wave
from abrviewer.simulation.template import Ear
from tests.samples import ear, mark, placed, project_of, study

MODES = ["", "hancock-2021-ap"]


def choose(choice, value):
    choice.setCurrentIndex([each for _, each in choice.items].index(value))


def check_undo_redo_and_reopen(user, path, before):
    after, result = user.review, user.result
    user.press("Down", "Ctrl+Z")
    assert (user.session.cursor.position, user.review.marks, user.review.frames) == (
        0,
        before.marks,
        before.frames,
    )
    user.press("Ctrl+Shift+Z")
    assert (user.review, user.result) == (after, result)
    user.press("Ctrl+S")
    user.quit()
    user.launch()
    user.window.start([path])
    assert (user.review, user.result) == (after, result)


@pytest.mark.parametrize("mode", MODES)
def test_dragging_a_marker_refits_while_it_moves(user, mode):
    path = user.open(study())
    choose(user.space.panel.mode, mode)
    plot, before, seen = user.space.plot, user.review, []
    old = user.result.readings[Wave.I]

    def midway():
        seen.extend([user.window.editor.shown().result.readings[Wave.I], user.review])

    user.drag(
        plot,
        plot.marks.markers[Wave.I, Landmark.PEAK],
        0.3,
        modifier=Qt.KeyboardModifier.ShiftModifier,
        midway=midway,
    )
    moved, new = user.review.marks[Wave.I], user.result.readings[Wave.I]
    assert moved.peak_ms == pytest.approx(before.marks[Wave.I].peak_ms + 0.3, abs=0.041)
    assert moved.origin is Origin.PLACED
    assert new.component != old.component
    assert new.bounds_ms == pytest.approx(old.bounds_ms.shifted(0.3), abs=0.041)
    assert new.bounds_ms.holds(new.component.latency_ms)
    assert seen[0].component.latency_ms == pytest.approx(new.component.latency_ms)
    assert seen[1] == before
    if mode:
        at = moved.peak_ms
        assert new.bounds_ms == pytest.approx((at - 0.1, at + 0.1))
        assert user.result.readings[Wave.SP].bounds_ms == pytest.approx((0.01, at - 0.5))
        assert user.result.fits[Complex.I].window_ms == pytest.approx((at - 1.25, at + 0.25))
    check_undo_redo_and_reopen(user, path, before)


@pytest.mark.parametrize("mode", MODES)
def test_dragging_a_bound_holds_the_fit_to_it(user, mode):
    path = user.open(study())
    choose(user.space.panel.mode, mode)
    plot, before = user.space.plot, user.review
    latency_ms = user.result.readings[Wave.I].component.latency_ms
    user.drag(plot, plot.lanes.knobs[Wave.I, 1], 0.5)
    user.press("Ctrl+Z", "Ctrl+Shift+Z")
    before = user.review
    user.drag(
        plot, plot.lanes.knobs[Wave.I, 0], latency_ms + 0.14 - user.result.readings[Wave.I].bounds_ms.low
    )
    reading = user.result.readings[Wave.I]
    assert reading.component.latency_ms == pytest.approx(reading.bounds_ms.low)
    assert reading.bounds_ms.low > latency_ms + 0.1
    assert user.review.marks[Wave.I].peak_ms == before.marks[Wave.I].peak_ms
    check_undo_redo_and_reopen(user, path, before)


def test_bounds_cannot_cross_or_leave_the_record(user):
    user.open(study())
    plot, panel = user.space.plot, user.space.panel
    user.drag(plot, plot.lanes.knobs[Wave.V, 0], 3)
    low, high = user.result.readings[Wave.V].bounds_ms
    assert high - low == pytest.approx(0.02)
    user.drag(plot, plot.lanes.knobs[Wave.V, 1], 30)
    assert user.result.readings[Wave.V].bounds_ms.high == pytest.approx(10)
    user.press("5", "L")
    user.type("11")
    user.press("Return")
    assert "must lie at least" in user.hint
    assert panel.bounds[0].value() == pytest.approx(low, abs=0.006)
    user.press("L")
    user.type("4.5")
    user.press("Return")
    assert user.result.readings[Wave.V].bounds_ms == pytest.approx((4.5, 10))
    assert user.review.state is State.STARTED


def test_a_knot_of_the_floor_drags_and_is_held_where_it_is_dropped(user):
    path = user.open(study())
    plot, before, old = user.space.plot, user.review, user.result.readings[Wave.V]
    knot = old.knots[Side.AFTER]
    user.drag(plot, plot.knots[Wave.V, Side.AFTER], 0.1, -0.1, x=knot.time_ms + 0.17)
    new = user.result.readings[Wave.V]
    assert new.knots[Side.AFTER] == pytest.approx((knot.time_ms + 0.1, knot.level_uv - 0.1), abs=0.04)
    assert new.knots[Side.AFTER] == pytest.approx(user.review.marks[Wave.V].knots[Side.AFTER])
    assert new.component.amplitude_uv > old.component.amplitude_uv + 0.02
    check_undo_redo_and_reopen(user, path, before)
    user.press("R")
    assert user.result.readings[Wave.V].knots[Side.AFTER] == pytest.approx(knot)


def test_the_level_floor_of_a_complex_drags(user):
    user.open(study())
    choose(user.space.panel.mode, "auto-0.1")
    plot, floor_uv = user.space.plot, user.result.fits[Complex.V].floor_uv
    user.drag(plot, plot.floors[Complex.V], 0, -0.05, x=5.2)
    assert user.result.fits[Complex.V].floor_uv == pytest.approx(floor_uv - 0.05, abs=0.006)


def test_a_faulty_gaussian_is_never_called_excellent(user):
    user.open(study())
    assert user.space.panel.quality.text().startswith("Fit: excellent")
    user.space.panel.bounds[1].setValue(user.result.readings[Wave.V].component.latency_ms - 0.1)
    assert user.result.fits[Complex.WHOLE].icc > 0.95
    assert user.space.panel.quality.text().startswith("Fit: doubtful")
    assert "V: the fit is held at or near a bound" in user.space.panel.doubts.text()


def test_an_inconclusive_trace_says_so_and_can_still_be_marked(user):
    user.open(project_of([ear(2, 80, 0.15, Ear(gains=(0,) * 7)), ear(1)]))
    panel, plot = user.space.panel, user.space.plot
    assert panel.response.text().startswith("? Inconclusive, p = ")
    assert "Residual noise" in panel.evidence.text()
    assert (user.review.marks[Wave.V].status, plot.expected_v.isVisible()) == (Status.UNSCORABLE, True)
    user.press("I")
    assert (user.review.marks[Wave.V].status, plot.expected_v.isVisible()) == (Status.PRESENT, False)
    user.press("I")
    assert user.review.marks[Wave.V].status is Status.UNSCORABLE
    user.press("Down")
    assert panel.response.text() == "✓ Clear response, p < 0.001"


def test_hancocks_narrow_filter_is_a_choice(user):
    user.open(study())
    user.menu("protocol", lambda dialog: choose(dialog.band, (300, 3000)))
    assert str(user.project.settings.protocol.filter) == "300–3000 Hz"


def test_a_project_of_0_1_is_offered_the_new_model_once(user):
    path = shutil.copy(Path(__file__).parents[2] / "fixtures" / "format-1.h5", user.folder)
    user.window.start([Path(path)])
    marks = user.project.annotation("Simulated Ä", 0)
    assert "changes every fitted height" in user.window.banner.text.text()
    user.window.banner.accept.click()
    user.settle()
    assert (user.project.settings.protocol.name, user.project.settings.protocol.delay_ms) == ("auto", 0.2)
    assert user.project.annotation("Simulated Ä", 0) == marks
    assert user.project.result("Simulated Ä", 0).fits[Complex.WHOLE].icc > 0.9
    user.press("Ctrl+Z")
    user.menu("close")
    user.window.start([Path(path)])
    assert user.project.settings.protocol.name == "auto-0.1"
    assert not user.window.banner.isVisible()


def test_window_baseline_and_bar_drag_and_reset(user):
    user.open(study())
    plot, before, view = user.space.plot, user.result, user.space.plot.main.viewRange()
    window = before.fits[Complex.WHOLE].window_ms
    user.drag(plot, plot.edges[Complex.WHOLE, 1], 0.8)
    assert user.result.fits[Complex.WHOLE].window_ms.high == pytest.approx(window.high + 0.8, abs=0.03)
    user.drag(plot, plot.baseline, 0, 0.08, x=-0.6)
    assert user.result.readings[Wave.V].peak_uv == pytest.approx(
        before.readings[Wave.V].peak_uv - 0.08, abs=0.006
    )
    user.drag(plot, plot.lanes.bounds[Wave.V], 0.4)
    assert user.result.readings[Wave.V].bounds_ms == pytest.approx(
        before.readings[Wave.V].bounds_ms.shifted(0.4), abs=0.03
    )
    assert plot.main.viewRange() == view
    user.press("R")
    assert user.result.readings[Wave.V].component.latency_ms == pytest.approx(
        before.readings[Wave.V].component.latency_ms
    )


@pytest.mark.parametrize("key", ["Esc", "Down"])
def test_a_drag_that_is_interrupted_changes_nothing(user, key):
    user.open(study())
    plot = user.space.plot
    user.drag(plot, plot.marks.markers[Wave.V, Landmark.PEAK], 1.5, midway=lambda: user.press(key))
    assert user.project.examiners == []


def test_a_whole_review_by_keys_alone(newcomer):
    user = newcomer
    path = user.open(study(3))
    proposal = user.review
    user.replies.append("  Examiner  B ")
    user.press("Return")
    assert (user.project.examiners, user.session.cursor.position) == (["Examiner B"], 1)
    assert user.project.annotation("Examiner B", 0).marks[Wave.V].origin is Origin.ACCEPTED
    start = user.review
    user.press("3", "Shift+Right", "Shift+1", "Shift+Left", "2", "Del", "6", "Shift+Del", "5", "Right", "W")
    user.type("=1+1 in 5")
    user.press("Return")
    marks = user.review.marks
    assert marks[Wave.III].peak_ms == pytest.approx(start.marks[Wave.III].peak_ms + 0.04)
    assert marks[Wave.I].trough_ms == pytest.approx(start.marks[Wave.I].trough_ms - 0.04)
    assert (marks[Wave.II].status, marks[Wave.VI].status) == (Status.ABSENT, Status.UNSCORABLE)
    assert marks[Wave.V].peak_ms > start.marks[Wave.V].peak_ms + 0.2
    assert user.result.readings[Wave.VI].component is None
    assert user.review.note == "=1+1 in 5"
    user.press("I")
    assert (user.review.marks, user.review.note) == (start.marks, "=1+1 in 5")
    user.press("Return")
    assert user.project.annotation("auto", 0) == proposal
    user.quit()
    user.launch()
    user.window.start([path])
    assert (user.session.examiner.name, user.session.cursor.position, user.session.examiner.progress()) == (
        "Examiner B",
        2,
        (2, 3),
    )


def test_giving_a_known_name_never_replaces_that_examiners_work(newcomer):
    project = study()
    mark(project, "Examiner A", 0, {Wave.I: placed(2.0)})
    newcomer.open(project)
    newcomer.replies.append("examiner a")
    newcomer.press("5", "Del")
    assert newcomer.project.annotation("Examiner A", 0).marks[Wave.I].peak_ms == 2.0


def test_troughs_are_selected_by_key_position(user, monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    user.open(study())
    user.focus()
    german_shift_3 = QKeyEvent(
        QEvent.Type.KeyPress, Qt.Key.Key_section, Qt.KeyboardModifier.ShiftModifier, 12, 0, 0
    )
    QApplication.sendEvent(QApplication.focusWidget(), german_shift_3)
    assert (user.session.cursor.wave, user.session.cursor.landmark) == (Wave.III, Landmark.TROUGH)


def test_a_half_typed_note_is_kept_on_closing(user):
    path = user.open(study())
    user.press("W")
    user.type("noisy")
    user.quit()
    user.launch()
    user.window.start([path])
    assert user.review.note == "noisy"


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_waveform_and_its_components_are_drawn(user, theme):
    user.open(study())
    user.menu(f"theme_{theme}")
    plot, waveform = user.space.plot, user.window.editor.waveform
    image = plot.grab().toImage()

    def colour(x, y):
        return np.array(image.pixelColor(user.pixel(plot, plot.baseline, x, y)).getRgb()[:3])

    def named(name):
        return np.array(QColor(name).getRgb()[:3])

    height = waveform.at(9.4)
    nearest = min(
        np.abs(colour(9.4, height + by) - named(plot.theme.right)).max()
        for by in np.linspace(-0.02, 0.02, 21)
    )
    assert nearest < 40
    assert (colour(9.4, height + 0.3) == named(plot.theme.paper)).all()
    part = user.result.readings[Wave.V].component
    (floor_uv,) = user.result.floor_curve(Complex.WHOLE, np.array([part.latency_ms + 0.1]))
    tint = 0.67 * named(plot.theme.paper) + 0.33 * named(plot.theme.wave(Wave.V))
    assert colour(part.latency_ms + 0.1, floor_uv + 0.65 * part.amplitude_uv) == pytest.approx(tint, abs=25)
    assert (
        colour(part.latency_ms + 0.1, floor_uv + 0.65 * part.amplitude_uv) != named(plot.theme.paper)
    ).any()


def test_bounds_go_to_the_selected_traces_and_into_a_protocol(user):
    user.open(study())
    user.space.panel.bounds[1].setValue(6.4)
    bounds = user.result.readings[Wave.V].bounds_ms
    user.space.list.view.selectAll()
    user.menu("apply_bounds")
    assert [user.session.reviews.result(position).readings[Wave.V].bounds_ms for position in range(4)] == [
        bounds
    ] * 4
    user.press("Ctrl+Z")
    assert user.project.annotation("Examiner A", 3) is None
    user.menu("save_bounds", paths=[user.folder / "ours.toml"])
    assert read_protocol(user.folder / "ours.toml").whole.waves["V"].bounds_ms == pytest.approx(bounds)
    user.press("Down")
    choose(user.space.panel.mode, "ours")
    assert user.result.readings[Wave.V].bounds_ms == pytest.approx(bounds)


def test_a_change_of_protocol_keeps_marks_on_the_waveform_and_refits(user):
    user.open(study())
    user.press("5", "Shift+Right", "Return", "Up")
    before, result = user.review, user.result

    def fill(dialog):
        dialog.delay.setValue(0.9)
        dialog.high_pass.setValue(30)
        assert "less than one cycle" in dialog.advice.text()
        dialog.high_pass.setValue(300)

    user.menu("protocol", fill)
    assert user.review == before.shifted(-0.9)
    assert user.result.readings[Wave.V].peak_uv != pytest.approx(result.readings[Wave.V].peak_uv, abs=0.02)
    assert user.space.panel.marks.cells[Wave.V][0] == f"{before.marks[Wave.V].peak_ms - 0.9:.2f}"
    user.press("V")
    assert user.review == before.shifted(-0.9)
    assert "in a trough" in user.space.panel.doubts.text()
    user.press("Ctrl+Z", "Ctrl+Z")
    assert (user.review, user.result) == (before, result)


def test_faulty_traces_come_first_and_can_be_worked_on(user):
    good = ear(1)
    holed = np.where(np.abs(good.time_ms - 3) < 0.3, np.nan, good.samples_uv)
    faulty = {
        "flat": np.zeros(301),
        "holed": holed,
        "short": good.samples_uv[:3],
        "<b>empty</b>": np.full(301, np.nan),
    }
    user.open(project_of([good, *(new_trace(name, -2, 0.04, samples) for name, samples in faulty.items())]))
    user.space.list.doubtful_first.setChecked(True)
    assert user.session.cursor.order[-1] == 0
    for _ in faulty:
        assert user.space.panel.doubts.text()
        user.space.side.setCurrentIndex(1)
        user.press("5", "Right", "Shift+5", "Left", "O", "N", "+", "Home", "Return")
    assert user.session.examiner.progress() == (4, 5)
    choose(user.space.list.filter, Show.TO_DO)
    assert user.session.cursor.order.tolist() == [0]
    choose(user.space.list.filter, Show.ALL)
    user.space.list.search.setText("HOLED")
    user.until(lambda: user.session.cursor.order.tolist() == [2])


def test_an_earlier_version_can_be_restored(user):
    user.open(study())
    user.press("5", "Shift+Right")
    first = user.review
    user.press("Del")
    user.menu("history", lambda dialog: dialog.versions.selectRow(1))
    assert user.review == first


def test_a_study_whose_traces_are_all_excluded_can_be_opened_and_mended(user):
    user.open(project_of([ear(excluded=True)]))
    user.menu("fields", lambda dialog: dialog.switches["excluded"].setChecked(False))
    assert user.session.cursor.order.tolist() == [0]


def test_a_peak_moved_onto_its_rising_flank_keeps_a_trough(user):
    user.open(study())
    plot, before = user.space.plot, user.review.marks[Wave.V]
    user.drag(
        plot, plot.marks.markers[Wave.V, Landmark.PEAK], -0.3, modifier=Qt.KeyboardModifier.ShiftModifier
    )
    after = user.review.marks[Wave.V]
    assert (after.peak_ms, after.trough_ms) == pytest.approx(
        (before.peak_ms - 0.3, before.trough_ms), abs=0.05
    )
