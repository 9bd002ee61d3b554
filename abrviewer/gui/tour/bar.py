"""The strip above the workspaces that tells the tour. The window stays usable all along."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.common.widgets import button, column, label, row
from abrviewer.gui.shell.actions import ACTIONS
from abrviewer.gui.tour.guide import Guide
from abrviewer.gui.tour.steps import INVITATION, STEPS

_TINT = 0.16  # the opacity of the accent colour


class TourBar(QFrame):
    def __init__(self, guide: Guide, theme: Theme, perform: Callable[[str], None]) -> None:
        super().__init__()
        self._guide = guide
        self.setAccessibleName("Tour of the example study")
        tint = translucent(theme.accent, _TINT)
        self.setStyleSheet(f"TourBar {{ background: {tint.name(tint.NameFormat.HexArgb)} }}")
        self.title, self.text = label(bold=True, colour=theme.ink), label(wrap=True, colour=theme.ink)
        self.offered = button("", "Try it now", lambda: perform(guide.step.action if guide.step else ""))
        self.back = button("Back", "The step before", guide.go_back)
        self.onward = button("", "Go on with the tour", lambda: perform("tour"))
        self.leave = button(
            "Close the tour", "Help > Tour of the example study brings it back", guide.dismiss
        )
        words = row(self.title, (self.text, 1))
        words.setSpacing(14)
        self.setLayout(column(row((words, 1), self.offered, self.back, self.onward, self.leave), margin=6))
        guide.changed.connect(self.follow_guide)

    def follow_guide(self) -> None:
        index, step = self._guide.index, self._guide.step
        if index is None or step is None:
            title, text, onward = "The example study", INVITATION, "Take the tour"
        else:
            title, text = f"{index + 1} of {len(STEPS)}: {step.title}", self._guide.text
            onward = "Finish" if step is STEPS[-1] else "Next"
        self.title.setText(title)
        self.text.setText(text)
        self.setAccessibleDescription(f"{title}. {text}")
        self.onward.setText(" ".join([onward, *(f"({key})" for key in ACTIONS["tour"].keys)]))
        self.offered.setText(step.action_text if step else "")
        for each in (self.onward, self.offered):
            each.setAccessibleName(each.text() or "Try it now")
        self.offered.setVisible(bool(step and step.action))
        self.back.setVisible(step is not None)
        self.back.setEnabled(bool(index))
        self.setVisible(self._guide.is_on_show)
