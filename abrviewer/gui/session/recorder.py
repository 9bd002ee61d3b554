"""Writing edits to the project's file, and knowing what they have left out of date."""

from abrviewer.gui.session.events import Events
from abrviewer.io.project.store import Store
from abrviewer.model.edits import Edit
from abrviewer.model.errors import FileError


class Recorder:
    def __init__(self, store: Store, events: Events) -> None:
        self.store = store  # File > Save as puts another in its place
        self.touched = False  # a draft that was never touched is discarded without a question
        self.consensus_stale = True
        self._events = events

    def note_change(self) -> None:
        self.touched = self.consensus_stale = True

    def commit(self, edit: Edit) -> None:
        self.note_change()
        try:
            self.store.commit(edit)
        except FileError as error:
            self._events.warned.emit(
                f"{error}. Your latest edits are only in memory: use File > Save as now."
            )

    def note_in_log(self, action: str, author: str) -> None:
        """An entry that changes nothing, and so gives no reason to keep a draft."""
        touched = self.touched
        self.commit(self.store.project.draft(author, action, ()))
        self.touched = touched
