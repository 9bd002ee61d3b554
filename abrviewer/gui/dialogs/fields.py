"""The fields of one trace or of many. Only what is touched is changed."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QCompleter, QLineEdit, QWidget

from abrviewer.gui.common.widgets import Choice, check, line
from abrviewer.gui.dialogs.form import Form
from abrviewer.io.limits import MAX_TEXT_LENGTH
from abrviewer.io.side_tables.fields import (
    CHOICES,
    IDENTIFYING,
    LEVEL_REFERENCES,
    SWITCHES,
    FieldRules,
    Value,
    as_text,
)
from abrviewer.io.side_tables.fields import TITLES as ALL_TITLES
from abrviewer.model.trace import Fields

TITLES = {name: title for name, title in ALL_TITLES.items() if name not in (*SWITCHES, "sweep_count")}
UNKNOWN, _VARIOUS = "(unknown)", "(various)"
_SWITCHES = {"inverted": "Recorded upside down", "excluded": "Exclude from review, statistics and exports"}


class FieldsDialog(Form[dict[str, Any]]):
    def __init__(
        self,
        parent: QWidget,
        fields: Sequence[Fields],
        hide_identity: bool = False,
        rules: FieldRules | None = None,
    ) -> None:
        super().__init__(
            parent, "Fields of 1 trace" if len(fields) == 1 else f"Fields of {len(fields)} traces"
        )
        self._rules = rules or FieldRules(fields)
        self.lines: dict[str, QLineEdit] = {}
        self.choices: dict[str, Choice] = {}
        self.switches: dict[str, QCheckBox] = {}
        self._touched: set[str] = set()
        for name, title in TITLES.items():
            if not (hide_identity and name in IDENTIFYING):
                make = self._choice if name in CHOICES else self._line
                self.form.addRow(title, make(name, {getattr(each, name) for each in fields}))
        for name, title in _SWITCHES.items():
            first, *others = {getattr(each, name) for each in fields}
            self.switches[name] = check(title, checked=first)
            if others:
                self.switches[name].setCheckState(Qt.CheckState.PartiallyChecked)
            self.form.addRow("", self.switches[name])

    def values(self) -> dict[str, Any]:
        ticked = {
            name: box.isChecked()
            for name, box in self.switches.items()
            if box.checkState() != Qt.CheckState.PartiallyChecked
        }
        chosen = {name: box.value for name, box in self.choices.items() if box.value is not None}
        typed = {name: self._rules.value(name, self.lines[name].text()) for name in self._touched}
        return ticked | chosen | typed

    def _choice(self, name: str, present: set[Value]) -> Choice:
        """A value of None leaves the traces as they are."""
        items: list[tuple[str, str | None]] = [
            (each or UNKNOWN, each) for each in ("", *self._rules.choices[name])
        ]
        first, *others = present
        if others or first not in ("", *self._rules.choices[name]):
            items.insert(0, (_VARIOUS if others else as_text(first), None))
        box = self.choices[name] = Choice(TITLES[name], items)
        box.choose(None if others else first)
        return box

    def _line(self, name: str, present: set[Value]) -> QLineEdit:
        first, *others = present
        usual = LEVEL_REFERENCES if name == "level_reference" else ()
        hint = _VARIOUS if others else ", ".join(usual)
        box = self.lines[name] = line(TITLES[name], "" if others else as_text(first), hint=hint)
        box.setMaxLength(MAX_TEXT_LENGTH)
        box.setCompleter(QCompleter(list(usual), box))
        box.textChanged.connect(lambda _: self._touched.add(name))
        return box
