"""A file on its way into a project, with the user's answers and corrections."""

from dataclasses import dataclass, field
from dataclasses import replace as changed
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.readers.found import Found, ReadOptions
from abrviewer.model.errors import FileError, Question
from abrviewer.model.progress import Progress


@dataclass
class Pending:
    path: Path
    found: Found | None = None
    error: FileError | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    corrections: dict[int, dict[str, Any]] = field(default_factory=dict)  # by trace
    delay_ms: float | None = None  # until the user sets one

    @property
    def state(self) -> str:
        if self.found:
            return f"{len(self.found.traces)} trace{'s' * (len(self.found.traces) > 1)}"
        return "needs an answer" if isinstance(self.error, Question) else "cannot be read"

    def reread(self, progress: Progress, **answers: Any) -> None:
        options, before = changed(self.options, **answers), self.found
        try:
            self.found, self.error = read_file(self.path, options, progress), None
        except FileError as error:
            self.found, self.error = None, error
        self.options = options
        if self.found and before and len(self.found.traces) != len(before.traces):
            self.corrections.clear()

    def corrected(self) -> Found | None:
        if self.found is None or (not self.corrections and self.delay_ms is None):
            return self.found
        shared = {} if self.delay_ms is None else {"delay_ms": self.delay_ms}
        traces = [
            replace(t, fields=replace(t.fields, **shared | self.corrections.get(k, {})))
            for k, t in enumerate(self.found.traces)
        ]
        given = set(shared).union(self.found.stated, *self.corrections.values())
        stated = tuple(name for name in ("delay_ms", "inverted") if name in given)
        return changed(self.found, traces=traces, stated=stated)
