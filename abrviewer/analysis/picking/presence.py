"""Whether a human trace holds a response at all. Sizes run from peak to trough, in units of the noise."""

import numpy as np

from abrviewer.analysis import grid
from abrviewer.analysis.picking.candidates import stretch
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.analysis.picking.series import usual_step_ms
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Bools, Floats

ALONE = 4.5  # a free search finds something in any noise
GUIDED = 3.6  # enough where the latency is known
_UNMISTAKABLE = 12.0
_ALIKE = 0.7


def responding(pool: Pool, smoothed_uv: Floats, wave_v_ms: Floats, size: Floats) -> Bools:
    """Below a level that responds, wave V must come a little later and look alike, with the same slow trough.

    A series ends at two silent levels in a row, and a level between two that respond responds too.
    """
    present = size >= ALONE
    shapes = stretch(smoothed_uv, grid.index(wave_v_ms - 1.5)[:, None], 4.5)[:, 0]
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300
    for chain in pool.chains:
        above, silent = None, 0
        for row in chain.tolist():
            if above is not None:
                usual_ms = usual_step_ms(pool.fields[above], pool.fields[row], Species.HUMAN)
                in_step = -0.2 < wave_v_ms[row] - wave_v_ms[above] < 1 + 1.5 * usual_ms
                follows = in_step and shapes[row] @ shapes[above] >= _ALIKE
                present[row] = size[row] >= (
                    (GUIDED, ALONE)[silent] if follows and silent < 2 else _UNMISTAKABLE
                )
                silent = 0 if present[row] else silent + 1
            above = row if present[row] else above
        between = chain[: np.flatnonzero(present[chain]).max(initial=0)]
        present[between] |= size[between] >= 0.6 * GUIDED
    return np.asarray(present[pool.leader] & (size > 0))


def faded(pool: Pool, present: Bools) -> Bools:
    """The rows below a level at which an early wave had gone. It does not come back as the level falls."""
    gone = np.zeros(len(present), bool)
    for chain in pool.chains:
        lost = np.logical_or.accumulate(present[chain]) & ~present[chain]
        gone[chain[1:]] = np.logical_or.accumulate(lost)[:-1]
    return np.asarray(gone[pool.leader])
