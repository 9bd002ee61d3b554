"""What applies to a study as a whole."""

from msgspec import Struct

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


class Settings(Struct, frozen=True):
    protocol: Protocol
    library: dict[str, Protocol]  # the protocols that a review can name as its fit mode
    options: Options = Options()
