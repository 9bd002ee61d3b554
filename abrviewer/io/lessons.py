"""A file of what was learned from someone's marks, for the lab's next study."""

from pathlib import Path

import msgspec
from msgspec.structs import replace

from abrviewer.io.files import explained, replacing
from abrviewer.model.errors import FileError
from abrviewer.model.lesson import Lesson, Teaching

SUFFIX = ".json"
_FORMAT, _VERSION = "abrviewer lessons", 1
_MOST_BYTES = 10_000_000
_MOST_MS, _LEAST_SPREAD_MS, _MOST_NUDGE_MS = 100.0, 0.001, 1.0


class _Heading(msgspec.Struct):
    format: str
    version: int


class _Saved(_Heading):
    teaching: Teaching


def write_teaching(path: Path, teaching: Teaching) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(msgspec.json.format(msgspec.json.encode(_Saved(_FORMAT, _VERSION, teaching))))


def read_teaching(path: Path) -> Teaching:
    foreign = FileError(path, "this is not a file of what abrviewer learned")
    with explained(path, "read"):
        if path.stat().st_size > _MOST_BYTES:
            raise foreign
        text = path.read_bytes()
    try:
        heading = msgspec.json.decode(text, type=_Heading)
    except (ValueError, RecursionError) as error:
        raise foreign from error
    if heading.format != _FORMAT:
        raise foreign
    if heading.version > _VERSION:
        raise FileError(path, "a newer abrviewer saved this; update to use it")
    try:
        teaching = msgspec.json.decode(text, type=_Saved).teaching
    except ValueError as error:
        raise FileError(path, f"the file is damaged ({error})") from error
    if not teaching.lessons or not all(map(_is_plausible, teaching.lessons)):
        raise FileError(path, "the file is damaged (it holds no lesson, or one with impossible values)")
    return replace(teaching, file=path.name)


def _is_plausible(lesson: Lesson) -> bool:
    estimates = [each for each in (lesson.first, lesson.fifth, lesson.interval) if each]
    return (
        lesson.count > 0
        and all(abs(each.centre_ms) < _MOST_MS for each in estimates)
        and all(_LEAST_SPREAD_MS < each.spread_ms < _MOST_MS for each in estimates)
        and all(abs(value) <= 1 for value in (*lesson.shape, *lesson.around_first, *lesson.around_fifth))
        and all(abs(nudge_ms) <= _MOST_NUDGE_MS for nudge_ms in lesson.nudges_ms)
    )
