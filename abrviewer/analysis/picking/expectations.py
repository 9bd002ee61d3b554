"""Where the waves of a human ear are to be expected. Scores are log-likelihoods, 0 at best."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats

_PE_SPL_AT_0_NHL = 35.0
_TONE_SPL_AT_0_NHL = 25.0


@dataclass(frozen=True)
class Prior:
    """Disease, youth and earphones all delay waves and nothing hastens them, so the late side is wider."""

    centre_ms: Floats | float
    early_ms: Floats | float
    late_ms: Floats | float

    def score(self, time_ms: Floats) -> Floats:
        # Student's t, with a heavy tail on the late side, so that a clear but late wave stays findable.
        off = time_ms - self.centre_ms
        early, late = (
            -8 * np.log1p((off / self.early_ms) ** 2 / 15),
            -2.5 * np.log1p((off / self.late_ms) ** 2 / 4),
        )
        return np.where(off < 0, early, late)


I_TO_III = Prior(2.15, 0.25, 0.45)
III_TO_V = Prior(1.9, 0.25, 0.35)
I_TO_V = Prior(4.05, 0.3, 0.6)


def level_nhl(fields: Fields) -> float | None:
    if fields.level_db is None or "SPL" not in fields.level_reference.upper():
        return fields.level_db
    return fields.level_db - (_TONE_SPL_AT_0_NHL if fields.frequency_hz else _PE_SPL_AT_0_NHL)


def wave_v_expected(fields: Fields) -> tuple[float, float, float]:
    """The usual latency of wave V, and how much earlier and later it may well be."""
    return _wave_v_expected(level_nhl(fields), fields.frequency_hz, fields.stimulus)


@lru_cache(maxsize=4096)
def _wave_v_expected(
    level: float | None, frequency_hz: float | None, stimulus: str
) -> tuple[float, float, float]:
    if frequency_hz:
        spl = (70.0 if level is None else min(max(level, 0), 100)) + _TONE_SPL_AT_0_NHL
        neely_ms = 5 + 12.9 * 5 ** (-spl / 100) * (max(frequency_hz, 250) / 1000) ** -0.413
        return neely_ms, 0.6 + 0.3 * (neely_ms - 5.6), 2.0
    if level is None:
        return 5.6, 0.75, 1.8
    slowed_ms = 3.6 * (np.exp(-min(max(level, 0), 100) / 38) - np.exp(-80 / 38))
    if stimulus == "chirp":  # makers put a chirp's time zero in different places
        return 5.4 + slowed_ms, 1.5, 2.5
    return 5.6 + slowed_ms, 0.7 + 0.2 * max(slowed_ms, 0), 1.3 + 0.3 * max(slowed_ms, 0)


def latency_priors(fields: list[Fields]) -> tuple[Prior, Prior]:
    """For waves I and V, as columns."""
    centre, early, late = np.array([wave_v_expected(each) for each in fields]).T[..., None]
    return Prior(centre - 4.1, early - 0.1, 0.55 * late), Prior(centre, early, late)
