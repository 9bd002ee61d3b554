import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QDir, QSettings, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QListWidget, QMenu

from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.common.jobs import JobDialog
from abrviewer.io.project.store import Store
from tests.samples import ear, study, write_wide


class Share:
    """A folder in which the system fails, or else hangs until the test is over."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.asked, self.error, self.over = folder / "share", [], None, threading.Event()
        for name in ("stat", "lstat"):
            monkeypatch.setattr(os, name, self._guarded(getattr(os, name)))

    def _guarded(self, call):
        def guarded(path, **options):
            if str(path).startswith(str(self.folder)):
                self.asked.append(path)
                if self.error is None:
                    assert threading.current_thread() is not threading.main_thread(), "the window would hang"
                    self.over.wait()
                raise OSError(self.error or errno.ETIMEDOUT, "refused", str(path))
            return call(path, **options)

        return guarded


@pytest.fixture
def share(user, monkeypatch):
    made = Share(user.folder, monkeypatch)
    yield made
    made.over.set()


def restart(user):
    user.quit()
    user.launch()


def listed(user):
    lists = user.window.centralWidget().findChildren(QListWidget)
    return [each.item(row).text().split()[0] for each in lists for row in range(each.count())]


def test_starting_listing_and_quitting_never_ask_about_a_recent_project(user, share):
    preferences.remember_project(share.folder / "away.h5")
    preferences.remember("folder", str(share.folder))
    restart(user)
    assert listed(user) == ["away"]
    (menu,) = (each for each in user.window.findChildren(QMenu) if each.title() == "Open &recent")
    menu.aboutToShow.emit()
    assert [action.text() for action in menu.actions()] == [str(share.folder / "away.h5")]
    user.open(study())
    restart(user)
    assert listed(user) == ["study", "away"]
    assert share.asked == []


def test_the_wait_for_a_silent_share_can_be_cancelled(user, share):
    def cancel():
        if isinstance(dialog := QApplication.activeModalWidget(), JobDialog):
            dialog.reject()

    timer = QTimer(interval=5)
    timer.timeout.connect(cancel)
    timer.start()
    user.window.start([share.folder / "away.h5"])
    timer.stop()
    assert share.asked
    assert (user.session, user.messages) == (None, [])


def test_an_abandoned_question_does_not_keep_the_program_from_ending():
    script = "import threading, abrviewer.io.reaching as r; r.ask_aside(threading.Event().wait)"
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0


def test_a_denied_project_is_named_and_stays_among_the_recent(user, share):
    share.error = errno.EACCES
    preferences.remember_project(share.folder / "away.h5")
    user.window.start([share.folder / "away.h5"])
    assert "away.h5: cannot be reached: permission is denied" in user.messages[-1]
    assert preferences.recent_projects() == [share.folder / "away.h5"]


def test_a_deleted_project_leaves_the_list_and_one_on_an_unplugged_drive_stays(user):
    paths = [user.folder / "deleted.h5", user.folder / "drive" / "unplugged.h5"]
    for path in paths:
        preferences.remember_project(path)
    restart(user)
    for path in paths:
        user.window.start([path])
        assert user.messages[-1].startswith(str(path))
    assert listed(user) == ["unplugged"]


def test_a_file_dialog_starts_at_home_if_the_last_folder_does_not_answer(user, share, monkeypatch):
    starts = []
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *given: starts.append(given[2]) or ("", ""))
    for folder, patience_s in ((user.folder, 120), (share.folder, 0.01)):
        monkeypatch.setattr(prompts, "_FOLDER_PATIENCE_S", patience_s)
        preferences.remember("folder", str(folder))
        user.menu("open")
    assert [Path(start) for start in starts] == [user.folder, Path(QDir.homePath())]


@pytest.mark.parametrize("value", ["auto", "a, b", r"a\0b", r"@ByteArray(\xff\0)", r"@Variant(\0\0\0\x7f)"])
def test_damaged_settings_stop_neither_the_start_nor_an_import(user, value):
    user.quit()
    settings = QSettings()
    settings.sync()
    keys = ("recent", "folder", "theme", "examiner", "table_layouts", r"layout\window", r"overview\count")
    lines = ["[General]", *(f"{key}={value}" for key in keys), "[unfinished", "\xff\xfe"]
    Path(settings.fileName()).write_bytes("\n".join(lines).encode("latin-1"))
    settings.sync()
    assert "theme" in settings.allKeys()
    user.launch()
    user.menu("import_files", lambda _: None, paths=[[write_wide(user.folder / "a.csv", [ear(1)])]])
    assert (len(user.project.traces), user.session.examiner.name, user.messages) == (1, "", [])


def test_work_outlives_a_share_that_vanishes(user, monkeypatch):
    (user.folder / "share").mkdir()
    user.open(study(), "share/study.h5")
    Share(user.folder, monkeypatch).error = errno.ESTALE
    user.press("Return")
    assert "only in memory" in user.window.banner.text.text()
    user.menu("save")
    assert "share cannot be reached" in user.messages[-1]
    user.menu("close", "Save as…", paths=[user.folder / "rescued.h5"])
    assert user.session is None
    assert Store.read(user.folder / "rescued.h5").project.examiners == ["Examiner A"]


def test_an_uncaught_error_of_the_file_system_is_a_plain_message(user):
    user.window.report(OSError(errno.ENOSPC, "No space left on device", "plot.png"))
    assert user.messages == ["plot.png: the disk is full"]
