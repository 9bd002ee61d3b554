"""The note on a trace. It becomes one edit when the examiner stops typing."""

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QPlainTextEdit

from abrviewer.gui.common.widgets import describe
from abrviewer.gui.common.workspace import Context
from abrviewer.model.review import MAX_NOTE_LENGTH


class Note(QPlainTextEdit):
    finished = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        describe(self, "Note", "Your note on this trace. Enter ends it; Shift+Enter starts a new line.")
        self.setPlaceholderText("Note (W)")
        self.setTabChangesFocus(True)
        self.setFixedHeight(3 * self.fontMetrics().height() + 4)
        self._context = context
        self._position, self._kept = -1, ""
        self.textChanged.connect(self._hold_to_limit)
        context.session.events.leaving.connect(self.commit)

    def show_note(self, position: int, text: str) -> None:
        self.setReadOnly(bool(self._context.session.store.refusal))
        if position != self._position or text != self._kept:
            self._position, self._kept = position, text
            self.setPlainText(text)

    def commit(self) -> None:
        if self.document().isModified():
            self.document().setModified(False)
            text, at = self.toPlainText(), [self._position]
            self._context.attempt(
                lambda: self._context.editor.edit("Write a note", lambda old: replace(old, note=text), at)
            )
            self.document().setModified(
                self.toPlainText() != self._kept and not self._context.session.examiner.name
            )

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.commit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self.commit()
            self.finished.emit()
        else:
            super().keyPressEvent(event)

    def _hold_to_limit(self) -> None:
        if len(self.toPlainText()) > MAX_NOTE_LENGTH:
            self.undo()
            self._context.session.events.hinted.emit(f"A note can have at most {MAX_NOTE_LENGTH} characters.")
