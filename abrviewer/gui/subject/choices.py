"""The bar above the page: whose visit, which stimulus, and the visit to lay over it."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from abrviewer.analysis.subject.page import Stimulus, SubjectPage
from abrviewer.analysis.subject.visits import SubjectVisit, other_visits, subject_visits, visit_title
from abrviewer.gui.common.widgets import Choice, button, holding, label, row
from abrviewer.gui.common.workspace import Context

_STIMULUS_CHARACTERS, _SUBJECT_CHARACTERS = 26, 14
_ARROW_PX = 28


class Choices(QWidget):
    visit_chosen = Signal(object)
    stimulus_chosen = Signal(object)
    overlay_chosen = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._project = context.session.project
        self.subject = Choice("Subject", tip="Whose page this is (Ctrl+Up, Ctrl+Down)")
        self.visit = Choice("Visit", tip="Which of their visits")
        self.stimulus = Choice("Stimulus", tip="What the waterfalls show (PgUp, PgDown)")
        self.overlay = Choice("Lay over", tip="Another visit, drawn dashed, with the changes (O)")
        self.subject.setMinimumContentsLength(_SUBJECT_CHARACTERS)
        self.stimulus.setMinimumContentsLength(_STIMULUS_CHARACTERS)
        self.report = context.action_button("report", "Report…")
        self.next_series = button(
            "Next series",
            "The next ear or stimulus, and then the next subject or visit (PgDown)",
            lambda: context.perform("next_series"),
        )
        self._listed: object = None
        self._visits_of_row: list[list[SubjectVisit]] = []
        self._row_of_visit: dict[SubjectVisit, int] = {}
        self._index_of_visit: dict[SubjectVisit, int] = {}
        self._subject_box, self._visit_box, self._stimulus_box, self._overlay_box = (
            _titled(choice) for choice in (self.subject, self.visit, self.stimulus, self.overlay)
        )
        self.setLayout(
            row(
                self._subject_box,
                _arrow("◀", "Previous subject or visit", lambda: context.perform("previous_subject")),
                _arrow("▶", "Next subject or visit", lambda: context.perform("next_subject")),
                self._visit_box,
                self._stimulus_box,
                self.next_series,
                self._overlay_box,
                None,
                self.report,
            )
        )
        self.subject.on_change(self._choose_subject)
        self.visit.on_change(lambda: self.visit_chosen.emit(self.visit.value))
        self.stimulus.on_change(lambda: self.stimulus_chosen.emit(self.stimulus.value))
        self.overlay.on_change(self.overlay_chosen.emit)

    def show_page(self, page: SubjectPage, stimulus: Stimulus | None) -> None:
        self._list_subjects()
        subject_row = self._row_of_visit.get(page.visit, -1)
        visits = self._visits_of_row[subject_row] if subject_row >= 0 else []
        self.subject.setPlaceholderText(page.title)  # for a trace that has no subject
        _show_row(self.subject, subject_row)
        self._subject_box.setEnabled(bool(self._visits_of_row))
        named = not self._project.settings.options.hide_identity and any(each.visit for each in visits)
        self.visit.offer((visit_name(each), each) for each in (visits if named else ()))
        self.visit.choose(page.visit)
        self._visit_box.setVisible(named)
        self.stimulus.offer((_stimulus_name(each), each.key) for each in page.stimuli)
        _show_row(self.stimulus, [each.key for each in page.stimuli].index(stimulus.key) if stimulus else -1)
        self._stimulus_box.setVisible(bool(page.stimuli))
        others = other_visits(self._project, page.visit)
        # By name, so that "baseline" stays laid over from one subject to the next.
        self.overlay.offer([("No other visit", None), *((visit_name(each), each.visit) for each in others)])
        self._overlay_box.setVisible(bool(others))

    def index_of(self, visit: SubjectVisit) -> int | None:
        """Among all the study's visits, without searching them."""
        return self._index_of_visit.get(visit)

    def _list_subjects(self) -> None:
        """While identities are hidden each visit is a row of its own, so that none is tied to another."""
        project = self._project
        hidden = project.settings.options.hide_identity
        if self._listed == (project.epoch, hidden):
            return
        self._listed = (project.epoch, hidden)
        self._index_of_visit = {visit: index for index, visit in enumerate(subject_visits(project))}
        rows: dict[object, list[SubjectVisit]] = {}
        for visit in subject_visits(project):
            rows.setdefault(visit if hidden else visit.subject, []).append(visit)
        self._visits_of_row = list(rows.values())
        self._row_of_visit = {each: index for index, visits in enumerate(rows.values()) for each in visits}
        firsts = [visits[0] for visits in self._visits_of_row]
        names = [visit_title(project, each) if hidden else each.subject for each in firsts]
        self.subject.offer(zip(names, range(len(names)), strict=True))

    def _choose_subject(self) -> None:
        """Their visit of the same name, if they had one."""
        visits, before = self._visits_of_row[self.subject.currentIndex()], self.visit.value
        alike = (each for each in visits if before and each.visit == before.visit)
        self.visit_chosen.emit(next(alike, visits[0]))


def visit_name(visit: SubjectVisit) -> str:
    return visit.visit or "Unnamed visit"


def _stimulus_name(stimulus: Stimulus) -> str:
    levels = len({level.level_db for series in stimulus.series for level in series.levels})
    return f"{stimulus.title} ({levels} levels)" if levels > 1 else stimulus.title


def _show_row(choice: Choice, index: int) -> None:
    with QSignalBlocker(choice):
        choice.setCurrentIndex(index)


def _titled(choice: Choice) -> QWidget:
    return holding(row(label(f" {choice.accessibleName()}"), choice))


def _arrow(sign: str, name: str, clicked: Callable[[], object]) -> QWidget:
    made = button(sign, name, clicked)
    made.setAccessibleName(name)
    made.setFixedWidth(_ARROW_PX)
    return made
