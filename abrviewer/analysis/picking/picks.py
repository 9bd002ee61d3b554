"""What a picker found in a batch of traces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abrviewer.analysis.picking.candidates import Candidates
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.model.flags import Flag
from abrviewer.model.waves import WAVES, Bools, Floats, Ints, Wave


@dataclass(frozen=True)
class Picks:
    """Rows × waves. The time of an absent wave is NaN."""

    peak_ms: Floats
    doubts: NDArray[np.uint32]

    @classmethod
    def none(cls, rows: int) -> "Picks":
        return cls(np.full((rows, len(WAVES)), np.nan), np.zeros((rows, len(WAVES)), np.uint32))

    def present(self, wave: Wave) -> Bools:
        return np.asarray(~np.isnan(self.peak_ms[:, wave]))

    def place(self, wave: Wave, found: Candidates, choice: Ints, present: Bools) -> None:
        self.peak_ms[:, wave] = np.where(present & (choice >= 0), chosen(found.time_ms, choice), np.nan)

    def doubt(self, wave: Wave, flag: Flag, where: Bools) -> None:
        self.doubts[where, wave] |= np.uint32(flag)


def chosen(values: np.ndarray, choice: Ints) -> np.ndarray:
    """One value of each row; 0 where the choice is −1."""
    return np.where(choice >= 0, values[np.arange(len(values)), choice], 0)


def responding(pool: Pool, strength: Floats, alone: float, guided: float) -> Bools:
    """Which rows hold a response, given its size in units of the noise.

    A free search finds something in any noise, so it needs the strength `alone`. Just below a level
    that responds the latency is known, and `guided` is enough. A series ends at two silent levels
    in a row, and a level between two that respond responds too.
    """
    present = strength >= alone
    for chain in pool.chains:
        answers, silent = present[chain], 0
        started = False
        for k, row in enumerate(chain):
            if started:
                needed = (guided, alone, 2 * alone)[min(silent, 2)]
                answers[k] = strength[row] >= needed
                silent = 0 if answers[k] else silent + 1
            started |= bool(answers[k])
        lowest = np.flatnonzero(answers).max(initial=-1)
        answers[: lowest + 1] |= strength[chain[: lowest + 1]] >= 0.6 * guided
        present[chain] = answers
    return np.asarray(present[pool.leader] & (strength > 0))
