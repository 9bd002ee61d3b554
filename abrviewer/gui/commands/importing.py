"""Bringing recordings into the open project, or into a new one."""

from collections.abc import Sequence
from pathlib import Path

from abrviewer.gui import prompts
from abrviewer.gui.dialogs.importing import ImportDialog
from abrviewer.gui.documents import Documents
from abrviewer.gui.jobs import run_job
from abrviewer.gui.workspace import Commands
from abrviewer.io.importing import add_found, read_paths
from abrviewer.io.readers.found import ReadOptions
from abrviewer.model.errors import AbrError, Question


def commands(documents: Documents) -> Commands:
    window = documents.window
    return {
        "import_files": lambda: import_paths(documents, prompts.open_paths(window, "Import recordings")),
        "import_folder": lambda: import_paths(
            documents, [path] if (path := prompts.open_folder(window, "Import a folder")) else []
        ),
    }


def import_paths(documents: Documents, paths: Sequence[Path]) -> None:
    if not paths:
        return
    if documents.desk:
        documents.desk.store.check_writable()
    harvest = run_job(
        documents.window, "Reading", lambda progress: read_paths(paths, ReadOptions(), progress)
    )
    if not harvest.found and not any(isinstance(error, Question) for error in harvest.errors):
        raise AbrError("\n".join(map(str, harvest.errors[:12])) or "None of these files holds a recording.")
    files = ImportDialog(documents.window, harvest).ask()
    desk = documents.writable_desk()
    known = len(desk.project.traces)
    report = documents.change("Importing", lambda project: add_found(project, files, desk.author))
    if known < len(desk.project.traces):
        desk.go_to(known)
    (desk.warned if "\n" in report else desk.hinted).emit(" ".join(report.splitlines()))
