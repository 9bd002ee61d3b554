import subprocess
import sys
from pathlib import Path

from PySide6.QtWidgets import QDialog

from abrviewer.gui.shell import application as setting_up
from abrviewer.gui.shell.file_requests import FileRequests
from abrviewer.io.project.store import Store
from tests.samples import study

# In a process of its own, since only the program's own QApplication takes these events.
FROM_FINDER = """
import sys
from pathlib import Path
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QFileOpenEvent
from abrviewer.gui.shell.application import create_application
from abrviewer.gui.shell.launch import launch

folder = Path(sys.argv[1])
QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
application, names = create_application(), ["early", "late"]

def ask():
    application.sendEvent(application, QFileOpenEvent(str(folder / f"{names[0]}.h5")))

def look():
    for window in application.topLevelWidgets():
        if names and window.windowTitle().startswith(names[0]):
            print(window.documents.session.store.path.name)
            names.pop(0)
            ask() if names else window.close()

ask()
timer = QTimer(interval=10, timeout=look)
timer.start()
sys.exit(launch([], demo=False, self_test=False))
"""


def test_finder_opens_a_project_before_the_window_is_up_and_after(tmp_path):
    for name in ("early", "late"):
        Store.create(tmp_path / f"{name}.h5", study(1)).close()
    done = subprocess.run(
        [sys.executable, "-c", FROM_FINDER, tmp_path],
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout.split()) == (0, ["early.h5", "late.h5"]), done.stderr


def test_requests_wait_for_a_dialog_and_arrive_together(application, qtbot):
    requests, opened, dialog = FileRequests(), [], QDialog()
    qtbot.addWidget(dialog)
    requests.deliver_to(opened.append)
    dialog.setModal(True)
    dialog.show()
    for name in ("a.csv", "b.csv", "a.csv"):
        requests.add(Path(name))
    qtbot.waitSignal(requests._timer.timeout).wait()
    assert opened == []
    dialog.accept()
    qtbot.waitUntil(lambda: bool(opened))
    assert opened == [[Path("a.csv"), Path("b.csv")]]


def test_on_a_mac_qt_is_told_the_files_of_the_command_line_but_no_options(monkeypatch):
    monkeypatch.setattr(sys, "orig_argv", ["python", "/venv/bin/abrviewer", "--demo", "a.csv"])
    monkeypatch.setattr(sys, "platform", "darwin")
    assert setting_up._arguments_for_qt() == ["abrviewer", "/venv/bin/abrviewer", "a.csv"]
