"""Asking who is marking, and handing the session over to them."""

from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.session.cursor import Cursor
from abrviewer.gui.session.events import Events
from abrviewer.gui.session.examiner import Examiner
from abrviewer.gui.session.fitter import Fitter
from abrviewer.gui.session.history import History
from abrviewer.gui.session.recorder import Recorder
from abrviewer.model.errors import AbrError, Cancelled
from abrviewer.model.project import Project

_QUESTION = "Who is marking? Marks are kept under this name, apart from everyone else's."


@dataclass(eq=False)
class SignIn:
    project: Project
    window: QWidget
    events: Events
    examiner: Examiner
    recorder: Recorder
    cursor: Cursor
    history: History
    fitter: Fitter

    def as_last_time(self) -> None:
        try:
            name = self.project.spelled(preferences.text("examiner"))
        except AbrError:  # none is remembered, or the settings are damaged: the first edit will ask
            name = ""
        self._hand_over(name, resume=True)

    def require(self) -> None:
        """Before an edit: the file must be writable, and the examiner must have a name."""
        self.recorder.store.check_writable()
        if not self.examiner.name:
            self.ask()

    def ask(self) -> None:
        typed = prompts.ask_text(self.window, _QUESTION, self.project.examiners, self.examiner.name)
        if typed is None:
            raise Cancelled
        self.change_to(typed)

    def change_to(self, typed: str) -> None:
        name = self.project.spelled(typed)
        self.events.leaving.emit()
        preferences.remember("examiner", name)
        # Someone who gives their name at their first edit stays on the trace that they are editing.
        self._hand_over(name, resume=bool(self.examiner.name))
        if self.project.has_own_proposals(name):
            self.fitter.start()
        self.events.rearranged.emit()
        self.events.relisted.emit()
        self.events.moved.emit()

    def _hand_over(self, name: str, resume: bool) -> None:
        self.examiner.become(name)
        self.history.start_afresh()
        self.recorder.store.announce(self.examiner.author)
        self.cursor.follow_examiner()
        if resume:
            self.cursor.resume(after_unsaved_edits=self.recorder.store.unsaved)
