import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QDialog, QLineEdit

from abrviewer import cli
from abrviewer.gui.common import preferences
from abrviewer.gui.shell import display
from abrviewer.io.project import journal
from abrviewer.io.project.store import Store
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.waves import Status, Wave
from tests.gui.review.test_review import choose
from tests.samples import ear, project_of, read_csv, study, wide_text, write_wide


def test_dropped_files_are_previewed_corrected_imported_and_exported(user):
    folder = user.folder / "clinic"
    folder.mkdir()
    write_wide(folder / "good.csv", [ear(1), ear(2)])
    (folder / "bad.csv").write_text("time_ms,a\n0,1\n0.1,x\n")
    (folder / "vague.csv").write_text(
        "a,b\n" + "".join(f"{(-1) ** k * 0.3},{k % 3 / 9}\n" for k in range(300))
    )

    def correct(dialog):
        assert [row[0] for row in dialog.files.rows] == ["cannot be read", "needs an answer", "2 traces"]
        assert "bad.csv" in dialog.notes.text()
        dialog.files.selectRow(1)
        user.replies[:0] = ["25000", lambda fields: fields.lines["rate_hz"].setText("21,1")]
        dialog.answer.click()
        dialog.files.selectRow(2)
        assert dialog.units["amplitude_unit"].currentText() == "µV (inferred)"
        dialog.delay.setValue(0.8)
        dialog.traces.doubleClicked.emit(dialog.traces.model().index(0, 0))

    user.replies.append(correct)
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(folder))])
    user.window.dropEvent(
        QDropEvent(
            QPointF(),
            Qt.DropAction.CopyAction,
            data,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
    )
    user.until(lambda: user.session and user.session.project.traces)
    user.settle()
    assert [(t.name, t.fields.rate_hz, t.fields.delay_ms) for t in user.project.traces][1:3] == [
        ("b", None, 0),
        ("S01_R_80dB", 21.1, 0.8),
    ]
    user.export_csv("out.csv", lambda dialog: dialog.tables["traces"].setChecked(True))
    assert len(read_csv(user.folder / "out-waves.csv")) == 28
    assert len(read_csv(user.folder / "out-traces.csv")) == 1202
    user.menu("close", "Save as…", paths=[user.folder / "named"])
    assert len(Store.read(user.folder / "named.h5").project.traces) == 4
    assert preferences.recent_projects() == [user.folder / "named.h5"]


def test_a_wrong_unit_can_be_corrected_before_importing(user):
    path = user.folder / "a.csv"
    path.write_text(wide_text([ear(1)]))
    user.menu("import_files", lambda dialog: choose(dialog.units["amplitude_unit"], "mV"), paths=[[path]])
    assert user.project.traces[0].samples_uv == pytest.approx(1000 * ear(1).samples_uv, abs=0.01)


def test_a_bad_file_is_named_and_changes_nothing(user):
    user.open(study())
    (user.folder / "empty.csv").touch()
    user.menu("import_files", paths=[[user.folder / "empty.csv"]])
    assert "empty.csv: the file is empty" in user.messages[-1]
    assert len(user.project.traces) == 4


def test_a_second_opener_reads_and_is_told_who_holds_it(user):
    with Store.create(user.folder / "held.h5", study(), "Examiner Z"):
        user.window.start([user.folder / "held.h5"])
        assert "in use by Examiner Z" in user.window.banner.text.text()
        user.press("Return")
        assert "read-only" in user.hint
        assert user.project.examiners == []
        user.menu("save_as", paths=[user.folder / "mine.h5"])
        user.press("Return")
        assert user.project.examiners == ["Examiner A"]


def test_the_command_line_cannot_write_what_the_window_holds_but_reads_its_edits(user, capsys):
    path = user.open(study())
    user.press("Return")
    assert cli.main(["fit", str(path)]) == 1
    assert "in use by Examiner A" in capsys.readouterr().err
    assert cli.main(["export", str(path), str(user.folder / "w.csv"), "--source", "Examiner A"]) == 0
    assert len(read_csv(user.folder / "w.csv")) == 7


def test_a_damaged_project_is_offered_its_previous_save(user):
    path = user.open(study())
    user.press("Return", "Ctrl+S", "Return", "Ctrl+W")
    path.write_bytes(path.read_bytes()[:3000])
    user.menu("open", "Restore the previous save", paths=[path])
    assert "damaged" in user.messages[-1]
    assert user.session.examiner.progress() == (2, 4)


def test_an_edit_that_cannot_be_journalled_is_kept_and_announced(user, monkeypatch):
    user.open(study())

    def full(path, *_):
        raise FileError(path, "cannot be written: the disk is full")

    monkeypatch.setattr(journal, "append", full)
    user.press("5", "Del")
    assert user.review.marks[Wave.V].status is Status.ABSENT
    assert "disk is full" in user.window.banner.text.text()


def test_fitting_can_be_stopped_and_closing_meanwhile_loses_nothing(user):
    path = user.folder / "many.h5"
    Store.create(path, project_of([ear(number) for number in range(900)], fit=False)).close()
    user.window.start([path])
    user.window.status.cancel.click()
    assert not user.session.fitter.running
    assert len(user.project.outdated("auto")) > 0
    user.press("Return")
    user.menu("fit")
    user.until(lambda: user.session.fitter.done)
    user.menu("close")
    assert Store.read(path).project.examiners == ["Examiner A"]


def test_an_unexpected_error_opens_a_dialog_and_keeps_the_work(user):
    user.open(study())
    user.press("Return")
    user.window.report(ZeroDivisionError("oops"))
    assert "edits are kept" in user.messages[-1]
    assert user.session.examiner.progress() == (1, 4)


def test_every_control_of_the_example_has_a_name_and_fits_a_small_screen(user):
    def unnamed(parent):
        kinds = (QAbstractButton, QComboBox, QAbstractSpinBox, QLineEdit)
        controls = [each for kind in kinds for each in parent.findChildren(kind) if each.isVisible()]
        ours = [
            each
            for each in controls
            if not isinstance(each.parent(), QAbstractSpinBox)
            and type(each.parent()).__name__ != "QDialogButtonBox"
        ]
        return [each for each in ours if not (each.accessibleName() and each.toolTip())]

    def inspect(dialog):
        assert not unnamed(dialog)
        assert dialog.minimumSizeHint().height() <= 700
        QDialog.reject(dialog)

    user.menu("example")
    assert "simulated" in user.window.windowTitle()
    for index in range(user.window.tabs.count()):
        user.tab(user.window.tabs.tabText(index))
        assert not unnamed(user.window)
        assert user.window.minimumSizeHint().width() <= 1366
        assert user.window.minimumSizeHint().height() <= 700
    for name in (
        "protocol",
        "options",
        "fields",
        "history",
        "copy",
        "norms",
        "export_tables",
        "export_figures",
        "simulate",
        "keys",
    ):
        user.menu(name, inspect)
    user.menu("close")
    assert not list((user.folder / "drafts").iterdir())


def test_a_missing_library_names_its_package(monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", ":99")
    monkeypatch.setattr(display, "_loads", lambda library: "icccm" not in library)
    with pytest.raises(AbrError, match=r"apt install libxcb-icccm4\n"):
        display.check_display()
