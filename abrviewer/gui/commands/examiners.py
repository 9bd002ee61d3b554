"""Working with several examiners: copies, merging, imported marks, and one's own history."""

import shutil
from functools import partial

from abrviewer.gui.common import prompts
from abrviewer.gui.dialogs.copy import CopyDialog
from abrviewer.gui.dialogs.history import HistoryDialog
from abrviewer.gui.dialogs.merge import MergeDialog
from abrviewer.gui.session.blinding import note_look
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.gui.shell.documents import PROJECT_KIND, PROJECTS, Documents
from abrviewer.io.files import exists
from abrviewer.io.project.store import Store, recovery_folder
from abrviewer.io.side_tables import marks
from abrviewer.model.copies import copy_for
from abrviewer.model.errors import AbrError
from abrviewer.model.merging.merge import merge
from abrviewer.model.merging.report import MergeReport
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project


def make_copy(session: ReviewSession) -> None:
    name, share = CopyDialog(session.window, session.project).ask()
    path = prompts.save_path(
        session.window, "Save the copy", f"{session.store.path.stem} for {name}", PROJECT_KIND
    )
    if path is None:
        return
    if exists(path):
        raise AbrError(
            f"{path.name} may hold someone's marks, so a copy never replaces it. Choose a new name."
        )
    if name != session.examiner.name and name in session.project.examiners:
        note_look(session, f"Make a copy for {name}")
    session.jobs.run(
        "Copying",
        lambda progress: Store.create(
            path, copy_for(session.project, name, share), progress=progress
        ).close(),
    )
    shutil.rmtree(recovery_folder(path), ignore_errors=True)  # one file is all there is to send
    session.events.hinted.emit(f"Wrote {path} for {name}.")


def merge_copies(documents: Documents) -> None:
    session = documents.writable_session()
    for path in prompts.open_paths(documents.window, "Merge copies", PROJECTS):
        other = session.jobs.run(f"Reading {path.name}", partial(Store.read, path)).project
        merged, report = session.jobs.run("Comparing", partial(_trial_merge, session.project, other))
        if report.conflicts:  # nothing else in the preview shows a mark
            note_look(session, f"Preview the conflicts of a merge of {path.name}", always=True)
        same_study = other.study_id == session.project.study_id
        report.settle(
            merged, MergeDialog(session.window, path.name, report, same_study).ask(), session.examiner.author
        )
        session.history.adopt(f"Merge {path.name}", merged)
        session.events.hinted.emit(f"Merged {path.name}. {report.summary()}")


def _trial_merge(project: Project, other: Project, _: Progress) -> tuple[Project, MergeReport]:
    merged = project.copy()
    return merged, merge(merged, other)


def import_marks(documents: Documents) -> None:
    session = documents.writable_session()
    path = prompts.open_path(
        session.window, "Import marks: a table of trace, wave, status, peak_ms and trough_ms"
    )
    name = path and prompts.ask_text(session.window, "Whose marks are these?", (), path.stem)
    if path and name:
        examiner = session.project.spelled(name)
        if examiner != session.examiner.name:
            note_look(session, f"Import the marks of {examiner}", always=True)

        def attempt(**answers: str) -> str:
            return documents.change(
                "Importing marks", lambda project: marks.import_marks(project, path, examiner, **answers)
            )

        prompts.tell(session.window, prompts.answering(session.window, attempt))


def show_history(session: ReviewSession) -> None:
    session.events.leaving.emit()
    if session.project.settings.options.hide_identity:  # the log can name subjects and files
        note_look(session, "Open History")
    version = HistoryDialog(
        session.window, session.project, session.examiner.name, session.cursor.position
    ).ask()
    session.history.do(
        "Restore an earlier version",
        [session.project.annotate(session.examiner.name, session.cursor.position, version)],
    )
