"""Works the window with real key and mouse events, and answers its dialogs."""

import time
import traceback

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMessageBox

from abrviewer.gui.common.jobs import JobDialog
from abrviewer.gui.common.table_files import POINT_CSV
from abrviewer.gui.shell.window import MainWindow
from abrviewer.io.project.store import Store

LEFT, NO_BUTTON, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.messages, self.replies, self.paths, self.faults = [], [], [], []
        for name in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(self.paths.pop(0)), ""))
        monkeypatch.setattr(
            QFileDialog, "getOpenFileNames", lambda *_: ([str(p) for p in self.paths.pop(0)], "")
        )
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(self.paths.pop(0)))
        self._watch = QTimer(interval=5)
        self._watch.timeout.connect(self._reply)
        self._watch.start()
        self._busy = set()
        self.launch()

    def launch(self):
        self.window = MainWindow()
        self.window.resize(1366, 740)
        self.window.showNormal()
        self.focus()
        # Qt remembers the last simulated key's modifiers, so an earlier test's Shift extends selections.
        QTest.keyRelease(self.window, Qt.Key.Key_Shift)
        assert QApplication.keyboardModifiers() == PLAIN

    def focus(self):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)

    def quit(self):
        assert self.window.close()
        self.window.deleteLater()

    def leave(self):
        unanswered, self.replies = self.replies, ["Discard it"]
        self.quit()
        self._watch.stop()
        assert not self.faults, "\n".join(self.faults)
        assert not unanswered
        assert QApplication.mouseButtons() == NO_BUTTON, "the next test's fits would wait for the drag to end"

    @property
    def session(self):
        return self.window.documents.session

    @property
    def project(self):
        return self.session.project

    @property
    def space(self):
        return self.window.tabs.workspace

    @property
    def hint(self):
        return self.window.status.hint.text()

    @property
    def review(self):
        return self.session.reviews.annotation(self.session.cursor.position)

    @property
    def result(self):
        return self.session.reviews.result(self.session.cursor.position)

    def open(self, project, name="study.h5"):
        Store.create(self.folder / name, project).close()
        self.window.start([self.folder / name])
        self.settle()
        return self.folder / name

    def settle(self):
        self.until(lambda: not self.session.fitter.running and getattr(self.space, "settled", True))

    def until(self, done):
        deadline = time.monotonic() + 120
        QApplication.processEvents()
        while not done():
            assert time.monotonic() < deadline
            QApplication.processEvents()
            time.sleep(0.002)
        QApplication.processEvents()

    def press(self, *keys):
        for key in keys:
            self.focus()
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers()
            )
            QApplication.processEvents()

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def menu(self, name, *replies, paths=()):
        """A reply is a button's text, what to type, or a function that fills a dialog in."""
        self.replies += replies
        self.paths += paths
        action = self.window.keyboard.actions[name]
        assert action.isEnabled()
        action.trigger()
        QApplication.processEvents()

    def export_csv(self, name, fill=lambda _: None):
        """File > Export tables, where `fill` makes the dialog's other choices."""

        def reply(dialog):
            dialog.format.choose(POINT_CSV)
            fill(dialog)

        self.menu("export_tables", reply, paths=[self.folder / name])

    def export_plot(self, name, fill=lambda _: None):
        """File > Export this plot, in the format that `name` ends in."""
        path = self.folder / name

        def reply(dialog):
            dialog.format.choose(path.suffix)
            fill(dialog)

        self.menu("export_figure", reply, paths=[path])
        return path

    def key_of(self, workspace):
        tabs = self.window.tabs
        return f"Ctrl+{[tabs.tabText(index) for index in range(tabs.count())].index(workspace) + 1}"

    def tab(self, workspace):
        self.press(self.key_of(workspace))
        if self.space is None:
            self.press("Space")
        self.settle()
        return self.space

    def pixel(self, canvas, item, x, y):
        return canvas.mapFromScene(item.getViewBox().mapViewToScene(QPointF(x, y)))

    def grip(self, canvas, item, x=None):
        """A point on a handle."""
        middle = item.mapToParent(item.boundingRect().center())
        return self.pixel(canvas, item, middle.x() if x is None else x, middle.y())

    def mouse(self, canvas, kind, point, held=False, modifier=PLAIN):
        button = NO_BUTTON if kind == QEvent.Type.MouseMove else LEFT
        view = canvas.viewport()
        event = QMouseEvent(
            kind,
            QPointF(point),
            QPointF(view.mapToGlobal(point)),
            button,
            LEFT if held else NO_BUTTON,
            modifier,
        )
        QApplication.sendEvent(view, event)
        QApplication.processEvents()

    def click(self, canvas, point):
        self.mouse(canvas, QEvent.Type.MouseMove, point)
        self.mouse(canvas, QEvent.Type.MouseButtonPress, point, held=True)
        self.mouse(canvas, QEvent.Type.MouseButtonRelease, point)

    def drag(self, canvas, item, by_x=0.0, by_y=0.0, *, x=None, modifier=PLAIN, midway=lambda: None):
        """By so many ms and µV. `midway` is called before the button is released."""
        start = self.grip(canvas, item, x)
        way = self.pixel(canvas, item, by_x, by_y) - self.pixel(canvas, item, 0, 0)
        self.mouse(canvas, QEvent.Type.MouseMove, start)
        self.mouse(canvas, QEvent.Type.MouseButtonPress, start, held=True)
        for step in range(1, 5):
            self.mouse(
                canvas,
                QEvent.Type.MouseMove,
                start + QPoint(way.x() * step // 4, way.y() * step // 4),
                True,
                modifier,
            )
        midway()
        self.mouse(canvas, QEvent.Type.MouseButtonRelease, start + way, modifier=modifier)

    def _reply(self):
        dialog = QApplication.activeModalWidget()
        if dialog is not None and not isinstance(dialog, JobDialog) and dialog not in self._busy:
            self._busy.add(dialog)
            QTimer.singleShot(0, lambda: self._answer(dialog))

    def _answer(self, dialog):
        try:
            if isinstance(dialog, QMessageBox):
                self.messages.append(dialog.text())
                texts = {button.text(): button for button in dialog.buttons()}
                asks = dialog.icon() == QMessageBox.Icon.Question
                texts[self.replies.pop(0)].click() if asks else dialog.accept()
            elif isinstance(dialog, QInputDialog):
                dialog.setTextValue(self.replies.pop(0))
                dialog.accept()
            else:
                self.replies.pop(0)(dialog)
                if dialog.isVisible():
                    dialog.accept()
                assert not dialog.isVisible(), dialog.fault.text()
        except Exception:
            self.faults.append(f"{dialog.windowTitle()} {self.messages[-1:]}\n{traceback.format_exc()}")
            dialog.reject()
