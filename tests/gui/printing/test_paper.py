import re
import sys

import pytest
from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog

from abrviewer.agreement.blinding import looks
from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.consensus import refresh_all
from abrviewer.gui.printing.lettering import Lettering
from abrviewer.gui.printing.pages import paginate
from abrviewer.gui.printing.paper import print_document, write_pdf
from abrviewer.gui.printing.strips import strips_of
from abrviewer.io.report.agreement import agreement_document
from abrviewer.io.report.choosing import all_visits
from abrviewer.io.report.document import WIDTH_PT, Document, Paragraph, Section, Table
from abrviewer.io.report.drawing import Anchor, Words
from abrviewer.io.report.subject import subject_document
from abrviewer.model.errors import Cancelled
from abrviewer.model.progress import silent
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of, study

PAGE_HEIGHT_PT = 696  # Letter's, less the margins and the foot
TWO_SECTIONS = Document("Two", [lambda: Section("One", [Paragraph("text")])] * 2)


def laid_out(section):
    """The words of each page. Fails if anything crosses an edge."""
    pages = paginate(strips_of(section), PAGE_HEIGHT_PT)
    for page in pages:
        assert sum(strip.height for strip in page) <= PAGE_HEIGHT_PT
        for strip in page:
            assert sum(drawing.width for drawing in strip.drawings) <= WIDTH_PT
            edges = [edge for shape in strip.shapes if isinstance(shape, Words) for edge in ends_of(shape)]
            assert [0, *edges, WIDTH_PT] == sorted([0, *edges, WIDTH_PT])
    return [[s.text for strip in page for s in strip.shapes if isinstance(s, Words)] for page in pages]


def ends_of(words):
    width = Lettering(words.size, words.bold).widest({words.text})
    return (words.x - width, words.x) if words.anchor is Anchor.END else (words.x, words.x + width)


def sheets_of(path):
    """The width and height of each page of a PDF, in points."""
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", path.read_bytes())
    return [(round(float(width)), round(float(height))) for width, height in boxes]


def test_a_long_table_repeats_its_headings_and_loses_no_row(application):
    rows = [[f"row{number}", "W" * 200, "1.5"] for number in range(100)]
    pages = laid_out(Section("Title", [Table(["Name", "Long", "Value"], rows)]))
    assert len(pages) > 2
    assert all("Name" in page for page in pages)
    texts = [text for page in pages for text in page]
    assert [text for text in texts if text.startswith("row")] == [row[0] for row in rows]
    assert "".join(texts).count("W") == 200 * 100


def test_a_note_longer_than_a_page_goes_on_overleaf(application):
    note = "\n".join(f"🙂 <b>{number}</b> " + "word " * 40 for number in range(60))
    pages = laid_out(Section("Title", [Paragraph(note)]))
    assert len(pages) > 1
    assert " ".join(text for page in pages for text in page).split() == ["Title", *note.split()]


def test_a_series_of_many_levels_is_shared_between_pages(application):
    project = project_of([ear(1, level_db) for level_db in range(10, 90, 2)])
    (section,) = subject_document(project, all_visits(project), None, "Study").sections(silent)
    assert len(laid_out(section)) > 1


def test_the_agreement_report_keeps_p_bias_and_the_limits_on_the_paper(application):
    project = study(6)
    for position in range(6):
        mark(project, "A", position, {Wave.V: placed(5.4 + 0.2 * position)})
        mark(project, "B", position, {Wave.V: placed(5.44 + 0.2 * position)})
    refresh_all(project, silent)
    (section,) = agreement_document(Agreement(project), "Study").sections(silent)
    text = " ".join(text for page in laid_out(section) for text in page)
    assert all(part in text for part in ("p < 0.001", "−0.040 ms", "−0.040 to"))


def test_a_cancelled_pdf_leaves_the_older_one(application, tmp_path):
    def cancel_midway(done, total):
        if done:
            raise Cancelled

    (path := tmp_path / "r.pdf").write_text("older")
    with pytest.raises(Cancelled):
        write_pdf(path, TWO_SECTIONS, QPageSize(QPageSize.PageSizeId.A4), cancel_midway)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["older"]


def test_a_printer_starts_a_page_for_each_section(application, tmp_path):
    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    print_document(printer, TWO_SECTIONS)
    assert len(sheets_of(tmp_path / "printed.pdf")) == 2


def choosing(scope=0, file_format="A4", source=None):
    def fill(dialog):
        dialog.scope.setCurrentIndex(scope)
        dialog.format.choose(file_format)
        if source:
            dialog.source.choose(source)

    return fill


def test_the_window_writes_one_subject_or_all_on_either_paper(user):
    user.open(study(3))
    user.menu("report", choosing(), paths=[user.folder / "one"])
    user.menu("report", choosing(1, "Letter"), paths=[user.folder / "all.pdf"])
    assert sheets_of(user.folder / "one.pdf") == [(595, 842)]
    assert sheets_of(user.folder / "all.pdf") == [(612, 792)] * 3
    assert "all.pdf" in user.hint


def test_the_window_prints(user, monkeypatch):
    user.open(study(1))
    path = user.folder / "printed.pdf"

    def to_file(dialog):
        dialog.printer().setOutputFileName(str(path))
        dialog.done(QDialog.DialogCode.Accepted)

    if sys.platform == "linux":
        user.menu("print", lambda dialog: None, to_file)
    else:  # where the dialog is the system's own, and out of a test's reach
        monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: to_file(dialog) or True)
        user.menu("print", lambda dialog: None)
    assert len(sheets_of(path)) == 1


def test_a_blind_examiner_is_offered_only_their_own_marks(user):
    project, path, offered = study(1), user.folder / "r.html", []
    mark(project, "Examiner B", 0, {Wave.V: placed(6.36)})
    user.open(project)

    def as_html(dialog):
        offered.extend(name for _, name in dialog.source.items)
        choosing(file_format="HTML")(dialog)

    user.menu("report", as_html, paths=[path])
    assert offered == ["Examiner A"]
    assert not re.search("Examiner B|>6.36", path.read_text(encoding="utf-8"))
    assert not looks(user.project)
    user.tab("Agreement")
    user.menu("report", choosing(file_format="HTML", source="Examiner B"), paths=[path])
    assert ">6.36" in path.read_text(encoding="utf-8")
    assert "report of the marks of Examiner B" in looks(user.project)[-1].entry.action
