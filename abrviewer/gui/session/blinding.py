"""Noting in the study's log what the person at the window gets to see."""

from abrviewer.agreement.blinding import CHANGE_EXAMINER, hides_anything, in_window, switches
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.project.lock import account_name
from abrviewer.io.project.looks import leave_entry


def note_look(session: ReviewSession, deed: str, always: bool = False) -> None:
    """Also for an examiner who has finished, since they may yet go back and change a mark.

    `always` is for a deed that shows others' marks from outside the project.
    """
    if always or hides_anything(session.project, session.examiner.name):
        action = in_window(session.project, session.examiner.name, deed)
        if not any(
            (entry.author, entry.action) == (session.examiner.author, action) for entry in session.project.log
        ):
            _note(session, session.examiner.author, action)


class BlindingWatch:
    """Notes changes of examiner and of options, by whatever route they come, undo included."""

    def __init__(self, session: ReviewSession) -> None:
        self._session = session
        self._examiner, self._options = session.examiner.name, session.project.settings.options
        self._examiners = session.project.examiners

    def check(self) -> None:
        session, project = self._session, self._session.project
        previous, options, examiners = self._examiner, self._options, self._examiners
        self._examiner, self._options = session.examiner.name, project.settings.options
        self._examiners = project.examiners
        for action in switches(options, self._options):
            _note(session, session.examiner.author, action)
        # A name that had no marks a moment ago is a newcomer's, or the examiner's own new name.
        if session.examiner.name != previous and session.examiner.name in examiners:
            action = in_window(project, previous, f"{CHANGE_EXAMINER} {session.examiner.name}")
            _note(session, previous or account_name(), action)


def _note(session: ReviewSession, author: str, action: str) -> None:
    if session.store.refusal:
        leave_entry(session.store.path, session.project, author, action)
    else:
        session.recorder.note_in_log(action, author)
