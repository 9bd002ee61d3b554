"""Merging fields, settings, decisions and examiners' names, each value by its own history."""

import hashlib
import json
from collections.abc import Mapping
from functools import partial

from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model.examiner_names import is_name_free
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
    digest,
    following,
    united,
    unreplaced,
)
from abrviewer.model.stamps import new_id
from abrviewer.model.trace import Fields, Trace

_ON_TRACES = (Kind.FIELD, Kind.DECISION)
_DEFAULTS = (NOTHING, "0", "false", '""', "{}")


def merge_values(
    project: Project, other: Project, ids: Mapping[str, str], report: MergeReport
) -> dict[str, str]:
    """`ids` gives our id for each of their traces. Returns new names for fit modes of another study."""
    traces = {ids[trace.id]: trace for trace in other.traces}
    evidence = Evidence(project, other, {ours: trace.fields_time_us for ours, trace in traces.items()})
    histories = Revisions({_ours(key, ids): history for key, history in other.revisions.items()})
    ours, theirs = _values(project), {_ours(key, ids): value for key, value in _values(other).items()}
    _add_fields(project, traces, histories, ours, theirs)
    modes = {}
    if other.study_id != project.study_id:
        modes = _keep_own_settings(project, other, theirs, histories, report)
    taken, decided, disputed = {}, {}, {}
    for key in dict.fromkeys([*ours, *theirs, *project.revisions, *histories]):
        our_value = ours.get(key, _absent(key))
        their_value = theirs.get(key, _absent(key))
        if our_value == their_value and key not in project.revisions and key not in histories:
            continue
        history = project.revisions.leading_to(key, our_value)
        if key in histories or _has_say(key, theirs, other.study_id == project.study_id):
            history = united(history, histories.leading_to(key, their_value))
        unrecorded = key not in project.revisions and key not in histories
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
        if len(rivals) > 1:
            disputed[key] = rivals
        elif value != our_value and key.kind is not Kind.DECISION:
            before, after = (value_words(project, key, each) for each in (our_value, value))
            report.changes.append(f"{key_words(project, key)} changes from {before} to {after}.")
        elif (
            key in theirs
            and key not in histories
            and value != their_value
            and (unrecorded or evidence.theirs_may_have_changed(key))
        ):
            kept, left = (value_words(project, key, each) for each in (value, their_value))
            report.differences.append(f"{key_words(project, key)} stays {kept}; the other copy has {left}.")
    report.decisions = _add_decisions(project, other, ids)
    report.fields = len({key.item for key in taken if key.kind is Kind.FIELD})
    report.differences += _put(project, decided | taken)
    report.conflicts += [_conflict(project, key, rivals, ours.get(key)) for key, rivals in disputed.items()]
    return modes


def _ours(key: Key, ids: Mapping[str, str]) -> Key:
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
    histories: Revisions,
    ours: dict[Key, str],
    theirs: dict[Key, str],
) -> None:
    """Only those that differ or were ever edited."""
    keys = [key for key in (*project.revisions, *histories) if key.kind is Kind.FIELD]
    for trace_id, trace in traces.items():
        if trace.fields != (fields := _fields(project, trace_id)):
            keys += [Key(Kind.FIELD, trace_id, name) for name in parts.differing_fields(fields, trace.fields)]
    for key in dict.fromkeys(keys):
        ours[key] = parts.encoded(getattr(_fields(project, key.item), key.part))
        if key.item in traces:
            theirs[key] = parts.encoded(getattr(traces[key.item].fields, key.part))


def _fields(project: Project, trace_id: str) -> Fields:
    return project.traces[project.positions[trace_id]].fields


def _add_decisions(project: Project, other: Project, ids: Mapping[str, str]) -> int:
    known = {decision.order for decision in project.decisions}
    decisions = (replace(decision, trace=ids[decision.trace]) for decision in other.decisions)
    fresh = [decision for decision in decisions if decision.order not in known]
    project.decide(fresh)
    return len(fresh)


def _keep_own_settings(
    project: Project, other: Project, theirs: dict[Key, str], histories: Revisions, report: MergeReport
) -> dict[str, str]:
    """Another study's protocol, options and teachings are not ours, and its fit modes keep their bounds."""
    own, foreign = project.settings, other.settings
    for key in [*theirs, *histories]:
        if key.kind in (Kind.PROTOCOL, Kind.OPTION, Kind.TEACHING) or (
            key.kind is Kind.FIT_MODE and key.item in own.library
        ):
            theirs.pop(key, None)
            histories.pop(key, None)
    if foreign.protocol != own.protocol:
        report.differences.append(
            f"The protocols differ. This project keeps its own ({own.protocol.summary()}); the other study "
            f"had {foreign.protocol.summary()}. Its marks keep their places on the waveforms, and are fitted "
            "again under this project's protocol."
        )
    if foreign.options != own.options:
        report.differences.append("The options for examiners differ. This project keeps its own.")
    renamed = {}
    for name, mode in foreign.library.items():
        if own.library.get(name, mode) != mode:
            renamed[name] = f"{name} ({hashlib.sha256(mode.to_toml().encode()).hexdigest()[:4]})"
            theirs[Key(Kind.FIT_MODE, renamed[name])] = parts.encoded(replace(mode, name=renamed[name]))
            report.differences.append(
                f"The other study's “{name}” has other bounds, and is now “{renamed[name]}”."
            )
    return renamed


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


def _put(project: Project, values: Mapping[Key, str]) -> list[str]:
    """Returns what could not be done."""
    traces: dict[str, Trace] = {}
    settings, refusals = {}, []
    for key, value in values.items():
        if key.kind is Kind.FIELD:
            trace = traces.get(key.item) or project.traces[project.positions[key.item]]
            traces[key.item] = replace(trace, fields=parts.with_field(trace.fields, key.part, value))
        elif key.kind is Kind.DECISION:
            _put_decision(project, key, value)
        elif key.kind is Kind.EXAMINER:
            old, new = project.spelled(key.item), json.loads(value)
            if is_name_free(project, new, old):
                project.rename(old, new)
            else:
                refusals.append(f"{old} keeps that name after all, since another examiner is called {new}.")
        else:
            settings[key] = value
    if traces:
        project.replace_traces(list(traces.values()))
    if settings:
        project.configure(
            parts.settings_from(parts.settings_values(project.settings) | settings, project.settings)
        )
    return refusals


def _put_decision(project: Project, key: Key, value: str) -> None:
    """The decision with the latest time stands, so one that is to stand against the clock is stated again."""
    decision = parts.decision_from(key, value)
    standing = project.standing_decisions[decision.key]
    if parts.decision_value(standing) != value:
        project.decide([replace(decision, time_us=standing.time_us + 1, edit=digest(value, standing.edit))])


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
        _put(project, {key: rivals[choice].value})
