"""What a key of the top row means, whatever the keyboard's layout and the system.

Digits go by their place, since Shift+1 is "!" on one layout and "1" on another. A sign that is the key of an
action goes by what it types, and wins: "-" is on the French 6, and "+" on the Czech and the Swiss 1.
"""

import sys

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from abrviewer.gui.shell.actions import ACTIONS

# The native codes of the places of 0 to 6.
_MACOS_VIRTUAL_KEYS = (29, 18, 19, 20, 21, 23, 22)
_WINDOWS_SCAN_CODES = (11, 2, 3, 4, 5, 6, 7)
_XKB_KEY_CODES = (19, 10, 11, 12, 13, 14, 15)  # X11 and Wayland

_ACTION_OF_KEY = {key: action.name for action in ACTIONS.values() for key in action.keys}
_ACTION_OF_SIGN = {
    ord(key): name for key, name in _ACTION_OF_KEY.items() if len(key) == 1 and not key.isalnum()
}
_CONTROL = Qt.KeyboardModifier.ControlModifier
_COMMAND_MODIFIERS = _CONTROL | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier


def sign_action(event: QKeyEvent) -> str | None:
    """The action of a sign such as "+", with or without the Shift that it took to type it."""
    if event.modifiers() & _COMMAND_MODIFIERS:
        return None
    return _ACTION_OF_SIGN.get(event.key())


def control_digit_action(event: QKeyEvent) -> str | None:
    """The action of Ctrl with a digit. Windows reports AltGr as Ctrl with Alt, which is left to type."""
    digit = _digit(event)
    if digit is None or event.modifiers() & _COMMAND_MODIFIERS != _CONTROL:
        return None
    return _ACTION_OF_KEY.get(f"Ctrl+{digit}")


def wave_digit(event: QKeyEvent) -> int | None:
    if event.modifiers() & _COMMAND_MODIFIERS:
        return None
    return _digit(event)


def _digit(event: QKeyEvent) -> int | None:
    if sys.platform == "darwin":
        code, places = event.nativeVirtualKey(), _MACOS_VIRTUAL_KEYS
    elif sys.platform == "win32":
        code, places = event.nativeScanCode(), _WINDOWS_SCAN_CODES
    else:
        code, places = event.nativeScanCode(), _XKB_KEY_CODES
    if code in places:
        return places.index(code)
    if Qt.Key.Key_0 <= event.key() <= Qt.Key.Key_6:  # on the number pad
        return event.key() - Qt.Key.Key_0
    return None
