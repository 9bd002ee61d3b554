"""Working with several examiners: copies, merging, imported marks, and one's own history."""

import shutil
from functools import partial

from abrviewer.gui import prompts
from abrviewer.gui.desk import Desk
from abrviewer.gui.dialogs.copy import CopyDialog
from abrviewer.gui.dialogs.history import HistoryDialog
from abrviewer.gui.documents import PROJECT_KIND, PROJECTS, Documents
from abrviewer.io import marks
from abrviewer.io.project.store import Store, recovery_folder
from abrviewer.model.copies import copy_for
from abrviewer.model.errors import AbrError
from abrviewer.model.merge import merge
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
    desk.run(
        "Copying",
        lambda progress: Store.create(path, copy_for(desk.project, name, share), progress=progress).close(),
    )
    shutil.rmtree(recovery_folder(path), ignore_errors=True)  # one file is all there is to send
    desk.hinted.emit(f"Wrote {path} for {name}.")


def merge_copies(documents: Documents) -> None:
    desk = documents.writable_desk()
    reports = []
    for path in prompts.open_paths(documents.window, "Merge copies", PROJECTS):
        other = desk.run(f"Reading {path.name}", partial(Store.read, path)).project
        question = (
            f"{path.name} is not a copy of this study. Merge it all the same? A merge cannot be undone."
        )
        if other.study_id == desk.project.study_id or prompts.ask(documents.window, question, "Merge"):
            reports.append(
                f"{path.name}: {documents.change('Merging', partial(_merge, other, path.name, desk.author))}"
            )
    if reports:
        prompts.tell(documents.window, "\n\n".join(reports))


def _merge(other: Project, name: str, author: str, project: Project) -> object:
    report = merge(project, other)
    project.remark(author, f"Merge {name}")
    return report


def import_marks(documents: Documents) -> None:
    desk = documents.writable_desk()
    path = prompts.open_path(
        desk.window, "Import marks: a table of trace, wave, status, peak_ms and trough_ms"
    )
    name = path and prompts.ask_text(desk.window, "Whose marks are these?", (), path.stem)
    if path and name:
        examiner = desk.project.spelled(name)

        def attempt(**answers: str) -> str:
            return documents.change(
                "Importing marks", lambda project: marks.import_marks(project, path, examiner, **answers)
            )

        prompts.tell(desk.window, prompts.answering(desk.window, attempt))


def show_history(desk: Desk) -> None:
    desk.leaving.emit()
    version = HistoryDialog(desk.window, desk.project, desk.examiner, desk.position).ask()
    desk.do("Restore an earlier version", [desk.project.annotate(desk.examiner, desk.position, version)])
