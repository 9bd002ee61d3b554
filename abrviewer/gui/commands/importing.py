"""Bringing recorded or simulated traces into the open project, or into a new one."""

from collections.abc import Callable, Sequence
from pathlib import Path

from abrviewer.gui import prompts
from abrviewer.gui.dialogs.importing import ImportDialog
from abrviewer.gui.dialogs.simulate import SimulateDialog
from abrviewer.gui.documents import Documents
from abrviewer.gui.jobs import run_job
from abrviewer.gui.workspace import Commands
from abrviewer.io.correcting import summary_of
from abrviewer.io.importing import add_found, corrections_for, read_paths
from abrviewer.io.readers.found import Found, ReadOptions
from abrviewer.model.errors import AbrError, Cancelled, Question
from abrviewer.model.project import Project
from abrviewer.simulation.simulated import add_simulated

_FITS_THE_STATUS_BAR = 70


def commands(documents: Documents) -> Commands:
    window = documents.window
    return {
        "simulate": lambda: simulate(documents),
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
    files, keep_dates = ImportDialog(documents.window, harvest).ask()
    correct = _wants_corrections(documents, files, keep_dates)
    _add(
        documents,
        lambda project, author: add_found(project, files, author, correct=correct, keep_dates=keep_dates),
    )


def _wants_corrections(documents: Documents, files: Sequence[Found], keep_dates: bool) -> bool:
    desk = documents.desk
    if not desk:
        return False
    corrections = desk.run("Comparing", lambda _: corrections_for(desk.project, files, keep_dates))
    if not corrections:
        return False
    lines = [
        "The project already holds some of these recordings, but this import differs.",
        *summary_of(corrections),
        "Correct them? Everyone's marks keep their place on the waveform.",
    ]
    answer = prompts.ask(documents.window, "\n\n".join(lines), "Correct", "Leave as they are")
    if answer is None:
        raise Cancelled
    return answer == "Correct"


def simulate(documents: Documents) -> None:
    desk = documents.desk
    if desk:
        desk.store.check_writable()
        desk.finish_fits()
    work = SimulateDialog(documents.window, desk.project if desk and desk.project.traces else None).ask()
    title = "Simulating (the first run of a model also compiles it)"
    made = desk.run(title, work) if desk else run_job(documents.window, title, work)
    _add(documents, lambda project, author: add_simulated(project, made, author))


def _add(documents: Documents, add: Callable[[Project, str], object]) -> None:
    desk = documents.writable_desk()
    known = len(desk.project.traces)
    report = " ".join(
        documents.change("Adding the traces", lambda project: add(project, desk.author)).splitlines()
    )
    if known < len(desk.project.traces):
        desk.go_to(known)
    (desk.warned if len(report) > _FITS_THE_STATUS_BAR else desk.hinted).emit(report)
