"""Bringing the projects and journals of format version 1 (abrviewer 0.1) up to date. No number changes."""

import unicodedata
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import asdict, replace

from abrviewer.analysis.batch import add_detection
from abrviewer.analysis.fitting.faults import judge_components
from abrviewer.io.protocols import RENAMED_SINCE_0_1, built_in
from abrviewer.model.edits import Change, Edit, LogEntry, SetAnnotation, SetSettings
from abrviewer.model.merging.reviews import absorb_reviews, review_conflicts
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.review import Frame
from abrviewer.model.revisions import digest
from abrviewer.model.rows import DETECTION_COLUMNS, Rows, blank, columns_of
from abrviewer.model.source import TRUTH, Source, name_key
from abrviewer.model.trace import Fields
from abrviewer.model.waves import COMPLEXES, Complex

_NEW_COLUMNS = ("probability", "knot_", "set_knot_", "follows", "joins", "settles", *DETECTION_COLUMNS)


class OldFields(msgspec.Struct, gc=False):
    subject: str
    ear: str
    stimulus: str
    frequency_hz: float | None
    level_db: float | None
    level_reference: str
    rate_hz: float | None
    masker: str
    channel: str
    polarity: str
    sweep_count: float | None
    delay_ms: float
    inverted: bool
    excluded: bool


def upgraded_fields(old: msgspec.Struct) -> Fields:
    return Fields(**asdict(old))


def old_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Version 1 had no knots, no detection, and no place for the whole waveform beside the two complexes."""

    def shape(name: str) -> tuple[int, ...]:
        return (len(COMPLEXES),) if dtype[name].shape == (len(Complex),) else dtype[name].shape

    kept = (name for name in columns_of(dtype) if not name.startswith(_NEW_COLUMNS))
    return np.dtype([(name, dtype[name].base, shape(name)) for name in kept])


def upgraded_rows(old: Rows, dtype: np.dtype[Any]) -> Rows:
    rows = blank(dtype, len(old))
    for name in columns_of(old.dtype):
        if old[name].shape == rows[name].shape:
            rows[name] = old[name]
        else:
            rows[name][:, : len(COMPLEXES)] = old[name]
    if "mode" in columns_of(dtype):
        rows["mode"] = [_renamed(mode) for mode in rows["mode"]]
    return rows


def upgrade_project(project: Project) -> None:
    """Rename its protocols, flag its fits as they would be flagged today, and detect its responses."""
    settings = project.settings
    project.settings = replace(
        settings, protocol=_upgraded_protocol(settings.protocol), library=_upgraded_library(settings.library)
    )
    decisions, project.decisions, project.standing_decisions = project.decisions, [], {}
    project.record_decisions(sorted(decisions, key=lambda decision: decision.order))
    for source in project.sources.values():
        _link_versions(source)
    _unite_examiners(project)
    for name, source in project.sources.items():
        at = np.flatnonzero(source.results["current"])
        if name != TRUTH and len(at):
            results = project.shown(source.results[at], at)
            judge_components(project.shown(source.annotations[at], at), results)
            source.results[at] = project.stored(results, at)
    add_detection(project)
    project.study_lessons_are_stale = False  # or learning would replace its proposals unasked


def _link_versions(source: Source) -> None:
    """Version 1 did not say what an edit had seen. Within one file, each followed the one before."""
    rows = np.concatenate([source.earlier, source.annotations])
    order = np.lexsort((rows["revision"], rows["time_us"], rows["trace"]))
    same_trace = np.diff(rows["trace"][order]) == 0
    follows = np.zeros(len(rows), np.int64)
    follows[order[1:]] = np.where(same_trace, rows["revision"][order[:-1]], 0)
    source.earlier["follows"], source.annotations["follows"] = np.split(follows, [len(source.earlier)])


def _unite_examiners(project: Project) -> None:
    """Version 1 took one name in two Unicode forms for two people."""
    spellings: dict[str, str] = {}
    for name in sorted(project.sources, key=lambda name: not unicodedata.is_normalized("NFC", name)):
        kept = spellings.setdefault(name_key(name), name)
        if kept != name:
            twin = project.sources.pop(name)
            absorb_reviews(
                project.sources[kept], twin.versions(), twin.annotations[twin.annotations["revision"] != 0]
            )
            notes = [f"Unite two spellings of {kept}", *map(str, review_conflicts(project, kept))]
            time_us = int(project.sources[kept].annotations["time_us"].max(initial=0))
            project.log += [LogEntry(digest(note), time_us, kept, note) for note in notes]


def upgraded_edit(edit: Edit) -> Edit:
    return replace(edit, changes=tuple(map(_upgraded_change, edit.changes)))


def _upgraded_change(change: Change) -> Change:
    if isinstance(change, SetAnnotation):
        old = change.annotation
        return replace(
            change, annotation=replace(old, frames=(*old.frames, Frame()), mode=_renamed(old.mode))
        )
    if isinstance(change, SetSettings):
        protocol = change.protocol and _upgraded_protocol(change.protocol)
        return replace(
            change, protocol=protocol, library=change.library and _upgraded_library(change.library)
        )
    return change


def _renamed(name: str) -> str:
    return RENAMED_SINCE_0_1.get(name, name)


def _upgraded_protocol(old: Protocol) -> Protocol:
    if old.name not in RENAMED_SINCE_0_1:
        return old
    return replace(old, name=_renamed(old.name), description=built_in()[_renamed(old.name)].description)


def _upgraded_library(old: dict[str, Protocol]) -> dict[str, Protocol]:
    successors = {name: built_in()[name] for name in RENAMED_SINCE_0_1}
    return successors | {protocol.name: protocol for protocol in map(_upgraded_protocol, old.values())}
