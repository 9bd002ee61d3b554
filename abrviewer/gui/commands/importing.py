"""Bringing recorded or simulated traces into the open project, or into a new one."""

from collections.abc import Callable, Sequence
from pathlib import Path

from abrviewer.gui.common import prompts
from abrviewer.gui.common.jobs import run_job
from abrviewer.gui.common.workspace import Commands
from abrviewer.gui.dialogs.simulate import SimulateDialog
from abrviewer.gui.importing.dialog import ImportDialog
from abrviewer.gui.importing.remembered_layouts import remembered_layouts
from abrviewer.gui.shell.documents import Documents
from abrviewer.io.importing.accounting import brief_account
from abrviewer.io.importing.adding import (
    add_files,
    corrections_for,
    reason_to_offer_rodent,
    use_rodent_protocol,
)
from abrviewer.io.importing.by_layout import cells_of
from abrviewer.io.importing.correcting import summary_of
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.protocols import default_settings
from abrviewer.io.readers.foreign import UnknownFormat
from abrviewer.io.readers.parsed_file import NotSamples, ParsedFile, ReadOptions
from abrviewer.io.readers.tables.layout import NotUnderstood
from abrviewer.model.errors import AbrError, Cancelled, FileError, Question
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
    if documents.session:
        documents.session.store.check_writable()
    remembered = remembered_layouts()
    harvest = run_job(
        documents.window,
        "Reading",
        lambda progress: read_paths(paths, ReadOptions(), progress, remembered=remembered),
    )
    if not harvest.parsed and not any(map(_can_be_settled, harvest.errors)):
        raise AbrError("\n".join(map(str, harvest.errors[:12])))
    joined = documents.session.project if documents.session else Project(default_settings())
    files, keep_dates = ImportDialog(documents.window, harvest, joined).ask()
    correct = _wants_corrections(documents, files, keep_dates)
    rodent = _wants_rodent_protocol(documents, joined, files)

    def add(project: Project, author: str) -> str:
        if rodent:
            use_rodent_protocol(project, author)
        return str(add_files(project, files, author, correct=correct, keep_dates=keep_dates))

    imported = {file.path for file in files}
    unread = [each for each in (*harvest.errors, *harvest.passed_over) if each.path not in imported]
    _add(documents, add, brief_account(files, unread))


def _can_be_settled(error: FileError) -> bool:
    """By an answer, or by a layout: a table that seems faulty may only have been misunderstood."""
    if isinstance(error, Question | NotUnderstood):
        return True
    return not isinstance(error, NotSamples | UnknownFormat) and cells_of(error.path, None) is not None


def _wants_rodent_protocol(documents: Documents, project: Project, files: Sequence[ParsedFile]) -> bool:
    if not (reason := reason_to_offer_rodent(project, files)):
        return False
    question = (
        f"These seem to be mice or rats: {reason}.\n\n"
        f"The protocol “{project.settings.protocol.name}” looks for human waves. Use the protocol “rodent”?"
    )
    answer = prompts.ask(documents.window, question, "Use rodent", "Keep the protocol")
    if answer is None:
        raise Cancelled
    return answer == "Use rodent"


def _wants_corrections(documents: Documents, files: Sequence[ParsedFile], keep_dates: bool) -> bool:
    session = documents.session
    if not session:
        return False
    corrections = session.jobs.run("Comparing", lambda _: corrections_for(session.project, files, keep_dates))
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
    session = documents.session
    if session:
        session.store.check_writable()
        session.jobs.finish_fits()
    work = SimulateDialog(
        documents.window, session.project if session and session.project.traces else None
    ).ask()
    title = "Simulating (the first run of a model also compiles it)"
    made = session.jobs.run(title, work) if session else run_job(documents.window, title, work)
    _add(documents, lambda project, author: add_simulated(project, made, author))


def _add(documents: Documents, add: Callable[[Project, str], object], account: str = "") -> None:
    session = documents.writable_session()
    known = len(session.project.traces)
    report = " ".join(
        documents.change(
            "Adding the traces", lambda project: add(project, session.examiner.author)
        ).splitlines()
    )
    report = f"{report} {account}".strip()
    if known < len(session.project.traces):
        # The first in the list, since the first file of a level series often holds only noise.
        listed = session.cursor.order[session.cursor.order >= known]
        session.cursor.go_to(int(listed[0]) if len(listed) else known)
    (session.events.warned if len(report) > _FITS_THE_STATUS_BAR else session.events.hinted).emit(report)
