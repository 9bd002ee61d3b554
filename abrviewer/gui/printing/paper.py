"""A document on pages: those of a PDF, or a printer's."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QLocale, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrinter

from abrviewer import __version__
from abrviewer.gui.printing.pages import paginate
from abrviewer.gui.printing.painting import paint
from abrviewer.gui.printing.strips import SMALL, Strip, rule, strips_of
from abrviewer.io.files import replacing
from abrviewer.io.report.document import MARGIN_PT, WIDTH_PT, Document, imprint
from abrviewer.io.report.drawing import RULE, Anchor, Shape
from abrviewer.model.errors import AbrError
from abrviewer.model.progress import Progress, silent

PAPERS = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}
_LETTER_COUNTRIES = (
    QLocale.Country.UnitedStates,
    QLocale.Country.Canada,
    QLocale.Country.Mexico,
    QLocale.Country.Philippines,
    QLocale.Country.Chile,
    QLocale.Country.Colombia,
)
_POINTS_PER_INCH = 72
_LEAST_HEIGHT_PT = 700  # that of the tallest picture with its heading; smaller paper gets a reduced page
_FOOT_PT = 16  # the foot's second line stands in the margin
_PAGE_NUMBER_PT = 60


def local_paper() -> str:
    return "Letter" if QLocale.system().territory() in _LETTER_COUNTRIES else "A4"


def write_pdf(path: Path, document: Document, paper: QPageSize, progress: Progress = silent) -> None:
    buffer = QBuffer()  # Qt would not say if a write to the disk had failed
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(document.title)
    writer.setCreator(f"abrviewer {__version__}")
    writer.setPageSize(paper)
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        _paint_document(painter, writer, document, progress)
    with replacing(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def print_document(printer: QPrinter, document: Document, progress: Progress = silent) -> None:
    printer.setDocName(document.title)
    printer.setFullPage(True)
    painter = QPainter()
    if not painter.begin(printer):
        raise AbrError("The printer did not take the report. Check it, or write a PDF instead.")
    try:
        _paint_document(painter, printer, document, progress)
    except BaseException:
        printer.abort()
        raise
    finally:
        painter.end()


def _paint_document(
    painter: QPainter, device: QPagedPaintDevice, document: Document, progress: Progress
) -> None:
    sheet = device.pageLayout().fullRect(QPageLayout.Unit.Point)
    reduction = min(
        1, sheet.width() / (WIDTH_PT + 2 * MARGIN_PT), sheet.height() / (_LEAST_HEIGHT_PT + 2 * MARGIN_PT)
    )
    left = (sheet.width() / reduction - WIDTH_PT) / 2
    height = sheet.height() / reduction - 2 * MARGIN_PT - _FOOT_PT
    painter.scale(
        reduction * device.logicalDpiX() / _POINTS_PER_INCH,
        reduction * device.logicalDpiY() / _POINTS_PER_INCH,
    )
    for count, (strips, foot) in enumerate(_pages(document, height, progress)):
        if count and not device.newPage():
            raise AbrError(f"The printer did not take page {count + 1} of the report.")
        _paint_strips(painter, strips, left)
        paint(painter, foot, left, MARGIN_PT + height)


def _pages(
    document: Document, height: float, progress: Progress
) -> Iterator[tuple[list[Strip], list[Shape]]]:
    """Each section counts its own pages, as it may be handed over alone."""
    for section in document.sections(progress):
        pages = paginate(strips_of(section), height)
        for number, strips in enumerate(pages, 1):
            yield strips, _foot(section.title, f"Page {number} of {len(pages)}")


def _paint_strips(painter: QPainter, strips: Sequence[Strip], left: float) -> None:
    top: float = MARGIN_PT
    for strip in strips:
        paint(painter, strip.shapes, left, top)
        x = left
        for drawing in strip.drawings:
            paint(painter, drawing.shapes, x, top)
            x += drawing.width
        top += strip.height


def _foot(title: str, page_number: str) -> list[Shape]:
    first_line, *more = SMALL.wrapped(title, WIDTH_PT - _PAGE_NUMBER_PT)
    top = _FOOT_PT - SMALL.line_height
    return [
        rule(top - 1, RULE, 0.5),
        SMALL.words(f"{first_line}…" if more else first_line, 0, top),
        SMALL.words(page_number, WIDTH_PT, top, Anchor.END),
        SMALL.words(imprint(), 0, _FOOT_PT),
    ]
