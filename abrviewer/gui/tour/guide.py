"""How far the tour has come. It outlives the widgets, which a change of theme rebuilds."""

from PySide6.QtCore import QObject, Signal

from abrviewer.gui.common import preferences
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.gui.tour.steps import STEPS, Step
from abrviewer.model.waves import Landmark, Wave
from abrviewer.simulation.example import is_example, loud_click_of

_DISMISSED = "tour_dismissed"


class Guide(QObject):
    changed = Signal()
    turned = Signal(str)  # to the workspace of that title

    def __init__(self, session: ReviewSession) -> None:
        super().__init__(session)
        self._session = session
        self.in_example = False
        self.is_on_show = not preferences.text(_DISMISSED)
        self.index: int | None = None  # None while the tour is only on offer
        self.text = ""
        session.events.rearranged.connect(self._follow_project)
        self._follow_project()

    @property
    def step(self) -> Step | None:
        return None if self.index is None else STEPS[self.index]

    def go_on(self) -> None:
        if self.step is STEPS[-1]:
            self.dismiss()
        else:
            self._go_to(0 if self.index is None else self.index + 1)

    def go_back(self) -> None:
        if self.index:
            self._go_to(self.index - 1)

    def dismiss(self) -> None:
        preferences.remember(_DISMISSED, "yes")
        self.is_on_show, self.index = False, None
        self.changed.emit()

    def _go_to(self, index: int) -> None:
        self.is_on_show, self.index = True, index
        step, project, cursor = STEPS[index], self._session.project, self._session.cursor
        position = loud_click_of(project, step.ear) if step.ear else None
        if position is not None:
            cursor.go_to(position)
            if Wave.V in project.settings.options.waves:
                cursor.point_at(Wave.V, Landmark.PEAK)
            self.text = step.text.format(subject=project.traces[position].fields.subject)
        elif step.ear:
            self.text = (
                "This step's trace has been changed or left out. File > Open the example study has it."
            )
        else:
            self.text = step.text
        self.turned.emit(step.workspace)
        self.changed.emit()

    def _follow_project(self) -> None:
        """Nobody needs blinding to the example, whatever name they take; but real recordings end that."""
        was_example, self.in_example = self.in_example, is_example(self._session.project)
        if was_example or self.in_example:
            self._session.examiner.sees_others = self.in_example
        if not self.in_example:
            self.is_on_show, self.index = False, None
        self.changed.emit()
