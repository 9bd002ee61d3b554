"""What every tab of the window has in common."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import button
from abrviewer.gui.plots.saving import Drawing
from abrviewer.gui.session.editor import Editor
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.gui.shell.actions import ACTIONS, key_name, plain_text

Commands = dict[str, Callable[[], object]]


@dataclass(frozen=True)
class Context:
    session: ReviewSession
    editor: Editor
    theme: Theme
    attempt: Callable[[Callable[[], object]], None]  # calls, and tells the user of a refusal or an error
    perform: Callable[[str], None]  # an action, by name

    def action_button(self, name: str, text: str) -> QPushButton:
        action = ACTIONS[name]
        key = f" ({key_name(action.keys[0])})" if action.keys else ""
        return button(text, f"{action.tip or plain_text(action)}{key}", lambda: self.perform(name))


class Workspace(QWidget):
    """A hidden workspace does no work: it is redrawn when it is shown again."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context, self.session, self.theme = context, context.session, context.theme
        self.commands: Commands = {}
        for signal in (self.session.events.edited, self.session.events.rearranged):
            signal.connect(self.redraw_if_visible)

    def redraw(self) -> None:
        raise NotImplementedError

    def drawing(self) -> Drawing:
        """The plot as it stands, for a file."""
        raise NotImplementedError

    def rest_focus(self) -> None:
        """Take the focus out of any text box, so that the keys work again."""
        self.setFocus()

    def redraw_if_visible(self) -> None:
        if self.isVisible():
            self.redraw()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.redraw()
