from msgspec.structs import replace

from abrviewer.io.project.store import Store
from abrviewer.model.edits import SetSettings
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, study


def test_a_merge_is_previewed_settled_undone_and_redone(user):
    ours = study()
    theirs = ours.copy()
    mark(ours, "A", 0, {Wave.V: placed(5.2)})
    mark(theirs, "A", 0, {Wave.V: placed(5.9)})
    protocol = replace(theirs.settings.protocol, delay_ms=0.9)
    theirs.apply(theirs.draft("A", "Delay", [SetSettings(protocol=protocol)]))
    theirs.add_traces([ear(9)])
    Store.create(user.folder / "copy.h5", theirs).close()
    path = user.open(ours)

    def state():
        in_window, on_disk = (
            (len(project.traces), project.annotation("A", 0).marks[Wave.V].peak_ms)
            for project in (user.project, Store.read(path).project)
        )
        assert in_window == on_disk
        return in_window

    def choose(dialog):
        assert "delay_ms changes from 0 to 0.9" in dialog.changes.toPlainText()
        dialog.version.activated.emit(1)
        assert dialog.conflicts.rows[0][1:] == ("4.30 ms (placed) [this project's]", "5.00 ms (placed)")

    user.menu("merge", lambda dialog: dialog.reject(), paths=[[user.folder / "copy.h5"]])
    assert state() == (4, 5.2)
    user.menu("merge", choose, paths=[[user.folder / "copy.h5"]])
    assert state() == (5, 4.3)
    user.session.cursor.go_to(4)
    user.menu("undo")
    assert state() == (4, 5.2)
    for index in range(user.window.tabs.count()):
        user.tab(user.window.tabs.tabText(index))
    user.menu("redo")
    assert state() == (5, 4.3)
    assert {entry.action for entry in user.project.log} >= {"Undo: Merge copy.h5", "Redo: Merge copy.h5"}
