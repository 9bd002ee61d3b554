"""Working with several examiners: copies, merging, imported marks, and one's own history."""

import shutil
from functools import partial

from abrviewer.gui import prompts
from abrviewer.gui.blinding import note_look
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.copy import CopyDialog
from abrviewer.gui.dialogs.history import HistoryDialog
from abrviewer.gui.dialogs.merge import MergeDialog
from abrviewer.gui.documents import PROJECT_KIND, PROJECTS, Documents
from abrviewer.io import marks
from abrviewer.io.project.store import Store, recovery_folder
from abrviewer.model.copies import copy_for
from abrviewer.model.errors import AbrError
from abrviewer.model.merge import merge
from abrviewer.model.merging.report import MergeReport
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project


def make_copy(desk: Desk) -> None:
    name, share = CopyDialog(desk.window, desk.project).ask()
    path = prompts.save_path(desk.window, "Save the copy", f"{desk.store.path.stem} for {name}", PROJECT_KIND)
    if path is None:
        return
    if path.exists():
        raise AbrError(
            f"{path.name} may hold someone's marks, so a copy never replaces it. Choose a new name."
        )
    if name != desk.examiner and name in desk.project.examiners:
        note_look(desk, f"Make a copy for {name}")
    desk.run(
        "Copying",
        lambda progress: Store.create(path, copy_for(desk.project, name, share), progress=progress).close(),
    )
    shutil.rmtree(recovery_folder(path), ignore_errors=True)  # one file is all there is to send
    desk.hinted.emit(f"Wrote {path} for {name}.")


def merge_copies(documents: Documents) -> None:
    desk = documents.writable_desk()
    for path in prompts.open_paths(documents.window, "Merge copies", PROJECTS):
        other = desk.run(f"Reading {path.name}", partial(Store.read, path)).project
        merged, report = desk.run("Comparing", partial(_trial_merge, desk.project, other))
        if report.conflicts:  # nothing else in the preview shows a mark
            note_look(desk, f"Preview the conflicts of a merge of {path.name}", always=True)
        same_study = other.study_id == desk.project.study_id
        report.settle(merged, MergeDialog(desk.window, path.name, report, same_study).ask(), desk.author)
        desk.adopt(f"Merge {path.name}", merged)
        desk.hinted.emit(f"Merged {path.name}. {report.summary()}")


def _trial_merge(project: Project, other: Project, _: Progress) -> tuple[Project, MergeReport]:
    merged = project.copy()
    return merged, merge(merged, other)


def import_marks(documents: Documents) -> None:
    desk = documents.writable_desk()
    path = prompts.open_path(
        desk.window, "Import marks: a table of trace, wave, status, peak_ms and trough_ms"
    )
    name = path and prompts.ask_text(desk.window, "Whose marks are these?", (), path.stem)
    if path and name:
        examiner = desk.project.spelled(name)
        if examiner != desk.examiner:
            note_look(desk, f"Import the marks of {examiner}", always=True)

        def attempt(**answers: str) -> str:
            return documents.change(
                "Importing marks", lambda project: marks.import_marks(project, path, examiner, **answers)
            )

        prompts.tell(desk.window, prompts.answering(desk.window, attempt))


def show_history(desk: Desk) -> None:
    desk.leaving.emit()
    if desk.project.settings.options.hide_identity:  # the log can name subjects and files
        note_look(desk, "Open History")
    version = HistoryDialog(desk.window, desk.project, desk.examiner, desk.position).ask()
    desk.do("Restore an earlier version", [desk.project.annotate(desk.examiner, desk.position, version)])
