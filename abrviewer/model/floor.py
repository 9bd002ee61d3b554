"""The floor of the whole-waveform model: smooth steps from knot to knot, and level beyond the outer two.

Arrays have a row per trace. Knots are in order of time, and unused places at the end hold NaN.
"""

import numpy as np

from abrviewer.model.waves import Floats, or_zero

_SHORTEST_STEP_MS = 1e-6


def knot_shares(knot_ms: Floats, time_ms: Floats) -> Floats:
    """Rows × knots × times: how much of the floor each knot's level makes up. The shares sum to 1."""
    start_ms = knot_ms[:, :-1, None]
    length_ms = np.maximum(np.diff(knot_ms, axis=1), _SHORTEST_STEP_MS)[..., None]
    along = np.minimum(np.fmax((time_ms[:, None] - start_ms) / length_ms, 0), 1)
    stepped = along * along * (3 - 2 * along)  # the smoothstep 3x² − 2x³, which is level at both knots
    shares = np.zeros((*knot_ms.shape, time_ms.shape[1]))
    shares[:, 0] = 1
    shares[:, 1:] = stepped
    shares[:, :-1] -= stepped
    return shares


def floor_through(knot_ms: Floats, knot_uv: Floats, time_ms: Floats) -> Floats:
    return np.asarray((or_zero(knot_uv)[:, None] @ knot_shares(knot_ms, time_ms))[:, 0])
