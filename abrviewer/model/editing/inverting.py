"""The change that undoes a change."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from abrviewer.model.decisions import Decision
from abrviewer.model.edits import (
    AddTrace,
    Change,
    RenameExaminer,
    SetFields,
    SetSettings,
)
from abrviewer.model.review import Annotation, State

if TYPE_CHECKING:
    from abrviewer.model.project import Project


def inverse_of(project: "Project", change: Change) -> Change:
    """What would restore the present state, if `change` were applied now."""
    if isinstance(change, RenameExaminer):
        return RenameExaminer(change.new, project.spelled(change.old))
    if isinstance(change, SetSettings):
        return SetSettings(**{name: getattr(project.settings, name) for name in change.given()})
    if isinstance(change, Decision):
        return project.standing_decisions.get(change.key, Decision(*change.key))
    if isinstance(change, AddTrace) and change.trace not in project.positions:
        return SetFields(change.trace, replace(change.fields, removed=True))
    position = project.positions[change.trace]
    if isinstance(change, SetFields | AddTrace):
        return SetFields(change.trace, project.traces[position].fields)
    before = project.annotation(project.present_name(change.source), position) or Annotation(state=State.NONE)
    return project.annotate(change.source, position, before)
