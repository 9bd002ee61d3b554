"""The facts that people put into names such as S01_R_80dB, and into descriptive columns."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from abrviewer.io.readers.days import without_time_of_day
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
VISIT = re.compile(
    rf"{_START}(?:(?:visit|session|ses|time[\s_-]?point|day|week|wk|month)[\s_-]?\d+(?![\d.]*[\s_]*(?:db|k?hz))"
    r"|baseline|follow[\s_-]?up\d*|pre|post\d*)(?![^\W_])",
    re.I,
)
_SPARE_WORDS = re.compile(
    rf"{_START}(?:avg|averaged?|mean|abr|trace|wave(?:form)?|response|raw|filtered|data)(?![^\W_])", re.I
)
_CODE = re.compile(r"[^\W\d_][_-]?\d|\d{3}")  # such as S01 or 1282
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
    "visit": "(?:visit|session|time ?point)(?: ?(?:id|no|number|name|label))?",
    "date": "(?:(?:test|visit|session|recording) ?)?date(?: ?time| of test)?",
    "file": "file",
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
    "protocol_delay_ms": "protocol delay ms",
    "protocol_inverted": "protocol inverted",
    "sweep": "(?:sweep|epoch|trial)(?: ?(?:no|number|index|id))?",
    "simulation": "simulation",
    "buffers": "buffers",
    "hump": "hump",
    "private": r"(?:patient|first|last|family|given|full|sur) ?name|patient|.*birth.*|dob",
}
_TIME_UNIT = r"(?:[mu]?s(?:ec)?s?|(?:milli|micro)?seconds?)"
_TIME = re.compile(
    rf"(?:t|times?|latency|zeit|temps|tiempo|tempo|tid|tijd)(?: in)?(?: ?{_TIME_UNIT})?(?: \d+)?|{_TIME_UNIT}"
)
_HAS_WORD_AFTER_DIGIT = re.compile(r"[0-9][\W_]*[a-zA-Z]")
_NUMBERED = re.compile(r"([a-z]{0,12}?)[\s_=]*([+\-−]?[\d.,]+(?:e[+-]?\d+)?)[\s_]*(?:[mµμu]?s)?", re.I)
_NUMERIC = ("frequency_hz", "level_db", "rate_hz", "sweep_count", "delay_ms")


def heading(text: str) -> str:
    """Lower-case words, without punctuation."""
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


def loosely(name: str) -> str:
    """For matching a name that was typed again, whatever its case, spacing and form of accents."""
    return " ".join(plain(name).split())


def is_time(title: str) -> bool:
    if len(title) >= 40 or _HAS_WORD_AFTER_DIGIT.search(title):  # quick, for tables of many traces
        return False
    return bool(_TIME.fullmatch(heading(title)))


def numbered_title(title: str, value: Callable[[str], float | None]) -> tuple[str, float] | None:
    """The prefix and the number of a title such as t12, 0.25ms or sample_3."""
    match = _NUMBERED.fullmatch(title)
    number = value(match[2]) if match else None
    return (match[1].lower(), number) if match and number is not None and math.isfinite(number) else None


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
    if visit := take(VISIT):
        facts["visit"] = visit[0]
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


def title_fields(stem: str, titles: Iterable[str]) -> dict[str, Fields]:
    """What each title of a file's traces says, on top of what the file's name says."""
    base, of_file = file_fields(stem), facts_in(stem)
    said = {title: facts_in(title) for title in titles}
    for facts in said.values():
        if "subject" in facts and (rest := _SPARE_WORDS.sub("", facts.pop("subject")).strip(" _-.")):
            facts["subject"] = rest
    words_vary = len({facts["subject"] for facts in said.values() if "subject" in facts}) > 1
    file_names_subject = "subject" in of_file and ("ear" in of_file or bool(_CODE.search(base.subject)))
    for title, facts in said.items():
        words = facts.get("subject", "")
        if len(facts) == 1 or _CODE.search(words):
            continue
        # People put the subject first, and remarks after the level.
        if title.startswith(words):
            is_spare = file_names_subject and "ear" in of_file and not words_vary
        else:
            is_spare = file_names_subject or not words_vary
        if is_spare:
            facts.pop("subject", None)
    return {title: replace(base, **facts) for title, facts in said.items()}


def described(
    base: Fields, cells: list[tuple[str, str, str]], value: Callable[[str], float | None]
) -> Fields:
    """Add what descriptive cells say, each given as role, column title and text. Raises ValueError."""
    facts: dict[str, Any] = {}
    for role, title, text in cells:
        if not text or role == "visit" or role not in Fields.__struct_fields__:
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
    if visit := _visit_in(cells):
        facts["visit"] = visit
    if facts.get("frequency_hz") == 0:
        facts = {"stimulus": "click", **facts, "frequency_hz": None}
    elif facts.get("frequency_hz"):
        facts = {"stimulus": "tone", **facts}
    return replace(base, **facts)


def _visit_in(cells: list[tuple[str, str, str]]) -> str:
    """A table can have both a visit and a session within it. A date serves where it has neither."""
    named = [text for role, _, text in cells if role == "visit" and text]
    dated = [text for role, _, text in cells if role == "date" and text]
    return " ".join(map(without_time_of_day, named or dated))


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
        f"visit {fields.visit}" if fields.visit.isdigit() else fields.visit,
    )
    return " ".join(part for part in parts if part)
