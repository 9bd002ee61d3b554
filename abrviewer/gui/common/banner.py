"""The strip above the workspaces, for notices that stay until they are dismissed."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import button, label, row

_MOST_LINES = 6


class Banner(QFrame):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.text = label(wrap=True, colour=theme.ink)
        self.setStyleSheet(f"Banner {{ background: {theme.notice} }}")
        self._accepted: Callable[[], object] = lambda: None
        self.accept = button("", "Take up this offer", self._take_up)
        self.accept.hide()
        self.setLayout(
            row((self.text, 1), self.accept, button("Dismiss", "Hide this notice", self._dismiss), margin=6)
        )
        self.hide()

    def announce(self, text: str) -> None:
        lines = dict.fromkeys([*self.text.text().splitlines(), *text.splitlines()])
        self.text.setText("\n".join(list(lines)[-_MOST_LINES:]))
        self.show()

    def offer(self, text: str, verb: str, accepted: Callable[[], object]) -> None:
        self.announce(text)
        self._accepted = accepted
        self.accept.setText(verb)
        self.accept.setAccessibleName(verb)
        self.accept.show()

    def _take_up(self) -> None:
        self._dismiss()
        self._accepted()

    def _dismiss(self) -> None:
        self.accept.hide()
        self.text.clear()
        self.hide()
