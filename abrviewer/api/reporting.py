"""Tables, exports and reports. None of them changes the project file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.summary import summarise
from abrviewer.analysis.study.factors import factor_names
from abrviewer.api.projects import Place, up_to_date
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.table import Selection
from abrviewer.io.project.looks import note_outside_look
from abrviewer.io.project.store import Store
from abrviewer.io.report.agreement import agreement_document
from abrviewer.io.report.choosing import all_visits, spelled_source, visits_of_subject
from abrviewer.io.report.html import check_name, write_html
from abrviewer.io.report.subject import subject_document
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project


def agreement(
    project: Place, *, by: str | None = None, report: Place | None = None, progress: Progress = silent
) -> dict[str, list[dict[str, Any]]]:
    """Tables of agreement by name, split by a field if `by` names one. `report` is an HTML file to write."""
    study = up_to_date(project, progress)
    if by and by not in factor_names(study):
        raise AbrError(f"The traces cannot be split by “{by}”, only by: {', '.join(factor_names(study))}.")
    compared = Agreement(study, by or "")
    if report is not None:
        check_name(Path(report))
        write_html(Path(report), agreement_document(compared, Path(project).stem))
    tables = summarise(compared)
    note_outside_look(Path(project), study, "Compute the agreement")
    return tables


def report(
    project: Place,
    output: Place,
    *,
    subject: str | None = None,
    source: str | None = None,
    progress: Progress = silent,
) -> None:
    """Write an HTML file with a page for each visit of one subject, or of all. Each page names its source."""
    check_name(Path(output))
    study = up_to_date(project, progress)
    visits = all_visits(study) if subject is None else visits_of_subject(study, subject)
    if not visits:
        raise FileError(project, "has no traces to report on")
    spelled = None if source is None else spelled_source(study, source)
    write_html(Path(output), subject_document(study, visits, spelled, Path(project).stem), progress)
    note_outside_look(Path(project), study, "Write a report")


def table(project: Place, name: str = "waves", *, source: str | None = None) -> list[dict[str, Any]]:
    """The rows of an export, with None for missing numbers."""
    study = up_to_date(project, silent)
    made = make_table(name, _selection(study, source), wide=False)
    note_outside_look(Path(project), study, f"Export the table {name}")
    return [dict(zip(made.columns, row, strict=True)) for row in made.rows]


def export(
    project: Place,
    output: Place,
    table: str = "waves",
    *,
    source: str | None = None,
    wide: bool = False,
    anonymous: bool = False,
    covariates: Sequence[str] | None = None,
    decimal_comma: bool = False,
    progress: Progress = silent,
) -> str:
    """Write a table as .csv, .tsv, .xlsx or .mat. An anonymous one holds only the `covariates` named.

    `decimal_comma` is for .csv, which then has semicolons between its cells, and for .tsv.
    Returns a warning if a spreadsheet would change a code such as 007, and otherwise empty text.
    """
    study = Store.read(Path(project)).project if table == "traces" else up_to_date(project, progress)
    made = make_table(table, _selection(study, source, anonymous, covariates), wide=wide)
    written = write_tables(Path(output), [made], study.settings.protocol, progress, decimal_comma)
    note_outside_look(Path(project), study, f"Export the table {table}")
    return written.warning


def _selection(
    study: Project, source: str | None, anonymous: bool = False, covariates: Sequence[str] | None = None
) -> Selection:
    sources = None if source is None else [source]
    return Selection(study, source_names=sources, anonymous=anonymous, covariates=covariates)
