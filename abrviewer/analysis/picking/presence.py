"""Which waves of a responding human ear are large enough to be seen.

Sizes run from peak to trough, in units of the noise's RMS.
"""

import numpy as np

from abrviewer.analysis.picking.expectations import level_nhl
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.model.waves import Bools, Floats

CLEAR = 6.5  # beyond doubt
UNFLAGGED = 3.6
EXPECTED_WAVE = 2.5  # enough for waves I and III at a loud level, where they are to be expected
MINOR_WAVE = 1.2  # for II, IV and VI, by their bend, since they are often mere shoulders
# Waves before V fade some 30 dB above threshold. At soft levels, a bump in their place is most likely noise.
_LOUD_NHL, _SOFT_NHL = 65.0, 35.0
_SOFT_FACTOR = 2.4
_SP_LEAST_NHL, _SP_ANY_LEVEL_SIZE = 55.0, 15.0


def demands(pool: Pool) -> Floats:
    """By how much each row's early and minor waves must exceed the usual sizes."""
    return np.interp(_levels_nhl(pool), (_SOFT_NHL, _LOUD_NHL), (_SOFT_FACTOR, 1))


def shows_sp(pool: Pool, wave_i_size: Floats) -> Bools:
    """An SP is a fraction of wave I, and needs a loud sound or an electrode close to the cochlea."""
    loud = _levels_nhl(pool) >= _SP_LEAST_NHL
    return np.asarray(wave_i_size >= np.where(loud, UNFLAGGED, _SP_ANY_LEVEL_SIZE))


def faded(pool: Pool, present: Bools) -> Bools:
    """The rows below a level at which an early wave had gone. It does not come back as the level falls."""
    gone = np.zeros(len(present), bool)
    for chain in pool.chains:
        lost = np.logical_or.accumulate(present[chain]) & ~present[chain]
        gone[chain[1:]] = np.logical_or.accumulate(lost)[:-1]
    return np.asarray(gone[pool.leader])


def _levels_nhl(pool: Pool) -> Floats:
    """A trace of unknown level is taken to be loud, as lone traces mostly are."""
    return np.nan_to_num(np.array([level_nhl(fields) for fields in pool.fields], float), nan=_LOUD_NHL)
