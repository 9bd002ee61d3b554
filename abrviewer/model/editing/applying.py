"""Carrying out an edit, and recording in the project's history what it replaced."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model import rows as row_tables
from abrviewer.model.decisions import Decision
from abrviewer.model.editing.checking import check_edit
from abrviewer.model.edits import (
    AddTrace,
    Edit,
    LogEntry,
    RenameExaminer,
    SetAnnotation,
    SetFields,
    SetSettings,
)
from abrviewer.model.revisions import NOTHING, Key, Kind
from abrviewer.model.source import examiner_name
from abrviewer.model.trace import Fields, Trace

if TYPE_CHECKING:
    from abrviewer.model.project import Project


def apply_edit(project: "Project", edit: Edit) -> None:
    check_edit(project, edit)
    annotations = [change for change in edit.changes if isinstance(change, SetAnnotation)]
    if annotations:
        _apply_annotations(project, edit, annotations)
    _apply_to_traces(project, edit)
    for change in edit.changes:
        if isinstance(change, SetSettings):
            _apply_settings(project, edit, change)
        elif isinstance(change, RenameExaminer):
            _apply_name(project, edit, change)
    _apply_decisions(project, edit)
    # A review's versions are its own log.
    only_annotates = bool(annotations) and len(annotations) == len(edit.changes)
    if not only_annotates:
        project.log.append(LogEntry(edit.id, edit.time_us, edit.author, edit.action))


def _apply_annotations(project: "Project", edit: Edit, changes: list[SetAnnotation]) -> None:
    rows = row_tables.pack_annotations([change.annotation for change in changes])
    row_tables.convert(rows, [change.delay_ms for change in changes], [change.sign for change in changes])
    rows["trace"] = [project.positions[change.trace] for change in changes]
    rows["revision"], rows["time_us"], rows["action"] = edit.id, edit.time_us, edit.action
    source = project.source(project.spelled(edit.author))
    rows["follows"] = source.annotations["revision"][rows["trace"]]
    source.record(rows)


def _apply_to_traces(project: "Project", edit: Edit) -> None:
    """Adding a trace that was removed brings it back, with its marks: only its fields change."""
    added, redescribed = [], []
    for change in edit.changes:
        if isinstance(change, SetFields | AddTrace) and change.trace in project.positions:
            trace = project.trace_with_id(change.trace)
            _record_fields(project, edit, trace, change.fields)
            redescribed.append(replace(trace, fields=change.fields, fields_time_us=edit.time_us))
        elif isinstance(change, AddTrace):
            added.append(change.as_trace(edit.time_us))
    if added:
        project.add_traces(added)
    if redescribed:
        project.replace_traces(redescribed)


def _record_fields(project: "Project", edit: Edit, trace: Trace, fields: Fields) -> None:
    for name in parts.differing_fields(trace.fields, fields):
        old, new = parts.encoded(getattr(trace.fields, name)), parts.encoded(getattr(fields, name))
        project.revisions.record(Key(Kind.FIELD, trace.id, name), old, new, edit.id, edit.author)


def _apply_settings(project: "Project", edit: Edit, change: SetSettings) -> None:
    settings = replace(project.settings, **change.given())
    before, after = parts.settings_values(project.settings), parts.settings_values(settings)
    for key in before | after:
        old, new = before.get(key, NOTHING), after.get(key, NOTHING)
        if old != new:
            project.revisions.record(key, old, new, edit.id, edit.author)
    project.configure(settings)


def _apply_name(project: "Project", edit: Edit, change: RenameExaminer) -> None:
    old, new = project.spelled(change.old), examiner_name(change.new)
    key = Key(Kind.EXAMINER, project.first_name(old))
    project.revisions.record(key, parts.encoded(old), parts.encoded(new), edit.id, edit.author)
    project.rename(old, new)


def _apply_decisions(project: "Project", edit: Edit) -> None:
    project.record_decisions(
        [
            replace(change, arbiter=edit.author, time_us=edit.time_us, edit=edit.id)
            for change in edit.changes
            if isinstance(change, Decision)
        ]
    )
