"""The one way in which people change a project. Edits are plain data, so they can be journalled."""

from typing import Any, Self

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from abrviewer.model.decisions import Decision
from abrviewer.model.lesson import Teaching
from abrviewer.model.protocol import Protocol
from abrviewer.model.review import Annotation
from abrviewer.model.settings import Fact, HearingCorrection, Norm, Options
from abrviewer.model.trace import Buffers, Fields, Trace


class SetAnnotation(Struct, frozen=True, tag=True):
    """`annotation` is in latencies and polarity as they were shown when it was made."""

    source: str
    trace: str
    annotation: Annotation
    delay_ms: float
    sign: int


class SetFields(Struct, frozen=True, tag=True):
    trace: str
    fields: Fields


class AddTrace(Struct, frozen=True, tag=True):
    """A trace combined from others. It carries its samples, so a later release replays it unchanged."""

    trace: str
    name: str
    start_ms: float
    step_ms: float
    samples_uv: list[float]
    fields: Fields
    buffers: Buffers
    buffers_uv: list[list[float]] | None
    simulation: str
    parents: tuple[str, ...]
    method: str

    @classmethod
    def of(cls, trace: Trace) -> Self:
        return cls(
            trace=trace.id,
            name=trace.name,
            start_ms=trace.start_ms,
            step_ms=trace.step_ms,
            samples_uv=trace.samples_uv.tolist(),
            fields=trace.fields,
            buffers=trace.buffers,
            buffers_uv=None if trace.buffers_uv is None else trace.buffers_uv.tolist(),
            simulation=trace.simulation,
            parents=trace.parents,
            method=trace.method,
        )

    def as_trace(self, time_us: int) -> Trace:
        samples_uv = np.array(self.samples_uv)
        samples_uv.flags.writeable = False
        return Trace(
            id=self.trace,
            name=self.name,
            start_ms=self.start_ms,
            step_ms=self.step_ms,
            samples_uv=samples_uv,
            fields=self.fields,
            buffers=self.buffers,
            buffers_uv=None if self.buffers_uv is None else np.array(self.buffers_uv),
            simulation=self.simulation,
            fields_time_us=time_us,
            parents=self.parents,
            method=self.method,
        )


class SetSettings(Struct, frozen=True, tag=True):
    """Replaces the parts of `Settings` that are not None."""

    protocol: Protocol | None = None
    library: dict[str, Protocol] | None = None
    options: Options | None = None
    facts: tuple[Fact, ...] | None = None
    norms: tuple[Norm, ...] | None = None
    teachings: dict[str, Teaching] | None = None
    hearing_corrections: tuple[HearingCorrection, ...] | None = None

    def given(self) -> dict[str, Any]:
        """The parts that it replaces, by name."""
        return {name: value for name, value in asdict(self).items() if value is not None}


class RenameExaminer(Struct, frozen=True, tag=True):
    """Work that comes back under the examiner's first name still finds them."""

    old: str
    new: str


Change = SetAnnotation | SetFields | AddTrace | SetSettings | RenameExaminer | Decision


class Edit(Struct, frozen=True):
    id: int
    time_us: int
    author: str
    action: str
    changes: tuple[Change, ...]


class LogEntry(Struct, frozen=True):
    """Who changed the study, and when. Changes to marks are kept as versions by their source."""

    id: int
    time_us: int
    author: str
    action: str
