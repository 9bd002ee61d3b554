"""A file on its way into a project, with the user's answers and corrections."""

from dataclasses import dataclass, field
from dataclasses import replace as changed
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from abrviewer.io.importing.by_layout import cells_of, read_by_layout
from abrviewer.io.importing.saved_layouts import SavedLayout
from abrviewer.io.readers.parsed_file import NotSamples, ParsedFile, ReadOptions
from abrviewer.io.readers.tables.inference import infer_layout
from abrviewer.io.readers.tables.layout import NotUnderstood, TableLayout
from abrviewer.model.errors import FileError, Question
from abrviewer.model.progress import Progress

_IN_A_LAYOUT = ("time_unit", "amplitude_unit", "sampling_hz")


@dataclass
class Pending:
    path: Path
    parsed: ParsedFile | None = None
    error: FileError | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    corrections: dict[int, dict[str, Any]] = field(default_factory=dict)  # by trace
    delay_ms: float | None = None  # until the user sets one
    layout: SavedLayout = field(default_factory=SavedLayout)

    @property
    def state(self) -> str:
        if self.parsed:
            count = len(self.parsed.traces)
            return f"{count} traces" if count > 1 else f"{count} trace"
        if isinstance(self.error, NotSamples):
            return "passed over"
        if isinstance(self.error, NotUnderstood):
            return "needs a layout"
        return "needs an answer" if isinstance(self.error, Question) else "cannot be read"

    def reread(self, progress: Progress, **answers: Any) -> None:
        options, before = changed(self.options, **answers), self.parsed
        try:
            self.parsed, self.error = read_by_layout(self.path, options, self.layout, progress), None
        except FileError as error:
            self.parsed, self.error = None, error
        self.options = options
        if self.parsed and before and len(self.parsed.traces) != len(before.traces):
            self.corrections.clear()

    def use_layout(self, layout: SavedLayout, progress: Progress) -> None:
        if layout.table != self.layout.table:
            self.corrections.clear()  # they go by position, and the traces may now be others
        if layout.table and cells_of(self.path, self.options.encoding):
            self.options = self.options_beside_layout()
        self.layout = layout
        self.reread(progress)

    def options_beside_layout(self) -> ReadOptions:
        """Without the answers that a table's layout holds, which they would overrule."""
        if cells_of(self.path, self.options.encoding) is None:
            return self.options
        return changed(self.options, time_unit=None, amplitude_unit=None, sampling_hz=None)

    def table_layout(self) -> TableLayout:
        """The best that is known, with the user's answers so far."""
        known = self.layout.table or (self.parsed.layout if self.parsed else None) or self._guessed_layout()
        answers = {name: value for name in _IN_A_LAYOUT if (value := getattr(self.options, name))}
        return replace(known, **answers)

    def _guessed_layout(self) -> TableLayout:
        if isinstance(self.error, NotUnderstood):
            return self.error.layout or TableLayout()
        sheet = cells_of(self.path, self.options.encoding)
        try:
            return infer_layout(sheet) if sheet else TableLayout()
        except FileError:
            return TableLayout()

    def corrected(self) -> ParsedFile | None:
        if self.parsed is None or (not self.corrections and self.delay_ms is None):
            return self.parsed
        shared = {} if self.delay_ms is None else {"delay_ms": self.delay_ms}
        traces = [
            replace(t, fields=replace(t.fields, **shared | self.corrections.get(k, {})))
            for k, t in enumerate(self.parsed.traces)
        ]
        given = set(shared).union(self.parsed.stated, *self.corrections.values())
        stated = tuple(name for name in ("delay_ms", "inverted") if name in given)
        return changed(self.parsed, traces=traces, stated=stated)
