"""The facts that people put into names such as S01_R_80dB, and into descriptive columns."""

import re
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from abrviewer.io.readers.units import plain
from abrviewer.model.trace import Fields

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_START, _END = r"(?<![^\W_])", r"(?![^\W\d_])"
_LEVEL = re.compile(
    rf"(?:(?<![^\s_(])(-)|(?<![\d.])){_NUMBER}[\s_]*db[\s_]*(nhl|ehl|pespl|ppespl|spl|hl|sl)?{_END}", re.I
)
_RATE = re.compile(rf"{_NUMBER}[\s_]*(?:/s|cps|pps|per[\s_]?s){_END}", re.I)
_FREQUENCY = re.compile(rf"{_NUMBER}[\s_]*(k?)hz{_END}", re.I)
_EAR = re.compile(rf"{_START}(r|l|re|le|right|left)(?:[\s_]?ear)?(?![^\W_])", re.I)
_STIMULUS = re.compile(rf"{_START}(click|chirp|tone)(?:[\s_]?(?:burst|pip))?s?{_END}", re.I)
_MASKER = re.compile(rf"{_START}(masked|masker){_END}", re.I)
_REPEAT = re.compile(rf"{_START}(?:rep|replicate|run|repeat)[\s_]?\d+", re.I)
_UNIT = re.compile(r"[(\[]\s*[µμumn]?v\s*[)\]]|[\s_][µμumn]v$", re.I)
_REFERENCES = {
    "nhl": "nHL",
    "ehl": "eHL",
    "pespl": "peSPL",
    "ppespl": "peSPL",
    "spl": "SPL",
    "hl": "HL",
    "sl": "SL",
}
_EARS = {
    **dict.fromkeys(["r", "re", "right", "right ear", "ad", "rechts"], "right"),
    **dict.fromkeys(["l", "le", "left", "left ear", "as", "links"], "left"),
    **dict.fromkeys(["b", "both", "both ears", "binaural", "au"], "both"),
}
_FASTEST_RATE_HZ = 120  # "40 Hz" is a rate and "500 Hz" a tone
_COLUMNS = {
    "trace": "trace|name|label|recording|waveform|trace ?(?:id|name)",
    "subject": "id|(?:subject|sub|participant|animal|mouse)(?: ?(?:id|code))?",
    "ear": "ear|side",
    "stimulus": "stimulus|stim(?:ulus)? ?type|stim",
    "frequency_hz": "freq(?:uency)?(?: ?k?hz)?",
    "level_db": r"(?:stimulus )?(?:level|intensity|db)(?: ?db)?(?: ?(?:nhl|pespl|spl|hl|sl))?",
    "level_reference": "level reference",
    "rate_hz": "(?:stimulus |click |rep )?rate(?: ?(?:hz|s|per s))?",
    "masker": "masker|masking",
    "channel": "chan(?:nel)?",
    "polarity": "polarity",
    "sweep_count": "sweep count|sweeps|averages",
    "delay_ms": "delay ms",
    "inverted": "inverted",
    "sweep": "(?:sweep|epoch|trial)(?: ?(?:no|number|index|id))?",
    "simulation": "simulation",
    "buffers": "buffers",
    "hump": "hump",
    "private": r"(?:patient|first|last|family|given|full|sur) ?name|patient|.*birth.*|dob",
}
_NUMERIC = ("frequency_hz", "level_db", "rate_hz", "sweep_count", "delay_ms")


def heading(text: str) -> str:
    """Lower-case words, without punctuation."""
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


def loosely(name: str) -> str:
    """For matching a name that was typed again, whatever its case, spacing and form of accents."""
    return " ".join(plain(name).split())


def column_role(title: str) -> str | None:
    """The field that a descriptive column holds."""
    words = heading(title)
    return next((role for role, spelt in _COLUMNS.items() if re.fullmatch(spelt, words)), None)


def ear_named(text: str) -> str:
    return _EARS.get(plain(text), "")


def reference_in(text: str) -> str:
    found = re.search(r"(nhl|ehl|p?pespl|spl|hl|sl)\W*$", plain(text))
    return _REFERENCES[found[1]] if found else ""


def facts_in(name: str) -> dict[str, Any]:
    """The fields that a name spells out. What is left of the name is taken as the subject."""
    facts: dict[str, Any] = {}

    def take(pattern: re.Pattern[str]) -> re.Match[str] | None:
        nonlocal name
        found = pattern.search(name)
        if found:
            name = f"{name[: found.start()]} {name[found.end() :]}"
        return found

    def number(digits: str) -> float:
        return float(digits.replace(",", "."))

    take(_UNIT)
    take(_REPEAT)
    if level := take(_LEVEL):
        facts["level_db"] = -number(level[2]) if level[1] else number(level[2])
        facts["level_reference"] = _REFERENCES.get((level[3] or "").lower(), "")
    if rate := take(_RATE):
        facts["rate_hz"] = number(rate[1])
    while frequency := take(_FREQUENCY):
        hertz = round(number(frequency[1]) * (1000 if frequency[2] else 1), 6)
        facts |= (
            {"rate_hz": hertz} if hertz <= _FASTEST_RATE_HZ else {"frequency_hz": hertz, "stimulus": "tone"}
        )
    if stimulus := take(_STIMULUS):
        facts["stimulus"] = stimulus[1].lower()
    if take(_MASKER):
        facts["masker"] = "masked"
    if ear := take(_EAR):
        facts["ear"] = ear_named(ear[1])
    if subject := " ".join(part for word in name.split() if (part := word.strip("_-,;()"))):
        facts["subject"] = subject
    return facts


def file_fields(stem: str) -> Fields:
    """What holds for every trace of a file, unless the trace says otherwise."""
    facts = facts_in(stem.encode(errors="replace").decode())
    return Fields(**{"subject": stem, **facts})


def described(
    base: Fields, cells: list[tuple[str, str, str]], value: Callable[[str], float | None]
) -> Fields:
    """Add what descriptive cells say, each given as role, column title and text. Raises ValueError."""
    facts: dict[str, Any] = {}
    for role, title, text in cells:
        if not text or role not in Fields.__struct_fields__:
            continue
        if role in _NUMERIC:
            number = value(text)
            if number is None:
                spelt = {key: fact for key, fact in facts_in(text).items() if key != "subject"}
                if not spelt:
                    raise ValueError(f"column {title}: “{text[:40]}” is not a number")
                facts |= spelt
            elif number == number:
                facts[role] = number * (1000 if role == "frequency_hz" and "khz" in plain(title) else 1)
                if role == "level_db" and reference_in(title):
                    facts["level_reference"] = reference_in(title)
        elif role == "inverted":
            facts[role] = plain(text) in ("1", "true", "yes")
        elif role == "ear":
            if not ear_named(text) and value(text) == value(text):
                raise ValueError(f"column {title}: “{text[:40]}” is not left, right or both")
            facts[role] = ear_named(text)
        else:
            facts[role] = text.lower() if role == "stimulus" and _STIMULUS.fullmatch(text) else text
    if facts.get("frequency_hz") == 0:
        facts = {"stimulus": "click", **facts, "frequency_hz": None}
    elif facts.get("frequency_hz"):
        facts = {"stimulus": "tone", **facts}
    return replace(base, **facts)


def spelt_out(fields: Fields) -> str:
    """A readable name for a trace that has none."""
    frequency = f"{fields.frequency_hz / 1000:g}kHz" if fields.frequency_hz else fields.stimulus
    level = "" if fields.level_db is None else f"{fields.level_db:g}dB"
    channel = fields.channel if not fields.channel.isdigit() else f"ch{fields.channel}"
    parts = (
        fields.subject,
        fields.ear[:1].upper(),
        frequency,
        level,
        fields.masker,
        channel,
        fields.polarity,
    )
    return " ".join(part for part in parts if part)
