"""What a picker is given, and what it finds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abrviewer.analysis.picking.candidates import Candidates
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.analysis.picking.taught import Taught
from abrviewer.analysis.picking.weights import Weights
from abrviewer.model.flags import Flag
from abrviewer.model.population import Population
from abrviewer.model.waves import WAVES, Bools, Floats, Ints, Wave


@dataclass(frozen=True)
class Task:
    pool: Pool
    after_artefact: Bools  # rows × the common grid
    population: Population
    taught: Taught
    weights: Weights


@dataclass(frozen=True)
class Picks:
    """Rows × waves. The time of an absent wave is NaN."""

    peak_ms: Floats
    doubts: NDArray[np.uint32]
    sp_shows: Bools  # per row: whether an SP could be seen, once wave I is placed
    share: Floats  # of the odds, that lies on the chosen peak; NaN for the minor waves
    size: Floats  # the bend of the crest, over the noise

    @classmethod
    def none(cls, rows: int) -> "Picks":
        peak_ms, share, size = np.full((3, rows, len(WAVES)), np.nan)
        return cls(peak_ms, np.zeros(peak_ms.shape, np.uint32), np.zeros(rows, bool), share, size)

    def present(self, wave: Wave) -> Bools:
        return np.asarray(~np.isnan(self.peak_ms[:, wave]))

    def place(self, wave: Wave, candidates: Candidates, choice: Ints, present: Bools) -> None:
        self.peak_ms[:, wave] = np.where(present & (choice >= 0), chosen(candidates.time_ms, choice), np.nan)

    def doubt(self, wave: Wave, flag: Flag, where: Bools) -> None:
        self.doubts[where, wave] |= np.uint32(flag)


def chosen(values: np.ndarray, choice: Ints) -> np.ndarray:
    """One value of each row; 0 where the choice is −1."""
    return np.where(choice >= 0, values[np.arange(len(values)), choice], 0)
