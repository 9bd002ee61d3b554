"""Starting the application."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from abrviewer.gui.shell.display import check_display


def launch(paths: Sequence[Path], demo: bool, self_test: bool) -> int:
    check_display()
    from PySide6.QtCore import QTimer

    from abrviewer.gui.shell.application import create_application, file_requests
    from abrviewer.gui.shell.window import MainWindow

    application = create_application()
    if self_test:
        from abrviewer.gui.shell.self_test import run_self_test

        return run_self_test(application)
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.report(error)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the journal holds every finished edit
    window.show()
    QTimer.singleShot(0, lambda: window.start(paths, demo))
    file_requests().deliver_to(window.start)
    return int(application.exec())
