"""What every reader is given, and what it gives back."""

import unicodedata
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
from msgspec.structs import astuple, replace

from abrviewer.io.limits import MAX_FIELD_VALUE, MAX_MICROVOLTS, MAX_SAMPLES, MAX_TEXT_LENGTH
from abrviewer.io.readers.tables.layout import TableLayout
from abrviewer.model.errors import EditRefused, FileError
from abrviewer.model.protocol import Species
from abrviewer.model.review import Annotation, Mark, State
from abrviewer.model.source import MAX_NAME_LENGTH, examiner_name
from abrviewer.model.trace import Buffers, Fields, Trace, content_id, is_flat, new_trace
from abrviewer.model.waves import Floats, Origin, Span, Status, Wave

# Beyond these, a number is damaged or in the wrong unit.
_STEPS_MS = Span(1e-4, 10)
_FARTHEST_START_MS = 1e4
_FARTHEST_MARK_MS = 1e5


class NotSamples(FileError):
    """A sound file of another kind, such as a table of marks. In a folder it is passed over."""


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. Each has a command-line flag of the same name."""

    time_unit: str | None = None
    amplitude_unit: str | None = None
    sampling_hz: float | None = None
    sweeps: bool = False  # the file's traces are single sweeps of one recording
    encoding: str | None = None
    variable: str | None = None
    time_variable: str | None = None
    layout: TableLayout | None = None  # of a table, in place of the one that would be inferred


@dataclass
class ParsedFile:
    path: Path
    format: str
    species: Species | None = None
    traces: list[Trace] = field(default_factory=list)
    # By examiner and trace id, in record time.
    marks: dict[str, dict[str, Annotation]] = field(default_factory=dict)
    inferred: dict[str, str] = field(default_factory=dict)  # by topic, in words for the user
    time_unit: str = ""  # only where the user may choose another
    amplitude_unit: str = ""
    days: dict[str, date] = field(default_factory=dict)  # of the test, by trace id
    stated: tuple[str, ...] = ()  # which of the fields delay_ms and inverted the file or the user gave
    # In our own export those fields include the delay and inversion of its protocol, which are these.
    exported_protocol: tuple[float, bool] | None = None
    layout: TableLayout | None = None  # by which a table was read
    used: list[str] = field(default_factory=list)  # parts of the file, and what each was taken as
    left_out: list[str] = field(default_factory=list)  # the other parts, and why
    _described: dict[str, list[Fields]] = field(default_factory=dict)  # by content id

    @cached_property
    def _file_name(self) -> str:
        return _composed(self.path.name.encode(errors="replace").decode())

    def use(self, part: str, meaning: str) -> None:
        """Account for a part of the file, such as "column “Level”", that was read as `meaning`."""
        self.used.append(f"{part} as {meaning}")

    def leave_out(self, part: str, reason: str = "") -> None:
        """Account for a part of the file that is in no trace, field or mark."""
        self.left_out.append(f"{part} ({reason})" if reason else part)

    def add(
        self,
        name: str,
        start_ms: float,
        step_ms: float,
        samples_uv: Floats,
        fields: Fields,
        *,
        label: str | None = None,
        buffers: Buffers = Buffers.NONE,
        buffers_uv: Floats | None = None,
        simulation: str = "",
        hump: str = "",
        day: date | None = None,
        file: str | None = None,
    ) -> Trace:
        """Every trace comes through here, so that no reader can hand on an absurd one."""
        name = " ".join(name.replace("\0", " ").split())
        problem = _problem(name, start_ms, step_ms, samples_uv, fields) or (
            buffers_uv is not None and _problem(name, start_ms, step_ms, buffers_uv.T, fields)
        )
        if problem:
            raise FileError(self.path, f"trace “{name[:60]}” {problem}")
        label = name if label is None else label  # ids rest on the label just as it was written
        name = _composed(name)
        start_ms, step_ms = round(start_ms, 9), float(f"{step_ms:.12g}")
        if not (fields.subject.isascii() and fields.visit.isascii()):
            fields = replace(fields, subject=_composed(fields.subject), visit=_composed(fields.visit))
        trace = new_trace(
            name,
            start_ms,
            step_ms,
            samples_uv,
            fields,
            label=label,
            buffers=buffers,
            buffers_uv=buffers_uv,
            file=self._file_name if file is None else _composed(file),
            simulation=simulation,
            hump=hump,
        )
        # Equal samples under one label are a repeated column, unless they are flat or described differently.
        equals = self._described.setdefault(trace.id, [])
        if equals and (is_flat(samples_uv) or fields not in equals):
            trace = replace(
                trace, id=content_id(f"{label} #{len(equals) + 1}", start_ms, step_ms, samples_uv)
            )
        equals.append(fields)
        self.traces.append(trace)
        if day:
            self.days[trace.id] = day
        return trace

    def mark(
        self,
        examiner: str,
        trace: Trace,
        wave: Wave,
        status: Status,
        peak_ms: float | None = None,
        trough_ms: float | None = None,
    ) -> None:
        """A mark that the file holds, in record time."""
        if any(time is not None and not abs(time) < _FARTHEST_MARK_MS for time in (peak_ms, trough_ms)):
            raise FileError(self.path, f"the mark of {wave.title} on “{trace.name}” cannot be right")
        try:
            name = examiner_name(examiner[:MAX_NAME_LENGTH])
        except EditRefused:
            name = f"{self.format} examiner"
        marks = self.marks.setdefault(name, {})
        mark = Mark(status, peak_ms, trough_ms, Origin.IMPORTED, Origin.IMPORTED)
        marks[trace.id] = marks.get(trace.id, Annotation(state=State.REVIEWED)).with_mark(wave, mark)


def _composed(text: str) -> str:
    """An accent can be typed as part of its letter or after it, and macOS names files the second way."""
    return unicodedata.normalize("NFC", text)


def _problem(name: str, start_ms: float, step_ms: float, samples_uv: Floats, fields: Fields) -> str:
    if not 0 < len(samples_uv) <= MAX_SAMPLES:
        return f"has {len(samples_uv):,} samples; a trace needs from 1 to {MAX_SAMPLES:,}"
    if not _STEPS_MS.low <= step_ms <= _STEPS_MS.high:
        return f"has samples {step_ms:g} ms apart, which cannot be right"
    if not abs(start_ms) <= _FARTHEST_START_MS:
        return f"starts {start_ms:g} ms from the stimulus, which cannot be right"
    size = np.abs(samples_uv)
    if not size.max() <= MAX_MICROVOLTS and (np.isfinite(size) & (size > MAX_MICROVOLTS)).any():
        return "has samples of more than 1,000 V"
    for value in filter(None, (name, *astuple(fields))):
        if isinstance(value, str) and len(value) > MAX_TEXT_LENGTH:
            return f"has a name or field of more than {MAX_TEXT_LENGTH} characters"
        if isinstance(value, float) and not abs(value) < MAX_FIELD_VALUE:
            return f"has {value} as its level, frequency or rate"
    return ""
