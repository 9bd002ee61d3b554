import sys
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QMenu

from abrviewer.gui.shell import top_row
from abrviewer.gui.shell.actions import ACTIONS
from abrviewer.gui.shell.keyboard import Keyboard
from abrviewer.model.waves import Landmark, Wave
from tests.samples import study

PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
CONTROL, ALT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier
# What the places of 0 to 6 type, without Shift and with it.
LAYOUTS = {
    "US": ("0123456", ")!@#$%^"),
    "German": ("0123456", '=!"§$%&'),
    "Swiss": ("0123456", '=+"*ç%&'),
    "French": ("à&é\"'(-", "0123456"),
    "Czech": ("é+ěščřž", "0123456"),
}
# The scan code and the virtual key of those places. macOS has no scan codes, and X11's keys are not used.
NATIVE_CODES = {
    "linux": [(code, 0) for code in (19, 10, 11, 12, 13, 14, 15)],
    "win32": list(zip((0x0B, 2, 3, 4, 5, 6, 7), b"0123456", strict=True)),
    "darwin": [(0, code) for code in (0x1D, 0x12, 0x13, 0x14, 0x15, 0x17, 0x16)],
}
ZOOMS = {"+": "enlarge", "=": "enlarge", "-": "shrink"}
KEPT_BY_MACOS = (
    "Ctrl+H Ctrl+M Ctrl+Space Ctrl+Tab Ctrl+Shift+Tab Ctrl+` Ctrl+, Ctrl+. Ctrl+? Ctrl+Shift+Q Ctrl+Shift+3 "
    "Ctrl+Shift+4 Ctrl+Shift+5 F11"
)


def strike(widget, character, modifiers=PLAIN, codes=(0, 0)):
    key = ord(character.upper())
    QApplication.sendEvent(widget, QKeyEvent(QEvent.Type.KeyPress, key, modifiers, *codes, 0, character))


@pytest.fixture
def bare(application, qtbot):
    """A window with nothing but the keys, and what they asked for."""
    window, asked = QMainWindow(), []
    qtbot.addWidget(window)
    keyboard = Keyboard(window, asked.append)
    keyboard.digit.connect(lambda digit, shifted: asked.append((digit, shifted)))
    return SimpleNamespace(window=window, asked=asked)


@pytest.mark.parametrize("system", NATIVE_CODES)
def test_the_top_row_selects_waves_and_tabs_and_its_signs_zoom(bare, monkeypatch, system):
    monkeypatch.setattr(top_row, "sys", SimpleNamespace(platform=system))
    for layout, (plain, shifted) in LAYOUTS.items():
        for digit, codes in enumerate(NATIVE_CODES[system]):
            bare.asked.clear()
            strike(bare.window, plain[digit], PLAIN, codes)
            strike(bare.window, shifted[digit], SHIFT, codes)
            strike(bare.window, plain[digit], CONTROL, codes)
            assert bare.asked == [
                ZOOMS.get(plain[digit], (digit, False)),
                ZOOMS.get(shifted[digit], (digit, True)),
                *([f"tab_{digit - 1}"] if digit else []),
            ], layout


def test_a_sign_acts_with_or_without_shift(bare):
    for modifiers in (PLAIN, SHIFT, Qt.KeyboardModifier.KeypadModifier):
        bare.asked.clear()
        for sign in "+=-?":
            strike(bare.window, sign, modifiers)
        assert bare.asked == ["enlarge", "enlarge", "shrink", "keys"]


def test_signs_digits_and_altgr_are_typed_into_a_field(bare, qtbot, monkeypatch):
    monkeypatch.setattr(top_row, "sys", SimpleNamespace(platform="win32"))
    field, codes = QLineEdit(), NATIVE_CODES["win32"]
    bare.window.setCentralWidget(field)
    bare.window.show()
    bare.window.activateWindow()
    field.setFocus()
    qtbot.waitUntil(field.hasFocus)
    strike(field, "-", PLAIN, codes[6])
    strike(field, "1", SHIFT, codes[1])
    strike(field, "@", CONTROL | ALT, codes[2])
    strike(field, "é", CONTROL, codes[2])
    assert (field.text(), bare.asked) == ("-1@", ["tab_1"])


def test_a_mark_whose_key_zooms_is_reached_from_the_other_landmark(user):
    user.open(study(1))
    user.focus()
    codes, cursor = NATIVE_CODES[sys.platform][1], user.session.cursor
    strike(QApplication.focusWidget(), "+", PLAIN, codes)
    assert cursor.wave is Wave.V
    strike(QApplication.focusWidget(), "1", SHIFT, codes)
    user.press("P")
    assert (cursor.wave, cursor.landmark) == (Wave.I, Landmark.PEAK)
    user.press("P")
    assert (cursor.wave, cursor.landmark) == (Wave.I, Landmark.TROUGH)


def test_no_key_is_taken_by_another_action_or_by_a_system(application):
    keys = [(QKeySequence(key).toString(), action.name) for action in ACTIONS.values() for key in action.keys]
    owners = dict(keys)
    assert len(owners) == len(keys)
    assert not owners.keys() & set(KEPT_BY_MACOS.split())
    # These two mean here what they mean in every program of a Mac.
    assert (owners["Ctrl+Q"], owners["Ctrl+W"]) == ("quit", "close")
    # Option types letters on a Mac, Ctrl with Alt is AltGr on Windows, and Meta belongs to the system.
    assert not [key for key in owners if "Alt+" in key or "Meta+" in key]
    for key, name in keys:  # a Mac laptop has no Del
        assert owners[key.replace("Del", "Backspace")] == name


def test_only_quit_and_about_leave_their_menus_on_a_mac(bare):
    bar, menus = bare.window.menuBar(), bare.window.findChildren(QMenu)
    actions = [action for holder in (bar, *menus) for action in holder.actions() if not action.isSeparator()]
    assert len(actions) > len(ACTIONS)
    assert {
        action.text(): action.menuRole() for action in actions if action.menuRole() != QAction.MenuRole.NoRole
    } == {"&Quit": QAction.MenuRole.QuitRole, "&About abrviewer": QAction.MenuRole.AboutRole}
