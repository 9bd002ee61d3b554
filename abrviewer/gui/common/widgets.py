"""Small controls, each made with its tooltip and accessible name. Users' text is never taken as markup."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QWidget,
)

from abrviewer.gui.common import preferences


def describe(widget: QWidget, name: str, tip: str = "") -> None:
    widget.setAccessibleName(name)
    widget.setToolTip(as_tip(tip or name))


def as_tip(text: str) -> str:
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>"


def label(
    text: str = "", *, wrap: bool = False, bold: bool = False, colour: str = "", grow: int = 0
) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    font = made.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() + grow)
    made.setFont(font)
    if colour:
        palette = made.palette()
        palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
        made.setPalette(palette)
    return made


def yielding(widget: QLabel) -> QLabel:
    """A long text is cut off instead of widening the window."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def button(text: str, tip: str, clicked: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    describe(made, text, tip)
    made.setAutoDefault(False)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.clicked.connect(lambda _checked=False: clicked())
    return made


def check(text: str, tip: str = "", checked: bool = False) -> QCheckBox:
    made = QCheckBox(text.replace("&", "&&"))
    describe(made, text, tip)
    made.setChecked(checked)
    return made


def line(name: str, text: str = "", tip: str = "", hint: str = "") -> QLineEdit:
    made = QLineEdit(text)
    describe(made, name, tip)
    made.setPlaceholderText(hint)
    return made


def number(
    name: str, low: float, high: float, value: float = 0, unit: str = "", decimals: int = 2
) -> QDoubleSpinBox:
    made = QDoubleSpinBox()
    describe(made, name)
    made.setDecimals(decimals)
    made.setRange(low, high)
    made.setSingleStep(5 * 10.0**-decimals if decimals else 1)
    made.setSuffix(unit and f" {unit}")
    made.setValue(value)
    made.setKeyboardTracking(False)
    return made


class Choice(QComboBox):
    """Holds Python values as they are. Qt would turn tuples into lists and enums into numbers."""

    def __init__(self, name: str, items: Iterable[tuple[str, Any]] = (), tip: str = "") -> None:
        super().__init__()
        describe(self, name, tip)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(9)
        self.setMaxVisibleItems(20)
        self.items: list[tuple[str, Any]] = []
        self.offer(items)

    @property
    def value(self) -> Any:
        return self.items[self.currentIndex()][1] if self.currentIndex() >= 0 else None

    def offer(self, items: Iterable[tuple[str, Any]]) -> None:
        """Keeps the present choice if it is still on offer."""
        had_items, before, items = bool(self.items), self.value, list(items)
        if items == self.items:
            return
        with QSignalBlocker(self):
            self.clear()
            self.items = items
            self.addItems([text for text, _ in items])
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 600))
        if had_items:
            self.choose(before)

    def choose(self, value: Any) -> None:
        """Without telling anyone."""
        values = [each for _, each in self.items]
        with QSignalBlocker(self):
            self.setCurrentIndex(values.index(value) if value in values else self.currentIndex())

    def on_change(self, call: Callable[[], object]) -> None:
        self.currentIndexChanged.connect(lambda _: call())


Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*parts: Part, margin: int = 0) -> QBoxLayout:
    """A pair gives a part its stretch, and None is empty space."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin)


def column(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin)


def holding(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


def splitter(key: str, *panes: tuple[QWidget, int]) -> QSplitter:
    """Panes with their first widths. The widest takes the room that is left, and the layout is remembered."""
    made = QSplitter()
    made.setChildrenCollapsible(False)
    widths = [width for _, width in panes]
    for index, (pane, width) in enumerate(panes):
        made.addWidget(pane)
        made.setStretchFactor(index, int(width == max(widths)))
    made.setSizes(widths)
    made.restoreState(preferences.layout(key))
    made.splitterMoved.connect(lambda: preferences.remember(key, made.saveState()))
    return made


def _box(direction: QBoxLayout.Direction, parts: tuple[Part, ...], margin: int) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(5)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item, stretch)
        else:
            box.addLayout(item, stretch)
    return box
