"""Undo and redo. Each is a new edit, so the history and the journal only ever grow.

A merge alone is taken back whole, so that the same copy can be merged again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from abrviewer.model.edits import Change, Edit
from abrviewer.model.project import Project


@dataclass(frozen=True)
class Step:
    action: str
    changes: Sequence[Change]
    place: object  # where the user was, to be brought back there
    exchanged: Project | None = None  # a merge is no edit: it swaps the project's contents with these


class UndoStack:
    """`commit` applies an edit to the project, and may journal it."""

    def __init__(self, project: Project, author: str, commit: Callable[[Edit], None]) -> None:
        self._project = project
        self.author = author
        self._commit = commit
        self._done: list[Step] = []
        self._undone: list[Step] = []

    @property
    def next_undo(self) -> Step | None:
        return self._done[-1] if self._done else None

    @property
    def next_redo(self) -> Step | None:
        return self._undone[-1] if self._undone else None

    def do(self, action: str, changes: Sequence[Change], place: object = None) -> None:
        self._done.append(self._perform(action, Step(action, changes, place)))
        self._undone.clear()

    def exchange(self, action: str, contents: Project) -> None:
        self._done.append(self._perform(action, Step(action, changes=(), place=None, exchanged=contents)))
        self._undone.clear()

    def undo(self) -> None:
        self._undone.append(self._perform(f"Undo: {self._done[-1].action}", self._done[-1]))
        self._done.pop()

    def redo(self) -> None:
        self._done.append(self._perform(f"Redo: {self._undone[-1].action}", self._undone[-1]))
        self._undone.pop()

    def _perform(self, title: str, step: Step) -> Step:
        if step.exchanged:
            self._project.exchange(step.exchanged)
            self._project.add_to_log(step.exchanged.log)  # who saw what stays on record
            self._project.remark(self.author, title)
            return step
        edit = self._project.draft(self.author, title, step.changes)
        reverse = Step(step.action, self._project.inverse(step.changes), step.place)
        self._commit(edit)
        return reverse
