"""What an arbiter decided about a disputed landmark."""

from msgspec import Struct

from abrviewer.model.waves import Landmark, Status, Wave

DisputeKey = tuple[str, Wave, Landmark]  # starts with the trace's id


class Decision(Struct, frozen=True, gc=False, tag=True):
    """The status UNMARKED withdraws an earlier decision. The last three fields come from the edit."""

    trace: str
    wave: Wave
    landmark: Landmark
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
