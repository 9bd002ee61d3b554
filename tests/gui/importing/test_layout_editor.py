import pytest

from abrviewer.gui.importing.remembered_layouts import remembered_layouts
from abrviewer.io.importing.saved_layouts import read_layout
from abrviewer.io.readers.tables.layout import Orientation
from tests.io.importing.test_identity import eclipse, shown
from tests.io.importing.test_saved_layouts import odd_table, plain_table, wave_uv


def pick(choice, value):
    choice.setCurrentIndex([each for _, each in choice.items].index(value))


def select(table, row, column):
    table.view.setCurrentIndex(table.cells.index(row, column))


def in_editor(user, describe):
    def reply(dialog):
        user.replies.insert(0, describe)
        dialog.edit_layout.click()

    return reply


def describe_odd_table(editor):
    table = editor.table
    assert not editor.confirm.isEnabled()
    pick(table.orientation, Orientation.ROWS)
    select(table, 2, 2)
    table.start.click()
    for column, role in enumerate(("level_db", "ear")):
        select(table, 1, column)
        pick(table.column_role, role)
    pick(table.amplitude_unit, "nV")
    table.rate.setValue(20000)
    pick(editor.names.meanings[-2], "subject")
    assert editor.preview.chart.figures[0].layers[0].y == pytest.approx(0.8 * wave_uv(), abs=1e-5)


def test_a_described_table_serves_its_folder_and_is_recognised_until_forgotten(user):
    odd_table(user.folder / "in/K1/a.txt")
    odd_table(user.folder / "in/K2/a.txt", 5.8)

    def describe_and_save(editor):
        describe_odd_table(editor)
        editor.save.click()

    saved = user.folder / "clinic.json"
    user.menu("import_folder", in_editor(user, describe_and_save), paths=[user.folder / "in", saved])
    assert shown(user.project, "subject") == ["K1", "K1", "K2", "K2"]
    assert remembered_layouts() == [read_layout(saved)]

    later, notes = odd_table(user.folder / "K3/b.txt", 6, patient="Another"), []
    user.menu("import_files", lambda dialog: notes.append(dialog.notes.text()), paths=[[later]])
    assert "Read by your layout" in notes[0]
    assert shown(user.project, "subject")[4:] == ["K3", "K3"]
    assert shown(user.project, "level_db") == [80, 60] * 3

    def forget(dialog):
        in_editor(user, lambda editor: editor.drop.click())(dialog)
        assert not dialog.confirm.isEnabled()
        dialog.reject()

    user.menu("import_files", forget, paths=[[later]])
    assert remembered_layouts() == []


def test_a_table_that_was_read_can_be_described_otherwise(user):
    path = plain_table(user.folder / "a.csv")
    user.menu(
        "import_files", in_editor(user, lambda editor: editor.table.first_time.setValue(-2)), paths=[[path]]
    )
    assert user.project.traces[0].start_ms == -2


def test_names_serve_an_instruments_files_and_the_preview_shows_visits(user):
    def describe(editor):
        assert editor.table is None
        editor.names.pattern.setText("{subject}")

    def reply(dialog):
        assert "visit 1" in dialog.traces.rows[0]
        in_editor(user, describe)(dialog)

    path = eclipse(user.folder, "2031-02-01", 91)
    user.menu("import_files", reply, paths=[[path]])
    assert shown(user.project, "subject") == [path.stem]


@pytest.mark.parametrize(("answer", "protocol"), [("Use rodent", "rodent"), ("Keep the protocol", "auto")])
def test_mice_in_a_table_prompt_a_question(user, answer, protocol):
    user.menu("import_files", lambda _: None, answer, paths=[[plain_table(user.folder / "a.csv", 2, 3)]])
    assert user.project.settings.protocol.name == protocol
