"""Asking where a report should go, and sending it there behind a progress dialog."""

from pathlib import Path

from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.printing.paper import PAPERS, local_paper, print_document, write_pdf
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.report.document import Document
from abrviewer.io.report.html import write_html
from abrviewer.model.errors import Cancelled
from abrviewer.model.progress import Progress

HTML = "HTML"
FORMATS = {**{paper: f"PDF, {paper}" for paper in PAPERS}, HTML: "HTML, for a browser"}


def usual_format() -> str:
    remembered = preferences.text("report_format")
    return remembered if remembered in FORMATS else local_paper()


def ask_path(parent: QWidget, stem: str, file_format: str) -> Path:
    kinds = {".html": "HTML report"} if file_format == HTML else {".pdf": "PDF report"}
    if (path := prompts.save_path(parent, "Write the report", stem, kinds)) is None:
        raise Cancelled
    preferences.remember("report_format", file_format)
    return path


def ask_printer(parent: QWidget) -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    if not printer.printerName():  # else the printer knows its own paper
        printer.setPageSize(QPageSize(PAPERS[local_paper()]))
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintPageRange, False)
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        raise Cancelled
    return printer


def send_to_file(session: ReviewSession, document: Document, path: Path, file_format: str) -> None:
    def write(progress: Progress) -> None:
        if file_format == HTML:
            write_html(path, document, progress)
        else:
            write_pdf(path, document, QPageSize(PAPERS[file_format]), progress)

    session.jobs.run("Writing the report", write)
    session.events.hinted.emit(f"Wrote {path}")


def send_to_printer(session: ReviewSession, document: Document, printer: QPrinter) -> None:
    if printer.outputFileName():  # "Print to file" is written whole or not at all, as any file is
        path, paper = Path(printer.outputFileName()), printer.pageLayout().pageSize()
        session.jobs.run("Printing", lambda progress: write_pdf(path, document, paper, progress))
        session.events.hinted.emit(f"Wrote {path}")
    else:
        session.jobs.run("Printing", lambda progress: print_document(printer, document, progress))
        session.events.hinted.emit(f"Sent the report to {printer.printerName()}")
