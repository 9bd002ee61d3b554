"""Writing the whole agreement to files, whichever table is on show."""

from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.summary import summarise
from abrviewer.gui.common import prompts
from abrviewer.gui.printing.dialogs import AgreementReportDialog
from abrviewer.gui.printing.sending import ask_path, ask_printer, send_to_file, send_to_printer
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.export.agreement import as_table
from abrviewer.io.export.files import targets, write_tables
from abrviewer.io.project.looks import take_in_looks
from abrviewer.io.report.agreement import agreement_document
from abrviewer.io.report.document import Document

_TABLE_KINDS = {".csv": "CSV, a file per table", ".xlsx": "Excel workbook"}


def export_report(session: ReviewSession, split_by: str) -> None:
    study = session.store.path.stem

    def document() -> Document:
        _bring_up_to_date(session)
        return agreement_document(Agreement(session.project, split_by), study)

    if file_format := AgreementReportDialog(session.window).ask():
        path = ask_path(session.window, f"{study} agreement", file_format)
        send_to_file(session, document(), path, file_format)
    else:
        printer = ask_printer(session.window)
        send_to_printer(session, document(), printer)


def export_tables(session: ReviewSession, split_by: str) -> None:
    project, study = session.project, session.store.path.stem
    path = prompts.save_path(session.window, "Export the agreement", f"{study} agreement", _TABLE_KINDS)
    if path is None:
        return
    _bring_up_to_date(session)
    summary = session.jobs.run(
        "Computing", lambda _: summarise(Agreement(project, split_by)), cancellable=False
    )
    tables = [as_table(name, rows) for name, rows in summary.items() if rows or name == "pairs"]
    other_paths = [each for each in targets(path, [table.name for table in tables]) if each != path]
    if prompts.may_replace(session.window, other_paths):
        written = session.jobs.run(
            "Exporting", lambda progress: write_tables(path, tables, project.settings.protocol, progress)
        )
        session.events.hinted.emit(f"Wrote {', '.join(each.name for each in written)}")


def _bring_up_to_date(session: ReviewSession) -> None:
    session.jobs.finish_fits()
    take_in_looks(session.store.path, session.project)  # the command line may have read the project
