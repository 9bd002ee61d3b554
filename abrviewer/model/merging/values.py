"""Merging fields, settings, decisions and examiners' names, each value by its own history."""

from collections.abc import Mapping
from functools import partial

from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model.merging.other_study import keep_own_settings
from abrviewer.model.merging.putting import put_values
from abrviewer.model.merging.report import Conflict, MergeReport, version_words
from abrviewer.model.merging.unrecorded import Editor, Evidence
from abrviewer.model.merging.wording import key_words, value_words
from abrviewer.model.project import Project
from abrviewer.model.revisions import (
    NOTHING,
    Key,
    Kind,
    Revision,
    Revisions,
    following,
    united,
    unreplaced,
)
from abrviewer.model.stamps import new_id
from abrviewer.model.trace import Trace

_ON_TRACES = (Kind.FIELD, Kind.DECISION)
_DEFAULTS = (NOTHING, "0", "false", '""', "{}")


def merge_values(
    project: Project, other: Project, ids: Mapping[str, str], report: MergeReport
) -> dict[str, str]:
    """`ids` gives our id for each of their traces. Returns new names for fit modes of another study."""
    traces = {ids[trace.id]: trace for trace in other.traces}
    evidence = Evidence(project, other, {ours: trace.fields_time_us for ours, trace in traces.items()})
    their_revisions = Revisions({_with_our_id(key, ids): history for key, history in other.revisions.items()})
    ours, theirs = _values(project), {_with_our_id(key, ids): value for key, value in _values(other).items()}
    _add_fields(project, traces, their_revisions, ours, theirs)
    modes = {}
    if other.study_id != project.study_id:
        modes = keep_own_settings(project, other, theirs, their_revisions, report)
    taken, decided, disputed = {}, {}, {}
    for key in dict.fromkeys([*ours, *theirs, *project.revisions, *their_revisions]):
        our_value = ours.get(key, _absent(key))
        their_value = theirs.get(key, _absent(key))
        unrecorded = key not in project.revisions and key not in their_revisions
        if unrecorded and our_value == their_value:
            continue
        history = project.revisions.leading_to(key, our_value)
        if key in their_revisions or _has_say(key, theirs, other.study_id == project.study_id):
            history = united(history, their_revisions.leading_to(key, their_value))
        if unrecorded:
            history = _explained(key, history, our_value, their_value, evidence)
        rivals = _rivals(key, history)
        value = rivals[0].value
        if len(history) > 1:
            project.revisions[key] = history
        if value != our_value:
            taken[key] = value
        elif key.kind is Kind.DECISION:  # a rival with a later time must not displace it
            decided[key] = value
        passes_over_unrecorded = key in theirs and key not in their_revisions and value != their_value
        if len(rivals) > 1:
            disputed[key] = rivals
        elif value != our_value and key.kind is not Kind.DECISION:
            report.changes.append(_change_words(project, key, our_value, value))
        elif passes_over_unrecorded and (unrecorded or evidence.theirs_may_have_changed(key)):
            report.differences.append(_difference_words(project, key, value, their_value))
    report.decisions = _add_decisions(project, other, ids)
    report.fields = len({key.item for key in taken if key.kind is Kind.FIELD})
    report.differences += put_values(project, decided | taken)
    report.conflicts += [_conflict(project, key, rivals, ours.get(key)) for key, rivals in disputed.items()]
    return modes


def _change_words(project: Project, key: Key, old: str, new: str) -> str:
    before, after = value_words(project, key, old), value_words(project, key, new)
    return f"{key_words(project, key)} changes from {before} to {after}."


def _difference_words(project: Project, key: Key, ours: str, theirs: str) -> str:
    kept, left = value_words(project, key, ours), value_words(project, key, theirs)
    return f"{key_words(project, key)} stays {kept}; the other copy has {left}."


def _with_our_id(key: Key, ids: Mapping[str, str]) -> Key:
    return key._replace(item=ids[key.item]) if key.kind in _ON_TRACES else key


def _absent(key: Key) -> str:
    return parts.encoded(key.item) if key.kind is Kind.EXAMINER else NOTHING


def _has_say(key: Key, theirs: Mapping[Key, str], same_study: bool) -> bool:
    """Version 1 could delete a normative range. Anything else that a copy lacks, it never had."""
    return key in theirs or (key.kind is Kind.NORM and same_study)


def _values(project: Project) -> dict[Key, str]:
    """All but the fields, which are too many."""
    values = parts.settings_values(project.settings)
    for key, decision in project.standing_decisions.items():
        values[parts.decision_key(key)] = parts.decision_value(decision)
    return values | {
        Key(Kind.EXAMINER, first): parts.encoded(name) for first, name in project.renamed.items()
    }


def _add_fields(
    project: Project,
    traces: Mapping[str, Trace],
    their_revisions: Revisions,
    ours: dict[Key, str],
    theirs: dict[Key, str],
) -> None:
    """Only those that differ or were ever edited."""
    keys = [key for key in (*project.revisions, *their_revisions) if key.kind is Kind.FIELD]
    for trace_id, trace in traces.items():
        if trace.fields != (fields := project.trace_with_id(trace_id).fields):
            keys += [Key(Kind.FIELD, trace_id, name) for name in parts.differing_fields(fields, trace.fields)]
    for key in dict.fromkeys(keys):
        ours[key] = parts.encoded(getattr(project.trace_with_id(key.item).fields, key.part))
        if key.item in traces:
            theirs[key] = parts.encoded(getattr(traces[key.item].fields, key.part))


def _add_decisions(project: Project, other: Project, ids: Mapping[str, str]) -> int:
    known = {decision.order for decision in project.decisions}
    decisions = (replace(decision, trace=ids[decision.trace]) for decision in other.decisions)
    fresh = [decision for decision in decisions if decision.order not in known]
    project.decide(fresh)
    return len(fresh)


def _explained(
    key: Key, history: tuple[Revision, ...], ours: str, theirs: str, evidence: Evidence
) -> tuple[Revision, ...]:
    """The history of two values that differ although no edit of them was recorded."""
    if len(history) == 1:
        return history
    editor = evidence.editor(key)
    if ours == NOTHING and key.kind is not Kind.FIELD and (key.kind, editor) != (Kind.NORM, Editor.OURS):
        editor = Editor.THEIRS
    if editor is Editor.NEITHER:
        return history[:1]
    if editor is Editor.UNKNOWN:
        return history
    return (*history, following(history, ours if editor is Editor.OURS else theirs))


def _rivals(key: Key, history: tuple[Revision, ...]) -> list[Revision]:
    """The values that nothing replaced. Their order depends on no clock, and on no order of merging."""
    standing = unreplaced(history)
    if key.kind is not Kind.FIELD:  # never having had a thing is no rival to having it
        standing = [each for each in standing if each.replaces or each.value != NOTHING] or standing
    standing.sort(
        key=lambda each: (bool(each.replaces), each.value not in _DEFAULTS, each.value, each.author)
    )
    distinct = {_meaning(key, revision.value): revision for revision in standing}
    return sorted(distinct.values(), key=standing.index, reverse=True)


def _meaning(key: Key, value: str) -> object:
    """Two arbiters who decide alike do not conflict, whatever their reasons."""
    if key.kind is not Kind.DECISION or value == NOTHING:
        return value
    decision = parts.decision_from(key, value)
    return decision.status, decision.record_ms, decision.basis


def _conflict(project: Project, key: Key, rivals: list[Revision], ours: str | None) -> Conflict:
    def words(revision: Revision) -> str:
        value = value_words(project, key, revision.value)
        signed = f"{value} (by {revision.author})" if revision.author else value
        return version_words(signed, revision.value == ours)

    return Conflict(
        key_words(project, key), tuple(map(words, rivals)), partial(_choose, project, key, rivals)
    )


def _choose(project: Project, key: Key, rivals: list[Revision], choice: int, author: str) -> None:
    project.revisions.record(key, rivals[0].value, rivals[choice].value, new_id(), author)
    if choice:
        put_values(project, {key: rivals[choice].value})
