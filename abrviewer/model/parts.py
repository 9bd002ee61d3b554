"""Settings, fields and decisions taken apart into values that merge one by one, and put together again."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import msgspec
from msgspec.structs import asdict, replace

from abrviewer.model.decisions import Decision, DisputeKey
from abrviewer.model.lesson import Teaching
from abrviewer.model.protocol import Protocol
from abrviewer.model.revisions import NOTHING, Key, Kind
from abrviewer.model.settings import Fact, HearingCorrection, Norm, Options, Settings
from abrviewer.model.trace import Fields

# The rest of a protocol is its name and its bounds, which only make sense together.
_SEPARATE = ("delay_ms", "inverted", "baseline", "false_alarm_rate", "filter")
MODEL = "model"


def encoded(value: object) -> str:
    """The standard library's JSON, unlike msgspec's, keeps an infinite bound."""
    return json.dumps(_plain(msgspec.to_builtins(value, enc_hook=float)), ensure_ascii=False, sort_keys=True)


def _plain(value: Any) -> Any:
    """80 and 80.0 must give the same text."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def differing_fields(one: Fields, other: Fields) -> list[str]:
    return [name for name in Fields.__struct_fields__ if getattr(one, name) != getattr(other, name)]


def with_field(fields: Fields, name: str, value: str) -> Fields:
    return replace(fields, **{name: getattr(msgspec.convert({name: json.loads(value)}, Fields), name)})


def decision_key(key: DisputeKey) -> Key:
    trace, wave, topic = key
    return Key(Kind.DECISION, trace, f"{wave.name} {topic.name}")


def decision_value(decision: Decision | None) -> str:
    return NOTHING if decision is None else encoded(replace(decision, trace="", time_us=0, edit=0))


def decision_from(key: Key, value: str) -> Decision:
    return replace(msgspec.convert(json.loads(value), Decision), trace=key.item)


def teaching_from(value: str) -> Teaching:
    return msgspec.convert(json.loads(value), Teaching)


def settings_values(settings: Settings) -> dict[Key, str]:
    model = asdict(settings.protocol)
    values = {Key(Kind.PROTOCOL, name): model.pop(name) for name in _SEPARATE}
    values[Key(Kind.PROTOCOL, MODEL)] = model
    values |= {Key(Kind.OPTION, name): value for name, value in asdict(settings.options).items()}
    values |= {Key(Kind.FIT_MODE, name): protocol for name, protocol in settings.library.items()}
    values |= {Key(Kind.TEACHING, pupil): teaching for pupil, teaching in settings.teachings.items()}
    values |= {
        Key(Kind.HEARING_CORRECTION, each.stimulus, encoded(each.frequency_hz)): each.add_db
        for each in settings.hearing_corrections
    }
    norms = defaultdict(list)
    for norm in settings.norms:
        applies_to = encoded((norm.level_db, norm.stimulus, norm.frequency_hz, norm.rate_hz))
        norms[Key(Kind.NORM, norm.measure, applies_to)].append(norm)
    facts = {
        Key(Kind.FACT, json.dumps((fact.subject, fact.ear, fact.visit)), fact.name): json.dumps(fact.value)
        for fact in settings.facts
    }
    return {key: encoded(value) for key, value in (values | norms).items()} | facts


def settings_from(values: Mapping[Key, str], settings: Settings) -> Settings:
    """`settings` gives whatever cannot be edited."""
    of_kind: dict[Kind, dict[Key, Any]] = defaultdict(dict)
    for key, value in values.items():
        if value != NOTHING:
            of_kind[key.kind][key] = json.loads(value)

    def named(kind: Kind) -> dict[str, Any]:
        return {key.item: value for key, value in of_kind[kind].items()}

    protocol = named(Kind.PROTOCOL)
    model = protocol.pop(MODEL)
    facts = []
    for key, value in of_kind[Kind.FACT].items():
        subject, ear, visit = json.loads(key.item)
        facts.append(Fact(subject, ear, key.part, value, visit))
    return replace(
        settings,
        protocol=msgspec.convert(model | protocol, Protocol),
        options=msgspec.convert(named(Kind.OPTION), Options),
        library=msgspec.convert(named(Kind.FIT_MODE), dict[str, Protocol]),
        facts=tuple(facts),
        hearing_corrections=tuple(
            msgspec.convert(
                {"stimulus": key.item, "frequency_hz": json.loads(key.part), "add_db": add_db},
                HearingCorrection,
            )
            for key, add_db in of_kind[Kind.HEARING_CORRECTION].items()
        ),
        teachings=msgspec.convert(named(Kind.TEACHING), dict[str, Teaching]),
        norms=tuple(msgspec.convert(norm, Norm) for norms in of_kind[Kind.NORM].values() for norm in norms),
    )
