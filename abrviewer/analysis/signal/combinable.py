"""Which traces may be combined, and what the user is told of those that may not."""

from collections.abc import Sequence

from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace

_FIELD_WORDS = {
    "frequency_hz": "frequency",
    "level_db": "level",
    "level_reference": "dB reference",
    "rate_hz": "rate",
}


def require_alike(traces: Sequence[Trace], condition: Sequence[str]) -> None:
    for name in ("subject", "visit", "ear", *condition):
        values = dict.fromkeys(getattr(trace.fields, name) for trace in traces)
        if len(values) > 1:
            # Subjects go unnamed, since a study may hide them from its examiners.
            listed = "" if name == "subject" else f" ({', '.join(map(spelt, values))})"
            raise EditRefused(f"These traces differ in {_FIELD_WORDS.get(name, name)}{listed}.")
    if len({bool(trace.simulation) for trace in traces}) > 1:
        raise EditRefused("Simulated traces cannot be combined with recorded ones.")


def spelt(value: str | float | None) -> str:
    return f"{value:g}" if isinstance(value, int | float) else value or "unknown"


def require_usable(project: Project, positions: Sequence[int]) -> None:
    traces = [project.traces[position] for position in positions]
    if any(trace.fields.excluded or trace.fields.removed for trace in traces):
        raise EditRefused("An excluded trace cannot be combined.")
    if any(trace.fields.is_difference for trace in traces):
        raise EditRefused("A difference of polarities cannot be combined further.")
    if any(trace.hump for trace in traces):
        raise EditRefused("A model's separate humps are no recordings, and cannot be combined.")
    lineages = [project.lineage(position) for position in positions]
    shared = sum(map(len, lineages)) > len(set().union(*lineages))
    if shared or len({trace.samples_uv.tobytes() for trace in traces}) < len(traces):
        raise EditRefused("These traces hold the same recording twice.")


def require_uncombined(project: Project, positions: Sequence[int]) -> None:
    if any(position in project.displaced for position in positions):
        raise EditRefused("One of these traces is already part of a sum. Use that sum, or take it apart.")


def unknowns(trace: Trace) -> list[str]:
    fields = {"subject": trace.fields.subject, "ear": trace.fields.ear, "level": trace.fields.level_db}
    unknown = [name for name, value in fields.items() if value in (None, "")]
    return [f"Not known, and taken to be the same: {', '.join(unknown)}."] if unknown else []
