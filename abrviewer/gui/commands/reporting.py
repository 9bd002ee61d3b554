"""Writing and printing the report on a subject, or on each."""

from abrviewer.gui.printing.dialogs import ReportDialog, ReportRequest
from abrviewer.gui.printing.sending import ask_path, ask_printer, send_to_file, send_to_printer
from abrviewer.gui.session.blinding import note_look
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.report.document import Document
from abrviewer.io.report.subject import subject_document


def write_report(session: ReviewSession) -> None:
    request = _ask(session, printing=False)
    path = ask_path(session.window, f"{request.scope.name.replace(' · ', ' ')} report", request.file_format)
    send_to_file(session, _document(session, request), path, request.file_format)


def print_report(session: ReviewSession) -> None:
    request = _ask(session, printing=True)
    printer = ask_printer(session.window)
    send_to_printer(session, _document(session, request), printer)


def _ask(session: ReviewSession, *, printing: bool) -> ReportRequest:
    if session.examiner.sees_others:
        session.jobs.derive_consensus()
    return ReportDialog(session, printing=printing).ask()


def _document(session: ReviewSession, request: ReportRequest) -> Document:
    """One's own report hides all that the screen does, and so is no look."""
    if request.source != session.examiner.name:
        session.jobs.finish_fits()
        note_look(session, f"Write a report of the marks of {request.source}")
    return subject_document(session.project, request.scope.visits, request.source, session.store.path.stem)
