"""The one way in which people change a project. Edits are plain data, so they can be journalled."""

from msgspec import Struct

from abrviewer.model.decisions import Decision
from abrviewer.model.protocol import Protocol
from abrviewer.model.review import Annotation
from abrviewer.model.settings import Fact, Norm, Options
from abrviewer.model.trace import Fields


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


class SetSettings(Struct, frozen=True, tag=True):
    """Replaces the parts of `Settings` that are not None."""

    protocol: Protocol | None = None
    library: dict[str, Protocol] | None = None
    options: Options | None = None
    facts: tuple[Fact, ...] | None = None
    norms: tuple[Norm, ...] | None = None


Change = SetAnnotation | SetFields | SetSettings | Decision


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
