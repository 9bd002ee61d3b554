"""The model of one complex (Kamerer 2020), and where each parameter lies in a row of parameters.

y(t) = floor + Σ A·exp(−(t − L)² / 2W²)
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from abrviewer.model.waves import Floats

PER_WAVE = 3  # an amplitude A, a latency L and a width W
FLOOR = slice(-1, None)
ALL_BUT_FLOOR = slice(None, -1)
LEAST_EXPONENT = -60  # far tails are cut off: they would underflow, which is many times slower


class Columns(NamedTuple):
    """A row holds the amplitudes, the latencies, the widths, and last the floor."""

    waves: int
    amplitudes: slice
    latencies: slice
    widths: slice


def columns_of(parameters: Floats) -> Columns:
    return _columns(parameters.shape[1] // PER_WAVE)


def unit_gaussian(z: Floats) -> Floats:
    """Of height 1, where z = (t − L) / W."""
    return np.exp(np.maximum(-0.5 * z * z, LEAST_EXPONENT))


@cache
def _columns(waves: int) -> Columns:
    return Columns(waves, slice(0, waves), slice(waves, 2 * waves), slice(2 * waves, 3 * waves))
