"""An open project as one examiner sees it. Every edit made in the window goes through here."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from abrviewer.agreement.consensus import refresh_all, update_consensus
from abrviewer.analysis.batch import refresh_proposal, refresh_traces
from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.common.jobs import run_job
from abrviewer.gui.session.fitter import Fitter
from abrviewer.gui.session.listing import Listing, states_of
from abrviewer.io.project.lock import account_name
from abrviewer.io.project.store import Store
from abrviewer.model.edits import (
    AddTrace,
    Change,
    Edit,
    RenameExaminer,
    SetAnnotation,
    SetFields,
    SetSettings,
)
from abrviewer.model.errors import Cancelled, EditRefused, FileError
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result, State
from abrviewer.model.undo import Step, UndoStack
from abrviewer.model.waves import Landmark, Wave

T = TypeVar("T")
AT_ONCE = 30  # more traces than this are changed behind a progress dialog, and fitted in the background


class Place(NamedTuple):
    position: int
    wave: Wave
    landmark: Landmark


def _is_structural(changes: Sequence[Change]) -> bool:
    return any(isinstance(change, SetFields | AddTrace | SetSettings | RenameExaminer) for change in changes)


class ReviewSession(QObject):
    edited = Signal()  # marks or decisions changed
    rearranged = Signal()  # traces, fields, settings or the examiner changed
    relisted = Signal()
    moved = Signal()  # to another trace
    pointed = Signal()  # at another wave or landmark
    leaving = Signal()  # half-typed text should be committed now
    returned = Signal()  # undo or redo went back to `retraced`
    summoned = Signal()  # the trace should be shown in Review
    exchanged = Signal()  # a merge was made or undone, and must be saved now
    hinted = Signal(str)
    warned = Signal(str)

    def __init__(self, store: Store, window: QWidget) -> None:
        super().__init__(window)
        self.store, self.project, self.window = store, store.project, window
        self.fitter = Fitter(self.project, self)
        self.listing = Listing()
        self.wave, self.landmark = Wave.V, Landmark.PEAK
        self.position = -1
        self.selection: list[int] = []
        self.revealed = False  # the examiner has chosen to see the others' work
        self.touched = False
        self.retraced: object = None
        self.examiner = self._first_name = ""
        self._consensus_stale = True
        remembered = preferences.text("examiner")
        self._seat(remembered and self.project.spelled(remembered))
        self.fitter.finished.connect(self._fitted)
        self.fitter.start()

    # ---- Who is marking

    @property
    def author(self) -> str:
        return self.examiner or account_name()

    def set_examiner(self, typed: str) -> None:
        name = self.project.spelled(typed)
        self.leaving.emit()
        preferences.remember("examiner", name)
        self._seat(name, stay=not self.examiner)
        if self.project.has_own_proposals(name):
            self.fitter.start()
        self.rearranged.emit()
        self.relisted.emit()
        self.moved.emit()

    def ask_examiner(self) -> None:
        question = "Who is marking? Marks are kept under this name, apart from everyone else's."
        typed = prompts.ask_text(self.window, question, self.project.examiners, self.examiner)
        if typed is None:
            raise Cancelled
        self.set_examiner(typed)

    def require_examiner(self) -> None:
        self.store.check_writable()
        if not self.examiner:
            self.ask_examiner()

    def reviewed(self) -> tuple[int, int]:
        """How many traces the examiner has finished, and how many there are."""
        own, included = self.project.sources.get(self.examiner), self.project.included
        done = 0 if own is None else np.count_nonzero((own.annotations["state"] == State.REVIEWED) & included)
        return int(done), int(np.count_nonzero(included))

    # ---- Where they are

    @property
    def row(self) -> int:
        return int(self._rows[self.position]) if self.position >= 0 else -1

    def relist(self, listing: Listing | None = None) -> None:
        """The order holds still between calls, so the list does not shift under the examiner's hands."""
        self._list(listing or self.listing)
        self.relisted.emit()
        if len(self.order) and listing and self.row < 0:
            self.go_to(int(self.order[0]))

    def go_to(self, position: int) -> None:
        self.leaving.emit()
        self.position, self.selection = position, [position]
        self.moved.emit()

    def open_trace(self, position: int) -> None:
        self.go_to(position)
        self.summoned.emit()

    def step(self, by: int) -> None:
        if len(self.order):
            self.go_to(int(self.order[min(max(self.row + by, 0), len(self.order) - 1)]))

    def go_on(self) -> None:
        """To the next trace that is not reviewed, starting again from the top if need be."""
        after = self.row + 1
        for part in (self.order[after : after + 64], self.order[after:], self.order[:after]):
            waiting = part[states_of(self.project, self.examiner, part) != State.REVIEWED]
            if len(waiting):
                return self.go_to(int(waiting[0]))
        return self.hinted.emit(
            "Every trace in the list is reviewed. File > Export tables writes the results."
        )

    def point_at(self, wave: Wave, landmark: Landmark) -> None:
        if wave not in self.project.settings.options.waves:
            raise EditRefused(f"This study does not mark {wave.title} (Study > Options for examiners).")
        self.wave, self.landmark = wave, landmark
        self.pointed.emit()

    def remember_place(self) -> None:
        if self.position >= 0:
            preferences.remember(self._place_key, self.project.traces[self.position].id)

    # ---- What they see

    def proposal(self, position: int) -> Annotation:
        if not self._is_proposed(position):
            return Annotation()
        refresh_proposal(self.project, self.examiner, position)
        return replace(self.project.proposal(self.examiner, position), state=State.STARTED)

    def review(self, position: int) -> Annotation:
        """Their own, or the proposal that their first edit will start from."""
        return self.project.annotation(self.examiner, position) or self.proposal(position)

    def result(self, position: int) -> Result:
        if states_of(self.project, self.examiner, np.array([position]))[0]:
            refresh_traces(self.project, self.examiner, [position])
            return self.project.result(self.examiner, position) or Result()
        if not self._is_proposed(position):
            return Result()
        refresh_proposal(self.project, self.examiner, position)
        return self.project.proposal_result(self.examiner, position)

    # ---- What they do

    def do(self, action: str, changes: Sequence[Change], place: object = None) -> None:
        if changes:
            self.store.check_writable()
            where = place or Place(self.position, self.wave, self.landmark)
            self._perform(changes, lambda: self.undo_stack.do(action, changes, where))

    def adopt(self, action: str, merged: Project) -> None:
        """Make a merged copy of the project the project, in a way that can be undone."""
        self.store.check_writable()
        self._exchange(lambda: self.undo_stack.exchange(action, merged))

    def note_in_log(self, action: str, author: str = "") -> None:
        touched = self.touched
        self._commit(self.project.draft(author or self.author, action, ()))
        self.touched = touched

    def undo(self) -> None:
        self.leaving.emit()
        if step := self.undo_stack.next_undo:
            self._retrace(step, self.undo_stack.undo, "Undone")

    def redo(self) -> None:
        self.leaving.emit()
        if step := self.undo_stack.next_redo:
            self._retrace(step, self.undo_stack.redo, "Redone")

    def run(self, title: str, work: Callable[[Progress], T], cancellable: bool = True) -> T:
        """Hand the project to another thread. Nothing else touches it meanwhile."""

        def work_and_derive(progress: Progress) -> T:
            answer = work(progress)
            self.project.derive()
            return answer

        self.leaving.emit()
        self.fitter.paused = True
        try:
            return run_job(self.window, title, work_and_derive, cancellable)
        finally:
            self.fitter.paused = False

    def finish_fits(self) -> None:
        self.run("Fitting", lambda progress: refresh_all(self.project, progress))
        self.fitter.start()
        self.edited.emit()

    def derive_consensus(self) -> None:
        if self._consensus_stale:
            self._consensus_stale = False
            self.run("Comparing the examiners", lambda _: update_consensus(self.project), cancellable=False)

    def take_in(self) -> None:
        """Catch up with changes that did not come as edits. Undoing across them could revert merged work."""
        self.undo_stack = UndoStack(self.project, self.author, self._commit)
        self.touched = self._consensus_stale = True
        self._rearrange()

    def _retrace(self, step: Step, work: Callable[[], None], word: str) -> None:
        if step.exchanged:
            self._exchange(work)
            return self.hinted.emit(f"{word}: {step.action}")
        self._perform(step.changes, work)
        if isinstance(step.place, Place) and step.place.position >= 0:
            position, self.wave, self.landmark = step.place
            if _is_structural(step.changes) and self._rows[position] < 0:
                position = self.project.displaced.get(position, position)
            self.go_to(self._existing(position))
        self.retraced = step.place
        self.returned.emit()
        return self.hinted.emit(f"{word}: {step.action}")

    def _exchange(self, work: Callable[[], None]) -> None:
        """The journal cannot hold a merge, so it is saved at once."""
        work()
        self.touched = self._consensus_stale = self.store.unsaved = True
        if self.position >= len(self.project.traces):
            self.position = -1
        self.selection = [self.position] if self.position >= 0 else []
        self._rearrange()
        self.moved.emit()
        self.exchanged.emit()

    def _commit(self, edit: Edit) -> None:
        self.touched = self._consensus_stale = True
        try:
            self.store.commit(edit)
        except FileError as error:
            self.warned.emit(f"{error}. Your latest edits are only in memory: use File > Save as now.")

    def _perform(self, changes: Sequence[Change], work: Callable[[], None]) -> None:
        structural = _is_structural(changes)
        if structural or len(changes) > AT_ONCE:
            self.run("Applying the change", lambda _: work(), cancellable=False)
        else:
            work()
        if structural:
            return self._rearrange()
        if len(changes) > AT_ONCE:
            self.fitter.start()
        elif marked := [self.project.positions[c.trace] for c in changes if isinstance(c, SetAnnotation)]:
            refresh_traces(self.project, self.examiner, marked)
        return self.edited.emit()

    def _rearrange(self) -> None:
        self._follow_renaming()
        waves = self.project.settings.options.waves
        self.wave = self.wave if self.wave in waves else waves[-1]
        self._list(self.listing)
        if self.position < 0 and self.project.traces:
            self.position = self._first()
            self.selection = [self.position]
        self.position = self._existing(self.position)
        self.fitter.start()
        self.relisted.emit()
        self.rearranged.emit()

    def _follow_renaming(self) -> None:
        if self.examiner and (name := self.project.spelled(self._first_name)) != self.examiner:
            self.examiner = self.undo_stack.author = self.fitter.examiner = name
            preferences.remember("examiner", name)
            self.store.announce(name)

    def _fitted(self) -> None:
        if self.listing.doubtful_first:
            self.relist()

    def _seat(self, examiner: str, stay: bool = False) -> None:
        self.examiner, self.revealed = examiner, False
        self.fitter.examiner = examiner
        self._first_name = self.project.first_name(examiner)
        self.undo_stack = UndoStack(self.project, self.author, self._commit)
        self.store.announce(self.author)
        waves = self.project.settings.options.waves
        self.wave = self.wave if self.wave in waves else waves[-1]
        self._list(self.listing)
        if not stay:
            self.position = self._existing(self._resumed())
            self.selection = [self.position] if self.position >= 0 else []

    def _resumed(self) -> int:
        """The trace that was open last, unless a later edit shows that the program never got to note it."""
        own = self.project.sources.get(self.examiner)
        left_at = self.project.positions.get(preferences.text(self._place_key))
        if own is not None and own.covered.any() and (left_at is None or self.store.unsaved):
            return int(own.annotations["time_us"].argmax())
        return self._first() if left_at is None else left_at

    def _is_proposed(self, position: int) -> bool:
        """The microphonic in a difference of polarities would be taken for waves."""
        withheld = self.project.settings.options.withhold_proposals
        return not (withheld or self.project.traces[position].fields.is_difference)

    def _existing(self, position: int) -> int:
        """A removed trace is never on show: its first parent is, or else the top of the list."""
        if position < 0 or not self.project.traces[position].fields.removed:
            return position
        parents = (p for p in self.project.parents(position) if not self.project.traces[p].fields.removed)
        return next(parents, self._first())

    def _first(self) -> int:
        """A trace is on show even if the list is empty. Only a project without traces has none."""
        return int(self.order[0]) if len(self.order) else min(len(self.project.traces) - 1, 0)

    def _list(self, listing: Listing) -> None:
        self.listing, self.order = listing, listing.positions(self.project, self.examiner)
        self._rows = np.full(len(self.project.traces), -1)
        self._rows[self.order] = np.arange(len(self.order))

    @property
    def _place_key(self) -> str:
        return f"place/{self.project.study_id}-{self.examiner.encode().hex()}"
