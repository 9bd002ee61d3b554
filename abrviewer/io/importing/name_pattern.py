"""Subject, visit, ear and level from folder and file names, by a pattern like {subject}/*_{ear}_{level}."""

import dataclasses
import os
import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from abrviewer.io.readers.naming import ear_named, reference_in
from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.errors import AbrError, FileError

PLACEHOLDERS = {
    "subject": r"[^/]+?",
    "visit": r"[^/]+?",
    "ear": r"(?:right|left|both|rechts|links|re|le|ad|as|au|r|l|b)(?: ear)?",
    # A hyphen after a letter or digit separates words, and is no minus sign.
    "level": r"(?:(?<![^\W_])-)?(?<!\d)(?<!\d[.,])\d+(?:[.,]\d+)?(?!\d)"
    r"(?:[ _]?db)?(?:[ _]?(?:[ne]?hl|p*e?spl|sl))?",
}
_FREE_TEXT = ("subject", "visit")  # these can have a count of words, as in {subject:2}
_FOLDERS_OFFERED = 3
_MOST_WILDCARDS = 8  # in one name; the time that matching takes grows steeply with them


class Word(NamedTuple):
    before: str  # what separates it from the last word; a slash starts a name
    text: str


def check_pattern(pattern: str) -> None:
    _compiled(pattern)


def facts_by_pattern(pattern: str, path: Path) -> dict[str, Any]:
    """Values of fields, by their names."""
    facts: dict[str, Any] = _match(pattern, path).groupdict()
    if "ear" in facts:
        facts["ear"] = ear_named(facts["ear"])
    if level := facts.pop("level", ""):
        facts["level_db"] = float(re.sub(r"[^\d.-]", "", level.replace(",", ".")))
        if reference := reference_in(level):
            facts["level_reference"] = reference
    return facts


def named_by_pattern(parsed: ParsedFile, pattern: str) -> ParsedFile:
    """The names overrule the file, as the user chose; but they never make several ears or levels one."""
    if not pattern:
        return parsed
    facts = facts_by_pattern(pattern, parsed.path)
    for name, plural in (("ear", "ears"), ("level_db", "levels")):
        if name in facts and len({getattr(t.fields, name) for t in parsed.traces} - {None, ""}) > 1:
            raise FileError(parsed.path, f"the file holds several {plural}, so its name cannot give them one")
    return dataclasses.replace(
        parsed,
        traces=[replace(trace, fields=replace(trace.fields, **facts)) for trace in parsed.traces],
        inferred={topic: words for topic, words in parsed.inferred.items() if topic not in facts},
    )


def unnamed_part(pattern: str, path: Path) -> str:
    """What is left of the names once the placeholders have taken theirs."""
    match = _match(pattern, path)
    taken = {at for name in match.groupdict() for at in range(*match.span(name))}
    return "".join(letter for at, letter in enumerate(match.string) if at not in taken)


def words_of(path: Path) -> list[Word]:
    """The words of the file's name and of the folders around it."""
    ending = "/" + "/".join(_names(path)[-1 - _FOLDERS_OFFERED :])
    pairs = re.findall(r"([/ _-]+?)((?:(?<![^\W_])-(?=\d))?[^/ _-]+)", ending)
    return [Word(*pair) for pair in pairs]


def pattern_of(words: Sequence[Word], meanings: Sequence[str]) -> str:
    """Each word means one of the placeholders, or nothing. Neighbours that mean the same are one value."""
    names: list[list[tuple[Word, str]]] = []
    for word, meaning in zip(words, meanings, strict=True):
        if "/" in word.before:
            names.append([])
        names[-1].append((word, meaning))
    patterns = [_pattern_of_name(name) for name in names]
    while patterns and patterns[0] == "*":
        patterns.pop(0)
    return "/".join(patterns)


def _match(pattern: str, path: Path) -> re.Match[str]:
    ending = "/".join(_names(path)[-1 - pattern.replace("\\", "/").strip("/ ").count("/") :])
    match = _compiled(pattern).fullmatch(ending)
    if not match:
        raise FileError(path, f"“{ending}” does not follow the pattern of names “{pattern}”")
    return match


def _pattern_of_name(name: list[tuple[Word, str]]) -> str:
    runs = [(meaning, [word for word, _ in run]) for meaning, run in groupby(name, lambda pair: pair[1])]
    pattern = ""
    for count, (meaning, words) in enumerate(runs, 1):
        pattern += words[0].before.rpartition("/")[2]
        if meaning in _FREE_TEXT and len(words) > 1 and len(runs) > 1:
            pattern += f"{{{meaning}:{len(words)}}}"
        elif meaning:
            pattern += f"{{{meaning}}}"
        elif count == len(runs):
            pattern += "*"
        else:  # a star for each word, or the value that follows would start too early
            pattern += "*" + "".join(f"{word.before}*" for word in words[1:])
    return pattern


def _names(path: Path) -> list[str]:
    """The file's ending is dropped, unless it is no ending, as in “72.5dB”."""
    name = path.stem if path.suffix[1:2].isalpha() else path.name
    parts = (*Path(os.path.abspath(path)).parent.parts[1:], name)
    return [unicodedata.normalize("NFC", part.encode(errors="replace").decode()) for part in parts]


def _compiled(pattern: str) -> re.Pattern[str]:
    pattern = unicodedata.normalize("NFC", pattern).replace("\\", "/").strip("/ ")
    if any(name.count("*") > _MOST_WILDCARDS for name in pattern.split("/")):
        raise AbrError(f"a name in the pattern can have at most {_MOST_WILDCARDS} stars")
    expression, seen = "", set()
    for part in re.split(r"(\{[^{}]*\}|\*)", pattern):
        name, _, count = part[1:-1].lower().partition(":")
        if part == "*":
            expression += "[^/]*?"
        elif not part.startswith("{"):
            expression += re.escape(part)
        elif name not in PLACEHOLDERS or not part.endswith("}"):
            known = ", ".join(f"{{{each}}}" for each in PLACEHOLDERS)
            raise AbrError(f"“{part}” in the pattern of names is not one of {known}")
        elif name in seen:
            raise AbrError(f"the pattern of names gives the {name} twice")
        elif count:
            if name not in _FREE_TEXT or not re.fullmatch("[1-9]", count):
                raise AbrError(f"“{part}”: only a subject or a visit has a count of words, from 1 to 9")
            seen.add(name)
            expression += f"(?P<{name}>[^/ _-]+(?:[ _-]+[^/ _-]+){{{int(count) - 1}}})"
        else:
            seen.add(name)
            expression += f"(?P<{name}>{PLACEHOLDERS[name]})"
    return re.compile(expression, re.IGNORECASE)
