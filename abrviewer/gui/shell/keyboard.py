"""Menus and keys, built from the table of actions. Keys work wherever the focus is, except while typing."""

import sys
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QLineEdit,
    QMainWindow,
    QMenu,
    QPlainTextEdit,
    QWidget,
)

from abrviewer.gui.shell.actions import ACTIONS, MENUS

# The digits 0 to 6 of the top row, by position: Shift+1 is "!" on one layout and "1" on another.
_POSITIONS = {"darwin": (29, 18, 19, 20, 21, 23, 22), "win32": (11, 2, 3, 4, 5, 6, 7)}
_X11_POSITIONS = (19, 10, 11, 12, 13, 14, 15)
_COMMAND = (
    Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
)


class Keyboard(QObject):
    digit = Signal(int, bool)  # and whether Shift was down
    escaped = Signal()

    def __init__(self, window: QMainWindow, perform: Callable[[str], None]) -> None:
        super().__init__(window)
        self.actions: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        self._window, self._typing = window, False
        for title, entries in MENUS.items():
            menu = self.menus[title] = window.menuBar().addMenu(title)
            menu.setToolTipsVisible(True)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                    continue
                action = self.actions[entry.name] = menu.addAction(entry.text)
                action.setCheckable(entry.checkable)
                action.setToolTip(entry.tip)
                action.setAutoRepeat(entry.name != "accept")  # a key left down must not accept a study unseen
                action.triggered.connect(lambda _=False, name=entry.name: perform(name))
        self._bind()
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in (QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride):
            return False
        assert isinstance(event, QKeyEvent)
        digit = None if self._typing else _digit(event)
        if digit is None and event.key() != Qt.Key.Key_Escape:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            if digit is None:
                self.escaped.emit()
            else:
                self.digit.emit(digit, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        return True

    def _follow_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is None or new.window() is not self._window:
            return
        new.installEventFilter(self)
        typing = isinstance(new, QLineEdit | QPlainTextEdit | QAbstractSpinBox)
        if typing != self._typing:
            self._typing = typing
            self._bind()

    def _bind(self) -> None:
        for name, action in self.actions.items():
            keys = [key for key in ACTIONS[name].keys if not self._typing or key.startswith("Ctrl+")]
            action.setShortcuts([QKeySequence(key) for key in keys])


def _digit(event: QKeyEvent) -> int | None:
    if event.modifiers() & _COMMAND:
        return None
    code = event.nativeVirtualKey() if sys.platform == "darwin" else event.nativeScanCode()
    positions = _POSITIONS.get(sys.platform, _X11_POSITIONS)
    if code in positions:
        return positions.index(code)
    return event.key() - Qt.Key.Key_0 if Qt.Key.Key_0 <= event.key() <= Qt.Key.Key_6 else None
