"""The parts of a study, and their values, in words."""

import json

import msgspec

from abrviewer.model import parts
from abrviewer.model.decisions import Decision, Topic
from abrviewer.model.project import Project
from abrviewer.model.protocol import Filter, Protocol
from abrviewer.model.revisions import NOTHING, Key, Kind, digest
from abrviewer.model.waves import Status, Wave


def key_words(project: Project, key: Key) -> str:
    match key.kind:
        case Kind.FIELD:
            return f"The field {key.part} of {project.trace_with_id(key.item).name}"
        case Kind.DECISION:
            wave, topic = key.part.split()
            about = "the threshold" if Topic[topic].is_verdict else f"wave {wave}'s {topic.lower()}"
            return f"The decision on {about} of {project.trace_with_id(key.item).name}"
        case Kind.FACT:
            return f"{key.part} of subject {', '.join(filter(None, json.loads(key.item)))}"
        case Kind.PROTOCOL:
            return f"The protocol's {key.item}"
        case Kind.NORM:
            return f"The normative range of {key.item}"
        case Kind.HEARING_CORRECTION:
            frequency = "" if key.part == NOTHING else f" at {key.part} Hz"
            return f"The correction to estimated HL for {key.item or 'an unnamed stimulus'}{frequency}"
        case Kind.TEACHING:
            return f"What the proposals for {project.present_name(key.item)} have learned"
        case Kind.EXAMINER:
            return f"The name of examiner {key.item}"
    return f"The {key.kind} {key.item}"


def value_words(project: Project, key: Key, value: str) -> str:
    plain = json.loads(value)
    if value == NOTHING or plain == "":
        return "none"
    if isinstance(plain, bool):
        return "yes" if plain else "no"
    if key.kind is Kind.DECISION:
        return decision_words(project, parts.decision_from(key, value))
    if key.kind is Kind.TEACHING:  # the latencies would tell a blind examiner where another's marks lie
        teaching = parts.teaching_from(value)
        teacher = teaching.file or project.present_name(teaching.teacher)
        return f"{teaching.trace_count} traces of {teacher} ({_version_tag(value)})"
    if key.kind is Kind.NORM:
        return ", ".join(f"{_limit(norm['low'])} to {_limit(norm['high'])}" for norm in plain)
    if key.kind is Kind.HEARING_CORRECTION:
        return f"{plain:+g} dB"
    if key.kind is Kind.FIT_MODE:
        return f"{msgspec.convert(plain, Protocol).summary()} ({_version_tag(value)})"
    if key == Key(Kind.PROTOCOL, parts.MODEL):
        return f"{plain['name']} ({_version_tag(value)})"
    if key == Key(Kind.PROTOCOL, "filter"):
        return str(msgspec.convert(plain, Filter))
    if key == Key(Kind.OPTION, "waves"):
        return ", ".join(Wave(wave).name for wave in plain)
    return str(plain)


def decision_words(project: Project, decision: Decision) -> str:
    position = project.positions[decision.trace]
    if decision.status is Status.UNMARKED:
        return "withdrawn"
    if decision.landmark.is_verdict:
        return f"{decision.landmark.name.lower().replace('_', ' ')} on {project.traces[position].name}"
    if decision.record_ms is None:
        return decision.status.name.lower()
    return f"{decision.record_ms - project.delays_ms[position]:.2f} ms"


def _limit(value: float | None) -> str:
    return "any" if value is None else f"{value:g}"


def _version_tag(value: str) -> str:
    """Tells apart two protocols, or teachings, whose summaries are the same."""
    return f"version {digest(value) % 0x10000:04x}"
