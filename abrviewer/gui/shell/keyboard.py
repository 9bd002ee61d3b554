"""Menus and keys, built from the table of actions. Keys work wherever the focus is, except while typing."""

from collections.abc import Callable
from functools import partial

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
from abrviewer.gui.shell.top_row import control_digit_action, sign_action, wave_digit

# Without a role, Qt guesses one from the text, and macOS would take "Options…" out of its menu.
_MENU_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}
_NOT_REPEATED = ("accept", "accept_all")  # a key left down must not accept a study unseen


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
            menu.menuAction().setMenuRole(QAction.MenuRole.NoRole)
            menu.setToolTipsVisible(True)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                    continue
                action = self.actions[entry.name] = menu.addAction(entry.text)
                action.setCheckable(entry.checkable)
                action.setToolTip(entry.tip)
                action.setMenuRole(_MENU_ROLES.get(entry.name, QAction.MenuRole.NoRole))
                action.setAutoRepeat(entry.name not in _NOT_REPEATED)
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
        response = self._response_to(event)
        if response is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            response()
        return True

    def _response_to(self, event: QKeyEvent) -> Callable[[], None] | None:
        """For the keys that Qt's shortcuts cannot follow from one layout to another, and for Esc."""
        if event.key() == Qt.Key.Key_Escape:
            return self.escaped.emit
        if name := control_digit_action(event):
            return self.actions[name].trigger
        if self._typing:
            return None
        if name := sign_action(event):
            return self.actions[name].trigger
        if (digit := wave_digit(event)) is not None:
            shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            return partial(self.digit.emit, digit, shifted)
        return None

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
