"""Points on the unit circle, of which Fourier transforms and random phases are made."""

import numpy as np
from numpy.typing import NDArray

from abrviewer.model.waves import Floats


def phasors(turns: Floats) -> NDArray[np.complex128]:
    """exp(2πi · turns), by Euler's formula: not every C library has the complex exponential."""
    angles = 2 * np.pi * turns
    return np.asarray(np.cos(angles) + 1j * np.sin(angles))
