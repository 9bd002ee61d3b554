"""Marks from a table, such as our own `waves` export, taken in as an examiner's."""

from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from abrviewer.io.readers.named_rows import NamedRow, read_named_rows
from abrviewer.io.side_tables.amplitude_check import amplitude_mismatches
from abrviewer.io.side_tables.mark_rows import (
    annotated_by_row,
    wave_of,
)
from abrviewer.io.side_tables.matching import TraceFinder
from abrviewer.model.errors import FileError, Question
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Mark, State
from abrviewer.model.waves import Origin, Status

_SHOWN = 30


@dataclass
class MarksReport:
    examiner: str
    traces: int = 0
    kept: int = 0
    unmatched: list[str] = field(default_factory=list)
    mismatched: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [f"Imported marks on {self.traces} traces for {self.examiner}."]
        if self.kept:
            lines.append(
                f"{self.kept} marks that {self.examiner} made in this project differ, and were kept."
            )
        if self.unmatched:
            lines += [f"{len(self.unmatched)} names match no trace:", *_first_few(self.unmatched)]
        if self.mismatched:
            lines.append(
                f"{len(self.mismatched)} amplitudes in the table do not match the trace. The marks may have "
                "been made on another recording, or with another filter, delay or unit:"
            )
            lines += _first_few(self.mismatched)
        return "\n".join([*lines, *self.file_notes])


def _first_few(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _SHOWN else [*lines[:_SHOWN], f"and {len(lines) - _SHOWN} more"]


def import_marks(
    project: Project,
    path: Path,
    examiner: str,
    source: str | None = None,
    encoding: str | None = None,
    *,
    file: str | None = None,
    visit: str | None = None,
) -> MarksReport:
    """`source` picks the rows of a table that holds several people's marks. A fault changes nothing.

    `file` and `visit` say which recordings were marked, where several have the same name.
    """
    examiner = project.spelled(examiner)
    rows = _of_source(
        list(read_named_rows(path, ("trace", "wave"), encoding)), path, source or examiner, source
    )
    if not any("status" in row.cells or "peak_ms" in row.cells for row in rows):
        raise FileError(path, "expected a column status or peak_ms")
    finder, marked_rows = TraceFinder(project, file, visit), []
    annotations: dict[int, Annotation] = {}
    unmatched: dict[str, list[int]] = {}
    for row in rows:
        name = row.text("trace")
        at = finder.position(row)
        if at is None:
            unmatched.setdefault(name, []).append(row.line)
        else:
            annotations[at] = annotated_by_row(
                annotations.get(at, Annotation(state=State.REVIEWED)), row, project, at
            )
            marked_rows.append((row, at, annotations[at].marks[wave_of(row)]))
    if not annotations:
        raise FileError(path, f"no row names a trace of the project; the first is “{next(iter(unmatched))}”")
    mismatched = amplitude_mismatches(project, marked_rows)
    report = add_marks(project, examiner, annotations)
    report.mismatched = mismatched
    report.file_notes = rows[0].file_notes()
    report.unmatched = [
        f"{name} (line {', '.join(map(str, lines[:8]))})" for name, lines in unmatched.items()
    ]
    return report


def add_marks(project: Project, examiner: str, annotations: dict[int, Annotation]) -> MarksReport:
    """What the examiner did in this project stands. Earlier imports give way."""
    report = MarksReport(project.spelled(examiner))
    changes = []
    for position, imported in annotations.items():
        old, new = project.annotation(report.examiner, position), imported
        if old:
            new, kept = _merged(old, imported)
            report.kept += kept
        if new != old:
            changes.append(project.annotate(report.examiner, position, new))
    if changes:
        project.apply(project.draft(report.examiner, "Import marks", changes))
    report.traces = len(changes)
    return report


def _merged(old: Annotation, imported: Annotation) -> tuple[Annotation, int]:
    """With the number of the examiner's own marks that differ from the imported ones, and were kept."""
    marks, kept = [], 0
    for mine, theirs in zip(old.marks, imported.marks, strict=True):
        is_own = not {mine.origin, mine.trough_origin} <= {Origin.PROPOSED, Origin.IMPORTED}
        if theirs.status is Status.UNMARKED:
            marks.append(mine)
        elif is_own:
            marks.append(mine)
            if _landmarks(mine) != _landmarks(theirs):
                kept += 1
        else:
            marks.append(replace(theirs, bounds_ms=mine.bounds_ms or theirs.bounds_ms))
    merged = replace(
        old, marks=tuple(marks), note=old.note or imported.note, threshold=old.threshold or imported.threshold
    )
    return merged, kept


def _landmarks(mark: Mark) -> tuple[object, ...]:
    return mark.status, mark.peak_ms, mark.trough_ms


def _of_source(rows: list[NamedRow], path: Path, wanted: str, chosen: str | None) -> list[NamedRow]:
    sources = tuple(dict.fromkeys(row.text("source") for row in rows))
    if len(sources) == 1 and chosen is None:
        return rows
    if own := [row for row in rows if row.text("source").casefold() == wanted.casefold()]:
        return own
    raise Question(path, f"the table holds the marks of {', '.join(sources[:_SHOWN])}", "source", sources)
