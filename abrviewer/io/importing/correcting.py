"""Giving a recording in the project the delay or the units of a second import, with everyone's marks kept."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from abrviewer.io.importing.recognising import same_times, unit_ratio
from abrviewer.model.edits import Change, SetFields
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Frame, Mark
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Knot, Span

_ACTION = "Correct by a second import"
_KINDS_SHOWN = 8


@dataclass(frozen=True)
class Correction:
    old: Trace
    new: Trace
    fields: dict[str, Any]  # those that change
    amplitude_ratio: float

    @classmethod
    def between(cls, old: Trace, new: Trace, stated: Sequence[str]) -> "Correction | None":
        """Only the `stated` fields count: an import that gives no delay leaves the project's as it is."""
        names = [*stated, "visit", "day_digest"] if new.fields.visit and not old.fields.visit else stated
        fields = {
            n: getattr(new.fields, n) for n in names if getattr(new.fields, n) != getattr(old.fields, n)
        }
        correction = cls(old, new, fields, unit_ratio(old, new) or 1.0)
        return correction if fields or correction.changes_units else None

    @property
    def changes_units(self) -> bool:
        return self.amplitude_ratio != 1 or not same_times(self.old, self.new)

    def __str__(self) -> str:
        old, new, parts = self.old, self.new, []
        if "delay_ms" in self.fields:
            parts.append(f"a delay of {new.fields.delay_ms:g} ms instead of {old.fields.delay_ms:g} ms")
        if "inverted" in self.fields:
            parts.append("the other way up")
        if "visit" in self.fields:
            parts.append(f"the visit “{new.fields.visit}” instead of none")
        if self.amplitude_ratio > 1:
            parts.append(f"amplitudes {self.amplitude_ratio:,.0f} times larger")
        elif self.amplitude_ratio < 1:
            parts.append(f"amplitudes {1 / self.amplitude_ratio:,.0f} times smaller")
        if not same_times(old, new):
            parts.append(
                f"samples every {new.step_ms:.4g} ms from {new.start_ms:.4g} ms "
                f"instead of every {old.step_ms:.4g} ms from {old.start_ms:.4g} ms"
            )
        return ", ".join(parts)


def summary_of(corrections: Sequence[Correction]) -> list[str]:
    kinds = Counter(map(str, corrections)).most_common()
    lines = [f"{count} traces: {words}." for words, count in kinds[:_KINDS_SHOWN]]
    if others := sum(count for _, count in kinds[_KINDS_SHOWN:]):
        lines.append(f"{others} traces: other differences.")
    return lines


def apply_corrections(project: Project, corrections: Sequence[Correction], author: str) -> list[str]:
    """Samples are never altered, so a trace in other units succeeds the old one, which is removed."""
    converted = [each for each in corrections if each.changes_units]
    _add_successors(project, converted)
    changes: list[Change] = []
    for each in corrections:
        fields = replace(each.old.fields, **each.fields)
        if each.changes_units:
            changes.append(SetFields(each.old.id, replace(each.old.fields, removed=True)))
        changes.append(SetFields(each.new.id if each.changes_units else each.old.id, fields))
    outdated = _combined_from(project, {each.old.id for each in converted})
    changes += [SetFields(trace.id, replace(trace.fields, removed=True)) for trace in outdated]
    project.apply(project.draft(author, _ACTION, changes))
    _carry_marks(project, converted)
    notes = []
    if outdated:
        notes.append(f"{len(outdated)} traces combined in the old units were removed: combine them again.")
    if reopened := _carry_decisions(project, converted):
        notes.append(f"{reopened} decisions on latencies in the old unit of time are open again.")
    return notes


def _add_successors(project: Project, converted: Sequence[Correction]) -> None:
    """Each takes over the name of the old trace, by which tables of marks know it."""
    if not converted:
        return
    project.replace_traces(
        [replace(c.old, name=f"{c.old.name} (corrected, {c.old.id[:8]})") for c in converted]
    )
    successors = [replace(each.new, name=each.old.name) for each in converted]
    # A correction that is taken back returns to a trace that the project still holds.
    if returning := [trace for trace in successors if trace.id in project.positions]:
        project.replace_traces(
            [replace(project.traces[project.positions[trace.id]], name=trace.name) for trace in returning]
        )
    project.add_traces(successors)


def _combined_from(project: Project, ids: set[str]) -> list[Trace]:
    combined = []
    for trace in project.traces:  # parents come before what was made of them
        if not ids.isdisjoint(trace.parents):
            ids = ids | {trace.id}
            combined.append(trace)
    return [trace for trace in combined if not trace.fields.removed]


def _carry_marks(project: Project, converted: Sequence[Correction]) -> None:
    for examiner in project.examiners:
        changes = []
        for each in converted:
            old, new = project.positions[each.old.id], project.positions[each.new.id]
            if annotation := project.annotation(examiner, old):
                in_record = annotation.shifted(float(project.delays_ms[old]))
                carried = _in_new_units(in_record, each, int(project.signs[old] * project.signs[new]))
                changes.append(
                    project.annotate(examiner, new, carried.shifted(-float(project.delays_ms[new])))
                )
        if changes:
            project.apply(project.draft(examiner, _ACTION, changes))


def _in_new_units(annotation: Annotation, correction: Correction, sign: int) -> Annotation:
    """Each mark stays on its sample."""
    old, new, scale = correction.old, correction.new, sign * correction.amplitude_ratio

    def moved(time_ms: float) -> float:
        return round(new.start_ms + (time_ms - old.start_ms) * new.step_ms / old.step_ms, 9)

    def span(ends: Span | None) -> Span | None:
        return None if ends is None else Span(moved(ends.low), moved(ends.high))

    def level(level_uv: float | None) -> float | None:
        return None if level_uv is None else level_uv * scale

    def knot(point: Knot | None) -> Knot | None:
        return None if point is None else Knot(moved(point.time_ms), point.level_uv * scale)

    def mark(each: Mark) -> Mark:
        return replace(
            each,
            peak_ms=None if each.peak_ms is None else moved(each.peak_ms),
            trough_ms=None if each.trough_ms is None else moved(each.trough_ms),
            bounds_ms=span(each.bounds_ms),
            knots=tuple(map(knot, each.knots)),
        )

    return replace(
        annotation,
        marks=tuple(map(mark, annotation.marks)),
        frames=tuple(Frame(span(frame.window_ms), level(frame.floor_uv)) for frame in annotation.frames),
        baseline_uv=level(annotation.baseline_uv),
    )


def _carry_decisions(project: Project, converted: Sequence[Correction]) -> int:
    """Returns how many could not be carried, since the latencies that were decided on have changed."""
    by_old_id, reopened = {each.old.id: each for each in converted}, 0
    by_arbiter = defaultdict(list)
    for decision in project.standing_decisions.values():
        if correction := by_old_id.get(decision.trace):
            if decision.record_ms is None or same_times(correction.old, correction.new):
                by_arbiter[decision.arbiter].append(replace(decision, trace=correction.new.id))
            else:
                reopened += 1
    for arbiter, decisions in by_arbiter.items():
        project.apply(project.draft(arbiter, _ACTION, decisions))
    return reopened
