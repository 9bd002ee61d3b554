"""The facts that people put into names such as S01_R_80dB."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from abrviewer.io.readers.units import plain
from abrviewer.model.trace import Fields, Trace

_NUMBER = r"(?P<number>\d+(?:[.,]\d+)?)"
_START, _END = r"(?<![^\W_])", r"(?![^\W\d_])"
_LEVEL = re.compile(
    rf"(?:(?<![^\s_(])(?P<minus>-)|(?<![\d.])){_NUMBER}[\s_]*db[\s_]*"
    rf"(?P<reference>nhl|ehl|pespl|ppespl|spl|hl|sl)?{_END}",
    re.IGNORECASE,
)
_RATE = re.compile(rf"{_NUMBER}[\s_]*(?:/s|cps|pps|per[\s_]?s){_END}", re.IGNORECASE)
_FREQUENCY = re.compile(rf"{_NUMBER}[\s_]*(?P<kilo>k?)hz{_END}", re.IGNORECASE)
_EAR = re.compile(rf"{_START}(r|l|re|le|right|left)(?:[\s_]?ear)?(?![^\W_])", re.IGNORECASE)
STIMULUS = re.compile(rf"{_START}(click|chirp|tone)(?:[\s_]?(?:burst|pip))?s?{_END}", re.IGNORECASE)
_MASKER = re.compile(rf"{_START}(masked|masker){_END}", re.IGNORECASE)
_REPEAT = re.compile(rf"{_START}(?:rep|replicate|run|repeat)[\s_]?\d+", re.IGNORECASE)
VISIT = re.compile(
    rf"{_START}(?:(?:visit|session|ses|time[\s_-]?point|day|week|wk|month)[\s_-]?\d+(?![\d.]*[\s_]*(?:db|k?hz))"
    r"|baseline|follow[\s_-]?up\d*|pre|post\d*)(?![^\W_])",
    re.IGNORECASE,
)
_SPARE_WORDS = re.compile(
    rf"{_START}(?:avg|averaged?|mean|abr|trace|wave(?:form)?|response|raw|filtered|data)(?![^\W_])",
    re.IGNORECASE,
)
_CODE = re.compile(r"[^\W\d_][_-]?\d|\d{3}")  # such as S01 or 1282
_UNIT = re.compile(r"[(\[]\s*[µμumn]?v\s*[)\]]|[\s_][µμumn]v$", re.IGNORECASE)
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


def loosely(name: str) -> str:
    """For matching a name that was typed again, whatever its case, spacing and form of accents."""
    return " ".join(plain(name).split())


def ear_named(text: str) -> str:
    return _EARS.get(plain(text), "")


def reference_in(text: str) -> str:
    match = re.search(r"(nhl|ehl|p?pespl|spl|hl|sl)\W*$", plain(text))
    return _REFERENCES[match[1]] if match else ""


def facts_in(name: str) -> dict[str, Any]:
    """The fields that a name spells out. What is left of the name is taken as the subject."""
    facts: dict[str, Any] = {}

    def take(pattern: re.Pattern[str]) -> re.Match[str] | None:
        nonlocal name
        match = pattern.search(name)
        if match:
            name = f"{name[: match.start()]} {name[match.end() :]}"
        return match

    def number(match: re.Match[str]) -> float:
        return float(match["number"].replace(",", "."))

    take(_UNIT)
    take(_REPEAT)
    if visit := take(VISIT):
        facts["visit"] = visit[0]
    if level := take(_LEVEL):
        facts["level_db"] = -number(level) if level["minus"] else number(level)
        facts["level_reference"] = _REFERENCES.get((level["reference"] or "").lower(), "")
    if rate := take(_RATE):
        facts["rate_hz"] = number(rate)
    while frequency := take(_FREQUENCY):
        hertz = round(number(frequency) * (1000 if frequency["kilo"] else 1), 6)
        facts |= (
            {"rate_hz": hertz} if hertz <= _FASTEST_RATE_HZ else {"frequency_hz": hertz, "stimulus": "tone"}
        )
    if stimulus := take(STIMULUS):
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


def given_name(trace: Trace) -> str:
    """The name that the file gave, without what was added to make it unique in the project."""
    name = unicodedata.normalize("NFC", trace.name)
    stem = unicodedata.normalize("NFC", trace.file.rsplit(".", 1)[0])
    return re.sub(r" #(?:\d\d?|[0-9a-f]{8})$", "", name).removesuffix(f" ({stem})")


SIDE_BEFORE_CHANNEL = re.compile(r"[RLB]: *(?=\w+-\w+$)")  # as in "R: A1-Cz"
