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
    delay_ms: float = 0.0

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
        if self.found is None or not (self.corrections or self.delay_ms):
            return self.found
        shared = {"delay_ms": self.delay_ms} if self.delay_ms else {}
        traces = [
            replace(t, fields=replace(t.fields, **shared | self.corrections.get(k, {})))
            for k, t in enumerate(self.found.traces)
        ]
        return changed(self.found, traces=traces)
