"""Whether a trace holds a response at all. It is settled before any wave is named, and by no examiner."""

from enum import IntEnum, IntFlag

from msgspec import Struct


class Response(IntEnum):
    UNKNOWN = 0  # not yet worked out
    CLEAR = 1
    ABSENT = 2
    INCONCLUSIVE = 3

    @property
    def word(self) -> str:
        return "" if self is Response.UNKNOWN else self.name.lower()


class Evidence(IntFlag):
    """What an answer rests on. Project files hold these values: add new ones at the end."""

    SWEEPS = 1
    REPLICATES = 2
    REPEATS = 4
    LEVELS = 8
    SHAPE = 16
    QUIET = 32


_EVIDENCE_WORDS = {
    Evidence.SWEEPS: "single sweeps",
    Evidence.REPLICATES: "replicates",
    Evidence.REPEATS: "repeats",
    Evidence.LEVELS: "neighbouring levels",
    Evidence.SHAPE: "likeness to a response",
    Evidence.QUIET: "size against the record's quiet parts",
}

# The British newborn hearing screening guidance (2013), for people
CLEAR_SIZE_UV = 0.040
CLEAR_RATIO = 3.0
ABSENT_GAP_UV = 0.025


def evidence_words(evidence: int) -> str:
    return ", ".join(words for kind, words in _EVIDENCE_WORDS.items() if evidence & kind)


def clinic_criterion(size_uv: float, gap_uv: float, response: int) -> str:
    """Which of the guidance's criteria the replicates meet. An absence also needs no sign of a response."""
    if size_uv >= CLEAR_SIZE_UV and size_uv >= CLEAR_RATIO * gap_uv:
        return "clear response"
    return "response absent" if gap_uv <= ABSENT_GAP_UV and response == Response.ABSENT else "neither"


class Detection(Struct, frozen=True, gc=False):
    """The fields are named as the columns of the results."""

    response: Response = Response.UNKNOWN
    response_p: float | None = None  # the chance of evidence this strong in noise alone
    response_evidence: int = 0
    residual_noise_uv: float | None = None  # RMS, in the band that detection looks at
    # The size and the gap are known only where there are replicates.
    response_size_uv: float | None = None  # from peak to trough
    replicate_gap_uv: float | None = None  # the mean distance between the two, superimposed
    fmp: float | None = None  # only where there are single sweeps
    expected_v_ms: float | None = None  # where wave V would be in an inconclusive trace
