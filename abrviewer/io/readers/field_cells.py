"""The fields of a trace, from the cells that describe it."""

import math
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from abrviewer.io.readers.days import without_time_of_day
from abrviewer.io.readers.naming import STIMULUS, ear_named, facts_in, reference_in
from abrviewer.io.readers.units import plain
from abrviewer.model.trace import Fields

_NUMERIC = ("frequency_hz", "level_db", "rate_hz", "sweep_count", "delay_ms")


def described(
    base: Fields, cells: list[tuple[str, str, str]], value: Callable[[str], float | None]
) -> Fields:
    """Add what descriptive cells say, each given as role, column title and text. Raises ValueError."""
    facts: dict[str, Any] = {}
    for role, title, text in cells:
        if not text or role == "visit" or role not in Fields.__struct_fields__:
            continue
        if role in _NUMERIC:
            facts |= _numeric_facts(role, title, text, value(text))
        elif role == "inverted":
            facts[role] = plain(text) in ("1", "true", "yes")
        elif role == "ear":
            if not ear_named(text) and not _is_missing(value(text)):
                raise ValueError(f"column {title}: “{text[:40]}” is not left, right or both")
            facts[role] = ear_named(text)
        else:
            facts[role] = text.lower() if role == "stimulus" and STIMULUS.fullmatch(text) else text
    if visit := _visit_in(cells):
        facts["visit"] = visit
    if facts.get("frequency_hz") == 0:
        facts = {"stimulus": "click", **facts, "frequency_hz": None}
    elif facts.get("frequency_hz"):
        facts = {"stimulus": "tone", **facts}
    return replace(base, **facts)


def _numeric_facts(role: str, title: str, text: str, number: float | None) -> dict[str, Any]:
    """A cell that is no bare number may spell its facts out, as in “80 dB nHL”."""
    if number is None:
        spelt = {field: fact for field, fact in facts_in(text).items() if field != "subject"}
        if not spelt:
            raise ValueError(f"column {title}: “{text[:40]}” is not a number")
        return spelt
    if math.isnan(number):
        return {}
    if role == "frequency_hz" and "khz" in plain(title):
        return {role: 1000 * number}
    if role == "level_db" and (reference := reference_in(title)):
        return {role: number, "level_reference": reference}
    return {role: number}


def _is_missing(number: float | None) -> bool:
    return number is not None and math.isnan(number)


def _visit_in(cells: list[tuple[str, str, str]]) -> str:
    """A table can have both a visit and a session within it. A date serves where it has neither."""
    named = [text for role, _, text in cells if role == "visit" and text]
    dated = [text for role, _, text in cells if role == "date" and text]
    return " ".join(map(without_time_of_day, named or dated))
