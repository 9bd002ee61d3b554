"""Expanding patterns such as `*.csv`, which the shells of Windows hand over as they were typed."""

import fnmatch
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from abrviewer.io.files import explained
from abrviewer.model.errors import FileError

_WILDCARDS = frozenset("*?[")
_HIDDEN = (".", "~$")  # the second is what Excel keeps beside an open workbook


class Expansion(NamedTuple):
    paths: list[Path]
    errors: list[FileError]  # one for each pattern that gave no path


def expand(words: Iterable[str]) -> Expansion:
    expansion = Expansion([], [])
    for word in words:
        try:
            expansion.paths.extend(_matches(Path(word)))
        except FileError as error:
            expansion.errors.append(error)
    return expansion


def expand_all(words: Iterable[str]) -> list[Path]:
    """Raises `FileError` unless every pattern matches."""
    paths, errors = expand(words)
    if errors:
        raise errors[0]
    return paths


def _matches(pattern: Path) -> list[Path]:
    """Folder by folder, so that `study [old]/*.csv` finds the files in a folder of that very name."""
    found, is_pattern = [Path(pattern.anchor)], False
    for part in pattern.parts[1:] if pattern.anchor else pattern.parts:
        if is_pattern:
            found = [path for folder in found if os.path.isdir(folder) for path in _inside(folder, part)]
        elif _WILDCARDS.isdisjoint(part) or os.path.lexists(found[0] / part):
            found = [found[0] / part]
        else:
            found, is_pattern = _inside(found[0], part), True
    if not found:
        raise FileError(pattern, "no file or folder has this name, or matches it as a pattern")
    return found


def _inside(folder: Path, part: str) -> list[Path]:
    if os.path.lexists(folder / part):
        return [folder / part]
    with explained(folder, "read"):
        names = fnmatch.filter(os.listdir(folder), part)
    return [
        folder / name for name in sorted(names) if part.startswith(_HIDDEN) or not name.startswith(_HIDDEN)
    ]
