import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from abrviewer.agreement.blinding import looks
from abrviewer.gui.common.table_files import POINT_CSV
from abrviewer.io.project.store import Store
from abrviewer.model.settings import Fact, Options
from abrviewer.model.waves import Landmark, Status, Wave
from tests.gui.review.test_review import choose
from tests.samples import mark, placed, read_csv, study


def test_two_copies_go_through_merge_arbitration_and_export(user):
    master = user.open(study())
    copies = {name: user.folder / f"{name}.h5" for name in ("Examiner B", "Examiner C")}
    for name, path in copies.items():
        user.menu("copy", lambda dialog, name=name: dialog.examiner.setText(name), paths=[path])
    keys = {
        "Examiner B": ["Return"] * 4,
        "Examiner C": [
            "5",
            "Shift+Right",
            "Return",
            "3",
            "Del",
            "Return",
            "1",
            "Shift+Left",
            "Return",
            "Return",
        ],
    }
    for name, path in copies.items():
        user.menu("open", paths=[path])
        user.menu("examiner", name)
        user.press(*keys[name])
    user.menu("open", paths=[master])
    user.menu("examiner", "Arbiter")
    user.menu("merge", *(lambda preview: preview.accept() for _ in copies), paths=[copies.values()])
    assert "traces marked by Examiner C: 4" in user.hint

    def consensus(name):
        user.export_csv(f"{name}.csv", lambda dialog: dialog.tables["decisions"].setChecked(True))
        rows = read_csv(user.folder / f"{name}-waves.csv")
        return {(row["subject"], row["wave"]): row for row in rows if row["source"] == "consensus"}

    user.press(user.key_of("Arbitrate"))
    assert user.space is None  # the cover keeps a marking examiner from seeing the others by accident
    space = user.tab("Arbitrate")
    assert [row[1:] for row in space.queue] == [
        ("V peak", "open"),
        ("III status", "open"),
        ("I peak", "open"),
    ]
    assert "Examiner" not in "".join(taker.text() for taker in space._take_buttons)
    opened = consensus("before")["S00", "V"]
    assert (opened["status"], opened["peak_ms"], opened["fit_latency_ms"]) == ("open", "", "")

    taken = space.queue.lettered(space.queue.disputes[0])["B"]
    user.press("W")
    user.type("clearer")
    user.press("Return", "B", "Del", "Shift+Right", "Shift+Right")
    own_ms = space.marks.own_ms
    user.press("Return")
    assert space.queue.open == [False] * 3
    user.press("Ctrl+Z")
    assert (space.queue.open, space.index) == ([False, False, True], 2)
    user.press("Ctrl+Shift+Z")
    rows = consensus("after")
    assert float(rows["S00", "V"]["peak_ms"]) == pytest.approx(taken.record_ms)
    assert float(rows["S00", "V"]["fit_icc"]) > 0.9
    assert rows["S01", "III"]["status"] == "absent"
    assert float(rows["S02", "I"]["peak_ms"]) == pytest.approx(own_ms)
    decided = read_csv(user.folder / "after-decisions.csv")[0]
    assert (decided["arbiter"], decided["reason"], decided["taken_from"]) == (
        "Arbiter",
        "clearer",
        taken.examiner,
    )
    assert Store.read(master).project.examiners == ["Examiner B", "Examiner C"]


def test_a_blinded_examiner_sees_no_proposal_subject_or_other_marks(user):
    project = study(6)
    mark(project, "Examiner B", 0, {Wave.V: placed(7.0)}, note="secret")
    user.open(project)
    assert (user.review.note, user.review.marks[Wave.V].peak_ms < 6) == ("", True)

    def blind(dialog):
        for box in dialog.switches.values():
            box.setChecked(True)
        for wave, box in dialog.waves.items():
            box.setChecked(wave in (Wave.I, Wave.V))

    user.menu("options", blind)
    assert not any(marker.isVisible() for marker in user.space.plot.marks.markers.values())
    assert "S00" not in user.space.title.text()
    order = user.session.cursor.order.tolist()
    user.press("I")
    assert "withholds" in user.hint
    user.press("Return")
    assert "First mark wave I, wave V" in user.hint
    user.press("1", "Right", "5", "Del", "Return")
    assert user.project.annotation("Examiner A", 0).marks[Wave.I].status is Status.PRESENT
    user.menu("examiner", "Examiner C")
    assert sorted(user.session.cursor.order) == sorted(order)
    assert user.session.cursor.order.tolist() != order


def test_imported_marks_are_compared_and_a_point_opens_its_trace(user):
    user.open(study(6))
    table = user.folder / "marks.csv"
    rows = (f"S{k:02d}_R_80dB,V,present,{5.5 + 0.05 * k},\n" for k in range(7))
    table.write_text("trace,wave,status,peak_ms,trough_ms\n" + "".join(rows))
    user.menu("import_marks", "Lab", paths=[table])
    assert "S06_R_80dB (line 8)" in user.messages[-1]
    space = user.tab("Agreement")
    assert (space.sides.currentText(), space.rows[0]["n"]) == ("auto against Lab", 6)
    user.paths += [user.folder / "report.html", user.folder / "agreement.csv"]
    buttons = {each.text(): each for each in space.findChildren(QPushButton)}
    user.replies.append(lambda dialog: dialog.format.choose("HTML"))
    buttons["Report…"].click()
    user.replies.append(lambda dialog: dialog.format.choose(POINT_CSV))
    buttons["Export tables…"].click()
    assert "<svg" in (user.folder / "report.html").read_text(encoding="utf-8")
    assert read_csv(user.folder / "agreement-pairs.csv")[0]["n"] == "6"
    for name in (
        "Present or absent",
        "Quality of the fits",
        "Accepted proposals",
        "Latencies and amplitudes",
    ):
        choose(space.statistics, name)
        user.settle()
        assert space.rows
    points = space.chart.scatters[0]
    x, y = points.getData()
    user.click(space.chart, user.pixel(space.chart, points, x[4], y[4]))
    assert (user.window.tabs.currentIndex(), user.session.cursor.position, user.session.cursor.landmark) == (
        0,
        4,
        Landmark.PEAK,
    )


def test_ways_round_the_blinding_are_logged(user):
    project = study(2)
    project.settings = replace(project.settings, options=Options(hide_identity=True))
    mark(project, "Examiner B", 0)
    user.open(project)
    user.menu("examiner", "Examiner A")
    user.press("Return")
    assert looks(user.project) == []
    user.export_csv("waves.csv")
    for workspace in ("Arbitrate", "Analyses", "Agreement"):
        user.tab(workspace)
    user.menu("options", lambda dialog: dialog.switches["hide_identity"].setChecked(False))
    user.menu("examiner", "Examiner B")
    saved = Store.read(user.session.store.path).project
    assert {look.entry.author for look in looks(saved)} == {"Examiner A"}
    assert [look.entry.action.removesuffix(" with 1 of 2 traces reviewed") for look in looks(saved)] == [
        "Export waves",
        "Open Arbitrate",
        "Open Analyses",
        "Open Agreement",
        "Switch off “hide subject and group”",
        "Change examiner to Examiner B",
    ]
    space = user.tab("Agreement")
    choose(space.statistics, "Blinding")
    user.settle()
    assert "The blinding did not hold" in space.remark.text()


def test_an_anonymous_export_holds_the_ticked_covariates(user):
    project = study(1)
    facts = (Fact("S00", "", "age", "34"), Fact("S00", "", "postcode", "2800"))
    project.settings = replace(project.settings, facts=facts)
    user.open(project)

    def fill(dialog):
        dialog.anonymous.setChecked(True)
        dialog.covariates.item(0).setCheckState(Qt.CheckState.Checked)

    user.export_csv("shared.csv", fill)
    (row,) = read_csv(user.folder / "shared-subjects.csv")
    assert {"age", "postcode"} & set(row) == {"age"}
