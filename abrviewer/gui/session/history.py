"""Doing, undoing and redoing. Every edit made in the window goes through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from abrviewer.analysis.batch import refresh_traces
from abrviewer.gui.common import preferences
from abrviewer.gui.session.cursor import Cursor, Place
from abrviewer.gui.session.events import Events
from abrviewer.gui.session.examiner import Examiner
from abrviewer.gui.session.fitter import Fitter
from abrviewer.gui.session.jobs import Jobs
from abrviewer.gui.session.recorder import Recorder
from abrviewer.model.edits import AddTrace, Change, RenameExaminer, SetAnnotation, SetFields, SetSettings
from abrviewer.model.project import Project
from abrviewer.model.undo import Step, UndoStack

AT_ONCE = 30  # more traces than this are changed behind a progress dialog, and fitted in the background


def _rearranges(changes: Sequence[Change]) -> bool:
    """Whether more than marks and decisions change."""
    return any(isinstance(change, SetFields | AddTrace | SetSettings | RenameExaminer) for change in changes)


@dataclass(eq=False)
class History:
    project: Project
    events: Events
    examiner: Examiner
    recorder: Recorder
    cursor: Cursor
    jobs: Jobs
    fitter: Fitter
    retraced: object = None  # the place of the step that was last undone or redone

    def __post_init__(self) -> None:
        self.start_afresh()

    def start_afresh(self) -> None:
        self.undo_stack = UndoStack(self.project, self.examiner.author, self.recorder.commit)

    def do(self, action: str, changes: Sequence[Change], place: object = None) -> None:
        """Undoing it will return to `place`, which is the cursor's unless given."""
        if changes:
            self.recorder.store.check_writable()
            where = place or self.cursor.place
            self._apply(changes, lambda: self.undo_stack.do(action, changes, where))

    def undo(self) -> None:
        self.events.leaving.emit()
        if step := self.undo_stack.next_undo:
            self._retrace(step, self.undo_stack.undo)
            self.events.hinted.emit(f"Undone: {step.action}")

    def redo(self) -> None:
        self.events.leaving.emit()
        if step := self.undo_stack.next_redo:
            self._retrace(step, self.undo_stack.redo)
            self.events.hinted.emit(f"Redone: {step.action}")

    def adopt(self, action: str, merged: Project) -> None:
        """Make a merged copy of the project the project, in a way that can be undone."""
        self.recorder.store.check_writable()
        self._exchange(lambda: self.undo_stack.exchange(action, merged))

    def take_in(self) -> None:
        """Catch up with changes that did not come as edits. Undoing across them could revert merged work."""
        self.start_afresh()
        self.recorder.note_change()
        self._rearrange()

    def _retrace(self, step: Step, work: Callable[[], None]) -> None:
        if step.exchanged:
            self._exchange(work)
            return
        self._apply(step.changes, work)
        if isinstance(step.place, Place) and step.place.position >= 0:
            self.cursor.return_to(step.place, after_rearranging=_rearranges(step.changes))
        self.retraced = step.place
        self.events.returned.emit()

    def _apply(self, changes: Sequence[Change], work: Callable[[], None]) -> None:
        rearranges, many = _rearranges(changes), len(changes) > AT_ONCE
        if rearranges or many:
            self.jobs.run("Applying the change", lambda _: work(), cancellable=False)
        else:
            work()
        if rearranges:
            self._rearrange()
            return
        if many:
            self.fitter.start()
        elif marked := [self.project.positions[c.trace] for c in changes if isinstance(c, SetAnnotation)]:
            refresh_traces(self.project, self.examiner.name, marked)
        self.events.edited.emit()

    def _exchange(self, work: Callable[[], None]) -> None:
        """The journal cannot hold a merge, so it is saved at once."""
        work()
        self.recorder.note_change()
        self.recorder.store.unsaved = True
        if self.cursor.position >= len(self.project.traces):
            self.cursor.position = -1
        self.cursor.select_only_current()
        self._rearrange()
        self.events.moved.emit()
        self.events.exchanged.emit()

    def _rearrange(self) -> None:
        if self.examiner.follow_renaming():
            self.undo_stack.author = self.examiner.name
            preferences.remember("examiner", self.examiner.name)
            self.recorder.store.announce(self.examiner.name)
        self.cursor.follow_project()
        # The fitter repaints the list, which must first lose the traces that an undone merge took away.
        self.events.relisted.emit()
        self.fitter.start()
        self.events.rearranged.emit()
