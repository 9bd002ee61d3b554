"""What to put in a report, and in which form."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from abrviewer.analysis.measures.values import source_names
from abrviewer.analysis.subject.visits import SubjectVisit, other_visits, visit_of, visit_title
from abrviewer.gui.common.widgets import Choice
from abrviewer.gui.dialogs.form import Form
from abrviewer.gui.printing.sending import FORMATS, usual_format
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.report.choosing import all_visits, visits_of_subject
from abrviewer.model.source import AUTO, CONSENSUS, TRUTH


class Scope(NamedTuple):
    name: str  # for the file
    visits: Sequence[SubjectVisit]


class ReportRequest(NamedTuple):
    scope: Scope
    source: str
    file_format: str


class ReportDialog(Form[ReportRequest]):
    def __init__(self, session: ReviewSession, *, printing: bool) -> None:
        title, verb = ("Print a report", "Print…") if printing else ("Write a report", "Save…")
        super().__init__(session.window, title, verb)
        self.scope = Choice("Whom the report is about", _scopes(session))
        self.source = Choice("Whose marks to show", _sources(session))
        self.form.addRow("&About", self.scope)
        self.form.addRow("&Marks", self.source)
        self.format = None if printing else _add_format(self)

    def values(self) -> ReportRequest:
        return ReportRequest(self.scope.value, self.source.value, self.format.value if self.format else "")


class AgreementReportDialog(Form[str | None]):
    """Answers with the file's format, or None for a printer."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Report the agreement", "Continue…")
        self.format = _add_format(self)
        self.format.offer([*self.format.items, ("On paper, from a printer", None)])

    def values(self) -> str | None:
        file_format: str | None = self.format.value
        return file_format


def _add_format(dialog: Form) -> Choice:
    choice = Choice("Format", ((words, name) for name, words in FORMATS.items()))
    choice.choose(usual_format())
    dialog.form.addRow("&Format", choice)
    return choice


def _scopes(session: ReviewSession) -> list[tuple[str, Scope]]:
    project = session.project
    visit = visit_of(project, session.cursor.position)
    title = visit_title(project, visit)
    scopes = [(title, Scope(title, [visit]))]
    if other_visits(project, visit):
        visits = visits_of_subject(project, visit.subject)
        scopes.append((f"All {len(visits)} visits of {visit.subject}", Scope(visit.subject, visits)))
    if len(everyone := all_visits(project)) > 1:
        scopes.append((f"The whole study: {len(everyone)} reports", Scope(session.store.path.stem, everyone)))
    return scopes


def _sources(session: ReviewSession) -> list[tuple[str, str]]:
    """Others' work is on offer only to one who has already chosen to see it, in Arbitrate or Agreement."""
    own = session.examiner.name
    sources = [(f"Your own ({own})" if own else "Your own", own)]
    if session.examiner.sees_others:
        words = {AUTO: "The program's proposals", CONSENSUS: "The consensus", TRUTH: "The known answers"}
        sources += [(words.get(name, name), name) for name in source_names(session.project) if name != own]
    return sources
