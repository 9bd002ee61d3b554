import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from abrviewer.gui.common import preferences
from abrviewer.gui.shell.application import create_application
from tests.gui.user import User


@pytest.fixture(scope="session")
def application(qapp):
    gc.collect()
    gc.freeze()  # so that the collection after each test need not go through every module
    yield create_application()
    gc.unfreeze()
    gc.enable()


@pytest.fixture
def newcomer(application, qtbot, tmp_path, monkeypatch):
    """A window on a computer that has never run the program."""
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    monkeypatch.setattr(preferences, "drafts_folder", lambda: tmp_path / "drafts")
    user = User(tmp_path, monkeypatch)
    yield user
    user.leave()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def user(newcomer):
    preferences.remember("examiner", "Examiner A")
    return newcomer
