"""Noting in the study's log what the person at the window gets to see."""

from abrviewer.agreement.blinding import CHANGE_EXAMINER, hides_anything, in_window, switches
from abrviewer.gui.desk import Desk
from abrviewer.io.looks import leave_entry
from abrviewer.io.project.lock import account_name


def note_look(desk: Desk, deed: str, always: bool = False) -> None:
    """Also for an examiner who has finished, since they may yet go back and change a mark.

    `always` is for a deed that shows others' marks from outside the project.
    """
    if always or hides_anything(desk.project, desk.examiner):
        action = in_window(desk.project, desk.examiner, deed)
        if not any((entry.author, entry.action) == (desk.author, action) for entry in desk.project.log):
            _note(desk, desk.author, action)


class BlindingWatch:
    """Notes changes of examiner and of options, by whatever route they come, undo included."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._examiner, self._options = desk.examiner, desk.project.settings.options
        self._examiners = desk.project.examiners

    def check(self) -> None:
        desk, project = self._desk, self._desk.project
        previous, options, examiners = self._examiner, self._options, self._examiners
        self._examiner, self._options = desk.examiner, project.settings.options
        self._examiners = project.examiners
        for action in switches(options, self._options):
            _note(desk, desk.author, action)
        # A name that had no marks a moment ago is a newcomer's, or the examiner's own new name.
        if desk.examiner != previous and desk.examiner in examiners:
            action = in_window(project, previous, f"{CHANGE_EXAMINER} {desk.examiner}")
            _note(desk, previous or account_name(), action)


def _note(desk: Desk, author: str, action: str) -> None:
    if desk.store.refusal:
        leave_entry(desk.store.path, desk.project, author, action)
    else:
        desk.note_in_log(action, author)
