"""Writing the whole agreement to files, whichever table is on show."""

from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.summary import summarise
from abrviewer.gui.common import table_files
from abrviewer.gui.dialogs.table_format import TableFormatDialog
from abrviewer.gui.printing.dialogs import AgreementReportDialog
from abrviewer.gui.printing.sending import ask_path, ask_printer, send_to_file, send_to_printer
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.export.agreement import as_table
from abrviewer.io.project.looks import take_in_looks
from abrviewer.io.report.agreement import agreement_document
from abrviewer.io.report.document import Document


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
    table_format = TableFormatDialog(session.window, "Export the agreement").ask()
    _bring_up_to_date(session)
    summary = session.jobs.run(
        "Computing", lambda _: summarise(Agreement(project, split_by)), cancellable=False
    )
    tables = [as_table(name, rows) for name, rows in summary.items() if rows or name == "pairs"]
    path = table_files.ask_path(session, f"{study} agreement", [each.name for each in tables], table_format)
    table_files.save_tables(session, path, lambda: tables, table_format)


def _bring_up_to_date(session: ReviewSession) -> None:
    session.jobs.finish_fits()
    take_in_looks(session.store.path, session.project)  # the command line may have read the project
