"""The fields of one trace or of many. Only what is touched is changed."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QWidget

from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.widgets import check, line
from abrviewer.io.limits import MAX_TEXT_LENGTH
from abrviewer.io.readers.header import number_in
from abrviewer.io.readers.naming import ear_named
from abrviewer.model.protocol import MAX_DELAY_MS
from abrviewer.model.trace import Fields

TITLES = {
    "subject": "Subject",
    "ear": "Ear",
    "stimulus": "Stimulus",
    "frequency_hz": "Frequency (Hz)",
    "level_db": "Level (dB)",
    "level_reference": "dB reference",
    "rate_hz": "Rate (per s)",
    "masker": "Masker",
    "channel": "Channel",
    "polarity": "Stimulus polarity",
    "delay_ms": "Own delay (ms)",
}
_USUAL = {
    "ear": ("left", "right", "both"),
    "stimulus": ("click", "tone", "chirp"),
    "level_reference": ("nHL", "SPL", "peSPL", "SL"),
}
_RANGES = {
    "frequency_hz": (1, 1e6),
    "level_db": (-100, 200),
    "rate_hz": (0.01, 1e4),
    "delay_ms": (-MAX_DELAY_MS, MAX_DELAY_MS),
}
_SWITCHES = {"inverted": "Recorded upside down", "excluded": "Exclude from review, statistics and exports"}


class FieldsDialog(Form[dict[str, Any]]):
    def __init__(self, parent: QWidget, fields: Sequence[Fields], hide_subject: bool = False) -> None:
        super().__init__(parent, f"Fields of {len(fields)} trace{'s' * (len(fields) > 1)}")
        self.lines, self.switches = {}, {}
        self._touched: set[str] = set()
        for name, title in list(TITLES.items())[hide_subject:]:
            first, *others = {getattr(each, name) for each in fields}
            text = "" if others or first is None else first if isinstance(first, str) else f"{first:g}"
            box = self.lines[name] = line(
                title, text, hint="(various)" if others else ", ".join(_USUAL.get(name, ()))
            )
            box.setMaxLength(MAX_TEXT_LENGTH)
            box.setCompleter(QCompleter(list(_USUAL.get(name, ())), box))
            box.textChanged.connect(lambda _, name=name: self._touched.add(name))
            self.form.addRow(title, box)
        for name, title in _SWITCHES.items():
            first, *others = {getattr(each, name) for each in fields}
            self.switches[name] = check(title, checked=first)
            if others:
                self.switches[name].setCheckState(Qt.CheckState.PartiallyChecked)
            self.form.addRow("", self.switches[name])

    def values(self) -> dict[str, Any]:
        decided = (
            each for each in self.switches.items() if each[1].checkState() != Qt.CheckState.PartiallyChecked
        )
        return {name: box.isChecked() for name, box in decided} | {
            name: self._value(name) for name in self._touched
        }

    def _value(self, name: str) -> object:
        text = self.lines[name].text().strip()
        if name == "ear" and text and not ear_named(text):
            raise ValueError("The ear is left, right or both.")
        if name not in _RANGES:
            return ear_named(text) if name == "ear" else text
        if not text:
            return 0.0 if name == "delay_ms" else None
        value, (low, high) = number_in(text), _RANGES[name]
        if value is None or " " in text or not low <= value <= high:
            raise ValueError(f"{TITLES[name]} must be a number from {low:g} to {high:g}.")
        return value
