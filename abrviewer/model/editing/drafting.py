"""Making an edit of some changes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from abrviewer.model import stamps
from abrviewer.model.decisions import Decision
from abrviewer.model.editing.checking import check_edit
from abrviewer.model.edits import (
    AddTrace,
    Change,
    Edit,
    SetAnnotation,
    SetFields,
)
from abrviewer.model.source import Source

if TYPE_CHECKING:
    from abrviewer.model.project import Project


def draft_edit(project: "Project", author: str, action: str, changes: Iterable[Change]) -> Edit:
    """An edit that is later than all it replaces, even if this computer's clock is behind."""
    time_us, changes = stamps.now_us(), tuple(changes)
    own = project.sources.get(project.present_name(author))
    for change in changes:
        replaced_us = _time_of_replaced_us(project, own, change)
        if replaced_us is not None:
            time_us = max(time_us, replaced_us + 1)
    edit = Edit(stamps.new_id(), time_us, author, action, changes)
    check_edit(project, edit)
    return edit


def _time_of_replaced_us(project: "Project", own: Source | None, change: Change) -> int | None:
    """`own` holds the author's reviews, if they have any."""
    if isinstance(change, SetAnnotation) and own:
        return int(own.annotations["time_us"][project.positions[change.trace]])
    if isinstance(change, SetFields | AddTrace) and change.trace in project.positions:
        return project.trace_with_id(change.trace).fields_time_us
    if isinstance(change, Decision) and change.key in project.standing_decisions:
        return project.standing_decisions[change.key].time_us
    return None
