import pytest
from msgspec.structs import replace
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from abrviewer.gui.review.trace_list import TraceList
from abrviewer.gui.session.listing import Listing
from abrviewer.io.protocols import built_in
from abrviewer.model.codes import subject_codes
from abrviewer.model.settings import Fact, Options
from tests.samples import ear, mark, project_of, study


def column_of(user, name):
    return [getattr(trace.fields, name) for trace in user.project.traces]


def select(dialog, name, top, bottom):
    column = dialog.cells.names.index(name)
    first, last = dialog.cells.index(top, column), dialog.cells.index(bottom, column)
    dialog.view.setCurrentIndex(first)
    dialog.view.selectionModel().select(
        QItemSelection(first, last), QItemSelectionModel.SelectionFlag.ClearAndSelect
    )


def paste(dialog, text):
    QApplication.clipboard().setText(text)
    QTest.keyClick(dialog.view, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)


def editor(dialog):
    QTest.keyClick(dialog.view, Qt.Key.Key_Return)
    return dialog.view.indexWidget(dialog.view.currentIndex())


def test_the_table_fills_pastes_and_is_undone_in_one_step(user):
    user.open(study())
    before = column_of(user, "visit"), column_of(user, "level_db"), column_of(user, "ear")

    def edit(dialog):
        select(dialog, "visit", 0, 2)
        box = editor(dialog)
        QTest.keyClicks(box, "week 2")
        QTest.keyClick(box, Qt.Key.Key_Return)
        QApplication.processEvents()
        assert dialog.isVisible()
        select(dialog, "level_db", 1, 1)
        paste(dialog, "60\tdb spl\r\n42,5\tnHL\r\n")
        select(dialog, "ear", 0, 3)
        choice = editor(dialog)
        assert [value for _, value in choice.items] == ["", "left", "right", "both"]
        QTest.keyClick(choice, Qt.Key.Key_B)
        dialog.view.closeEditor(choice, dialog.view.itemDelegate().EndEditHint.NoHint)
        select(dialog, "level_db", 0, 3)
        dialog.view.fill_down()
        assert dialog.cells.text(2, dialog.view.currentIndex().column()) == "80"
        dialog.cells.undo()

    user.menu("fields_table", edit)
    assert column_of(user, "visit") == ["week 2"] * 3 + [""]
    assert column_of(user, "level_db") == [80, 60, 42.5, 80]
    assert column_of(user, "level_reference")[1:3] == ["SPL", "nHL"]
    assert column_of(user, "ear") == ["both"] * 4
    user.press("Ctrl+Z")
    assert (column_of(user, "visit"), column_of(user, "level_db"), column_of(user, "ear")) == before


def test_leaving_a_cell_by_an_arrow_key_fills_no_other(user):
    user.open(study())

    def edit(dialog):
        select(dialog, "visit", 0, 0)
        box = editor(dialog)
        QTest.keyClicks(box, "late")
        QTest.keyClick(box, Qt.Key.Key_Down)
        assert dialog.view.currentIndex().row() == 1

    user.menu("fields_table", edit)
    assert column_of(user, "visit") == ["late", "", "", ""]


def test_a_faulty_paste_or_a_look_into_a_cell_changes_nothing(user):
    user.open(study())

    def edit(dialog):
        for name, top, text, why in (
            ("ear", 0, "both\nmiddle\n", "left, right, both"),
            ("level_db", 3, "10\n20\n", "2 by 1"),
            ("frequency_hz", 0, "4,000", "thousands"),
            ("trace", 0, "another trace\tS9\n", "keeps its name"),
        ):
            select(dialog, name, top, top)
            paste(dialog, text)
            assert why in dialog.fault.text()
        select(dialog, "subject", 0, 3)
        QTest.keyClick(editor(dialog), Qt.Key.Key_Return)
        QApplication.processEvents()
        dialog.view.selectAll()
        dialog.view.copy()
        dialog.view.paste()
        assert not dialog.cells.pending

    user.menu("fields_table", edit)
    assert user.session.history.undo_stack.next_undo is None


@pytest.mark.parametrize("hidden", [False, True])
def test_visits_are_listed_and_searched_unless_identity_is_hidden(user, hidden):
    project = project_of([ear(0, visit="baseline"), ear(1, visit="follow-up")])
    project.settings = replace(project.settings, options=Options(hide_identity=hidden))
    user.open(project)
    listed = user.window.findChild(TraceList).view.model()
    assert ("baseline" in listed.index(0).data()) != hidden
    user.session.cursor.relist(Listing("follow"))
    assert user.session.cursor.order.tolist() == ([] if hidden else [1])

    def look(dialog):
        dialog.view.selectAll()
        dialog.view.copy()

    user.menu("fields_table", look)
    for word in ("baseline", project.traces[0].fields.subject):
        assert (word in QApplication.clipboard().text()) != hidden


def test_an_unusual_stimulus_stays_a_choice(user):
    user.open(project_of([ear(0, polarity="rare/cond"), ear(1, stimulus="speech /da/")]))
    user.menu("fields", lambda dialog: dialog.choices["stimulus"].choose("speech /da/"))
    assert column_of(user, "stimulus") == ["speech /da/"] * 2
    assert column_of(user, "polarity")[0] == "rare/cond"


def test_removed_traces_come_back_with_their_marks(user):
    project = study()
    mark(project, "Examiner A", 1)
    user.open(project)
    marks = user.project.annotation("Examiner A", 1)
    user.session.cursor.go_to(1)
    user.menu("remove", "Remove")
    assert (
        user.session.cursor.order.tolist(),
        user.session.cursor.position,
        user.session.examiner.progress(),
    ) == (
        [0, 2, 3],
        2,
        (0, 3),
    )
    user.press("Ctrl+Z")
    assert (user.session.cursor.order.tolist(), user.session.cursor.position) == ([0, 1, 2, 3], 1)
    user.session.cursor.selection = [0, 1, 2, 3]
    user.menu("remove", "Remove")
    assert not user.project.included.any()

    def choose(dialog):
        dialog.table.clearSelection()
        dialog.table.selectRow(1)

    user.menu("restore", choose)
    assert (user.session.cursor.order.tolist(), user.project.annotation("Examiner A", 1)) == ([1], marks)


def test_a_renamed_subject_keeps_their_covariates(user):
    project = study(2)
    first, second = (trace.fields.subject for trace in project.traces)
    facts = (Fact(first, "", "age", "30"), Fact(second, "", "age", "60"))
    project.settings = replace(project.settings, facts=facts)
    user.open(project)

    def rename(dialog):
        dialog.new.setText(second)
        dialog.accept()
        assert "different values of age" in dialog.fault.text()
        dialog.new.setText("P7")

    user.menu("rename_subject", rename)
    assert column_of(user, "subject") == ["P7", second]
    assert user.project.settings.facts[:2] == (Fact("P7", "", "age", "30"), facts[1])
    assert subject_codes(user.project)["P7"] == subject_codes(project)[first]
    user.press("Ctrl+Z")
    assert (column_of(user, "subject"), user.project.settings.facts) == ([first, second], facts)


def test_imported_fields_can_be_undone(user):
    user.open(study(2))
    table = user.folder / "fields.csv"
    table.write_text(f"trace,visit\n{user.project.traces[1].name},week 2\n")
    user.menu("import_fields", paths=[table])
    assert column_of(user, "visit") == ["", "week 2"]
    user.press("Ctrl+Z")
    assert column_of(user, "visit") == ["", ""]


def test_a_protocol_file_is_obeyed_and_replaces_the_stored_one(user):
    user.open(study(1))
    path, plain = user.folder / "ours.toml", replace(built_in()["auto"], name="ours").to_toml()

    def load(head, *replies):
        path.write_text(head + plain, encoding="utf-8")
        user.menu("protocol", lambda dialog: dialog._load(), *replies, paths=[path])
        return user.project.settings.protocol.delay_ms, user.project.settings.protocol.inverted

    assert load("delay_ms = 0.9\ninverted = true\n") == (0.9, True)
    assert load("", "Replace") == (0.9, True)
    assert user.project.settings.library["ours"].delay_ms == 0
    assert load("delay_ms = 0\ninverted = false\n", "Replace") == (0, False)
    user.press("Ctrl+Z")
    assert user.project.settings.protocol.delay_ms == 0.9


def test_an_examiner_is_renamed_with_their_marks(user):
    project = study(1)
    mark(project, "Examiner A", 0)
    mark(project, "Examiner B", 0)
    user.open(project)
    marks = user.review

    def rename(dialog):
        dialog.new.setText("examiner b")
        dialog.accept()
        assert "another examiner" in dialog.fault.text()
        dialog.new.setText("Examiner C")

    user.menu("rename_examiner", rename)
    assert (user.project.examiners, user.session.examiner.name) == (
        ["Examiner B", "Examiner C"],
        "Examiner C",
    )
    assert user.project.annotation("Examiner C", 0) == marks
    user.press("Ctrl+Z")
    assert (user.project.examiners, user.session.examiner.name) == (
        ["Examiner A", "Examiner B"],
        "Examiner A",
    )
