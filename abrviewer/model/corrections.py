"""The changes that correct what a study says of its traces: fields, removing, and subjects' codes."""

from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from abrviewer.model.codes import facts_keeping_code
from abrviewer.model.edits import Change, SetFields, SetSettings
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.settings import Fact
from abrviewer.model.trace import Fields


def set_fields(project: Project, fields_at: Mapping[int, Fields]) -> list[SetFields]:
    """Only for the traces that would change."""
    traces = project.traces
    return [SetFields(traces[at].id, new) for at, new in fields_at.items() if new != traces[at].fields]


def left_behind(project: Project, changes: Sequence[SetFields]) -> list[str]:
    """What will not follow these changes, in words for the user. Ask before they are applied."""
    new = {change.trace: change.fields for change in changes}
    kept = [trace for trace in project.traces if not trace.fields.removed]
    notes = []
    if any(parent in new for trace in kept if trace.id not in new for parent in trace.parents):
        notes.append(
            "What was combined from these traces has not changed. To bring it up to date, take it apart "
            "and combine them again."
        )
    subjects_before = {trace.fields.subject for trace in kept}
    subjects_after = {new.get(trace.id, trace.fields).subject for trace in kept}
    vanished = subjects_before - subjects_after
    if any(fact.subject in vanished for fact in project.settings.facts):
        notes.append(
            "Rows in the table of subjects have kept a code that no trace has now. To take them along, "
            "use Study > Rename a subject instead."
        )
    return notes


def remove_traces(project: Project, positions: Collection[int]) -> list[SetFields]:
    """They keep their samples and marks, so that they can be brought back."""
    chosen = {project.traces[position].id for position in positions}
    for trace in project.traces:
        if not trace.fields.removed and trace.id not in chosen and not chosen.isdisjoint(trace.parents):
            raise EditRefused("Another trace was combined from one of these. Take that apart first.")
    return set_fields(project, {at: replace(project.traces[at].fields, removed=True) for at in positions})


def restore_traces(project: Project, positions: Collection[int]) -> list[SetFields]:
    """A combined trace brings back what it was made from."""
    needed = sorted({member for position in positions for member in project.lineage(position)})
    return set_fields(project, {at: replace(project.traces[at].fields, removed=False) for at in needed})


def rename_subject(project: Project, old: str, new: str) -> list[Change]:
    """With the subject's rows in the table of subjects. A code that is in use joins the two subjects."""
    if not new:
        raise EditRefused("A subject needs a code.")
    if new == old:
        return []
    renamed = {
        position: replace(trace.fields, subject=new)
        for position, trace in enumerate(project.traces)
        if trace.fields.subject == old
    }
    facts: dict[tuple[str, ...], Fact] = {}
    for stored in facts_keeping_code(project, old, new):
        fact = replace(stored, subject=new) if stored.subject == old else stored
        if (other := facts.setdefault(fact.key, fact)) != fact:
            raise EditRefused(
                f"{old} and {new} cannot be one subject: the table of subjects gives them different values "
                f"of {fact.name} ({other.value} and {fact.value})."
            )
    changes: list[Change] = [*set_fields(project, renamed)]
    if tuple(facts.values()) != project.settings.facts:
        changes.append(SetSettings(facts=tuple(facts.values())))
    return changes
