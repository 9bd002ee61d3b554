"""The rules that an edit must keep. They are checked before anything changes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from abrviewer.model.decisions import Decision
from abrviewer.model.edits import (
    AddTrace,
    Edit,
    RenameExaminer,
    SetAnnotation,
    SetFields,
)
from abrviewer.model.errors import EditRefused
from abrviewer.model.examiner_names import is_name_free
from abrviewer.model.review import MAX_NOTE_LENGTH
from abrviewer.model.source import RESERVED
from abrviewer.model.trace import Trace

if TYPE_CHECKING:
    from abrviewer.model.project import Project


def check_edit(project: "Project", edit: Edit) -> None:
    """Raises `EditRefused` at the first change that breaks a rule."""
    for change in edit.changes:
        match change:
            case SetAnnotation():
                _check_held(project, [change.trace])
                _check_annotation(change, edit.author)
            case SetFields():
                _check_held(project, [change.trace])
                _check_fields(change, project.trace_with_id(change.trace))
            case AddTrace():
                _check_held(project, change.parents)
            case Decision():
                _check_held(project, [change.trace])
            case RenameExaminer():
                _check_name(project, change)


def _check_held(project: "Project", trace_ids: Iterable[str]) -> None:
    if any(trace_id not in project.positions for trace_id in trace_ids):
        raise EditRefused("The edit is for a trace that this project does not hold.")


def _check_annotation(change: SetAnnotation, author: str) -> None:
    if change.source != author or change.source in RESERVED:
        raise EditRefused(f"{author} cannot change the marks of {change.source}.")
    if len(change.annotation.note) > MAX_NOTE_LENGTH:
        raise EditRefused(f"A note can have at most {MAX_NOTE_LENGTH} characters.")


def _check_fields(change: SetFields, trace: Trace) -> None:
    if trace.parents and change.fields.is_difference != trace.fields.is_difference:
        raise EditRefused("A difference of polarities stays one, and a sum cannot become one.")


def _check_name(project: "Project", change: RenameExaminer) -> None:
    examiner = project.spelled(change.old)
    if examiner not in project.sources:
        raise EditRefused(f"This project has no examiner called {change.old}.")
    if not is_name_free(project, change.new, examiner):
        raise EditRefused(f"“{change.new}” is, or was, another examiner's name. Choose another.")
