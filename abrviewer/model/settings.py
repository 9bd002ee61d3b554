"""What applies to a study as a whole."""

from msgspec import Struct, field

from abrviewer.model.lesson import Teaching
from abrviewer.model.protocol import Protocol
from abrviewer.model.waves import WAVES, Wave


class Options(Struct, frozen=True):
    """How examiners work."""

    waves: tuple[Wave, ...] = WAVES  # the ones to be marked
    hide_identity: bool = False
    shuffle: bool = False
    withhold_proposals: bool = False
    blind_arbitration: bool = True
    tolerance_ms: float = 0.02
    tolerance_db: float = 0.0  # between thresholds


class Fact(Struct, frozen=True, gc=False):
    """One cell of the table of subjects. With no ear, it holds for both."""

    subject: str
    ear: str
    name: str
    value: str
    visit: str = ""  # with none, it holds for every visit

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.subject, self.ear, self.name, self.visit


class Norm(Struct, frozen=True):
    """A clinic's normal range of a measure. What is left empty matches any trace."""

    measure: str
    low: float | None
    high: float | None
    level_db: float | None = None
    stimulus: str = ""
    frequency_hz: float | None = None
    rate_hz: float | None = None
    origin: str = ""


class HearingCorrection(Struct, frozen=True):
    """What a clinic adds to a threshold in dB nHL, to estimate the hearing level in dB eHL."""

    stimulus: str
    frequency_hz: float | None  # None for a stimulus that has none, such as a click
    add_db: float


class Settings(Struct, frozen=True):
    protocol: Protocol
    library: dict[str, Protocol]  # the protocols that a review can name as its fit mode
    options: Options = Options()
    facts: tuple[Fact, ...] = ()
    norms: tuple[Norm, ...] = ()
    teachings: dict[str, Teaching] = field(default_factory=dict)  # by `Project.pupil_key`
    hearing_corrections: tuple[HearingCorrection, ...] = ()
