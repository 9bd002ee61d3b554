"""What an arbiter decided about a disputed landmark or threshold."""

from enum import IntEnum

from msgspec import Struct

from abrviewer.model.review import Threshold
from abrviewer.model.waves import Status, Wave


class Topic(IntEnum):
    """A landmark, by the value that `Landmark` gives it, or a verdict on the trace's level series."""

    PEAK = 0
    TROUGH = 1
    THRESHOLD_HERE = 2
    NO_RESPONSE = 3
    ALL_RESPOND = 4
    THRESHOLD_AT_MOST = 5
    INCONCLUSIVE = 6

    @property
    def is_verdict(self) -> bool:
        return self not in (Topic.PEAK, Topic.TROUGH)


VERDICT_TOPICS = {
    Threshold.HERE: Topic.THRESHOLD_HERE,
    Threshold.NO_RESPONSE: Topic.NO_RESPONSE,
    Threshold.ALL_RESPOND: Topic.ALL_RESPOND,
    Threshold.AT_MOST: Topic.THRESHOLD_AT_MOST,
    Threshold.INCONCLUSIVE: Topic.INCONCLUSIVE,
}

DisputeKey = tuple[str, Wave, Topic]  # starts with the trace's id


class Decision(Struct, frozen=True, gc=False, tag=True):
    """The status UNMARKED withdraws an earlier decision. The last three fields come from the edit.

    A verdict on a series is kept under wave V, with the status PRESENT for as long as it stands.
    """

    trace: str
    wave: Wave
    landmark: Topic
    status: Status = Status.UNMARKED
    record_ms: float | None = None  # no delay taken off
    taken_from: str = ""  # the examiner whose mark was chosen, if any
    reason: str = ""
    basis: int = 0  # a digest of the marks in dispute: the decision lapses when they change
    arbiter: str = ""
    time_us: int = 0
    edit: int = 0

    @property
    def key(self) -> DisputeKey:
        return self.trace, self.wave, self.landmark

    @property
    def order(self) -> tuple[int, int, DisputeKey]:
        return self.time_us, self.edit, self.key
