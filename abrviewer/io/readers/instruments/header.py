"""Named values from the header of an instrument's file."""

import math
from collections.abc import Iterable
from pathlib import Path

from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError


class Header:
    """Names are matched without regard to case and punctuation."""

    def __init__(self, path: Path, items: Iterable[tuple[str, str]]) -> None:
        self._path = path
        self._values = {heading(name): value.strip() for name, value in items}

    def text(self, *names: str) -> str:
        return next((value for name in names if (value := self._values.get(heading(name)))), "")

    def number(self, *names: str) -> float | None:
        """None if it is missing or is no number. A unit may follow it."""
        return number_in(self.text(*names))

    def required(self, *names: str) -> float:
        value = self.number(*names)
        if value is None:
            raise FileError(self._path, f"the header has no number for “{names[0]}”")
        return value

    def positive(self, *names: str) -> float:
        if not (value := self.required(*names)) > 0:
            raise FileError(self._path, f"the header gives {value:g} for “{names[0]}”, which cannot be right")
        return value


def number_in(text: str) -> float | None:
    try:
        value = float(text.replace(",", ".").split()[0])
    except (ValueError, IndexError):
        return None
    return value if math.isfinite(value) else None
