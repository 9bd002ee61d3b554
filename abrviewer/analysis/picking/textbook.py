"""What responses usually look like, as sums of Gaussian bumps.

Each bump is a height, a place and a width in ms. Places are shares of the way from the first wave to the
fifth. The numbers are rounded from the median fits of the UHEAL ears, and of public mice.
"""

import numpy as np

from abrviewer.model.waves import Floats

Bumps = tuple[tuple[float, float, float], ...]

THIRD_SHARE = 0.54
LOUD_HUMAN: Bumps = (
    (0.42, 0.0, 0.25),
    (0.22, 0.28, 0.22),
    (0.32, THIRD_SHARE, 0.24),
    (0.20, 0.84, 0.27),
    (0.42, 1.0, 0.28),
    (0.24, 1.39, 0.33),
    (-0.12, 0.17, 0.4),
    (-0.16, 0.8, 2.2),
)
RODENT: Bumps = (
    (1.0, 0.0, 0.2),
    (1.0, 0.24, 0.18),
    (0.6, 0.46, 0.2),
    (0.8, 0.72, 0.26),
    (0.5, 1.0, 0.28),
    (-0.5, 0.45, 1.3),
)
_INTERVAL_MS = 4.0  # that the widths go with


def curve_of(bumps: Bumps, places: Floats) -> Floats:
    return np.sum(
        [
            height * np.exp(-0.5 * ((places - place) * _INTERVAL_MS / width_ms) ** 2)
            for height, place, width_ms in bumps
        ],
        axis=0,
    )
