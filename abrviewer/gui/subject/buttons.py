"""The buttons under the waterfalls. Only those that can do something are on show."""

from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from abrviewer.gui.common.widgets import button, holding, row
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.series.commands import give_verdict
from abrviewer.gui.subject.ears import Ears
from abrviewer.model.review import Threshold


class Buttons(QWidget):
    def __init__(self, context: Context, ears: Ears) -> None:
        super().__init__()
        self._context, self._ears = context, ears
        action, session = context.action_button, context.session
        self._accept_all = action("accept_all", "Accept all")
        self._carry = action("carry", "Carry down")
        self._verdicts = holding(
            row(
                action("threshold", "Threshold here"),
                self._verdict(
                    "At most this", "This level responds, and none below can be judged", Threshold.AT_MOST
                ),
                action("no_response", "No response"),
                action("all_respond", "All respond"),
                self._verdict("Inconclusive", "The series supports no threshold", Threshold.INCONCLUSIVE),
            )
        )
        self._for_lone_traces = holding(
            row(
                button(
                    "Open in Review",
                    "See this trace with its fit",
                    lambda: session.cursor.open_in_review(session.cursor.position),
                ),
                action("fields", "Edit the fields…"),
            )
        )
        self.setLayout(
            row(
                action("accept", "Accept"),
                self._accept_all,
                action("absent", "Absent"),
                self._carry,
                None,
                self._verdicts,
                self._for_lone_traces,
            )
        )

    def follow(self) -> None:
        view, options = self._ears.current, self._context.session.project.settings.options
        self._accept_all.setVisible(len(view.members) > 1)
        self._carry.setVisible(view.has_threshold and not options.withhold_proposals)
        self._verdicts.setVisible(view.has_threshold)
        self._for_lone_traces.setVisible(not view.has_threshold)

    def _verdict(self, text: str, tip: str, kind: Threshold) -> QPushButton:
        give = partial(give_verdict, self._context.editor, kind)
        return button(text, tip, lambda: self._context.attempt(give))
