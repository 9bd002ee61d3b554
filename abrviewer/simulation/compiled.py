"""What the two physiological models share. Importing this needs numba."""

import math

import numpy as np
from numba import njit

from abrviewer.model.waves import Floats

# Division by zero cannot happen here, and checking for it keeps loops from being vectorised.
compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"})


@compiled
def low_pass(signal: Floats, cut_off_hz: float, stages: int, fs: float) -> Floats:
    """Identical first-order stages, by the bilinear transform."""
    a = (2 * fs - 2 * math.pi * cut_off_hz) / (2 * fs + 2 * math.pi * cut_off_hz)
    out, before = np.empty(len(signal)), np.zeros(stages + 1)
    for i in range(len(signal)):
        value = signal[i]
        for k in range(stages):
            value, before[k] = a * before[k + 1] + (1 - a) / 2 * (value + before[k]), value
        out[i] = before[stages] = value
    return out


@compiled
def three_stores(
    permeability: Floats, constants: tuple[float, float, float, float, float, float, float], fs: float
) -> Floats:
    """The firing rate from Westerman and Smith's synapse, by forward Euler."""
    immediate_volume, local_volume, local_flow, global_flow, global_store, immediate, local = constants
    rate = np.empty(len(permeability))
    for i, p in enumerate(permeability):
        refill = local_flow * (local - immediate)
        immediate += (refill - p * immediate) / (immediate_volume * fs)
        local += (global_flow * (global_store - local) - refill) / (local_volume * fs)
        if immediate < 0:
            immediate = global_store / (p * (1 / global_flow + 1 / local_flow + 1 / p))
            local = immediate * (p + local_flow) / local_flow
        rate[i] = p * immediate
    return rate
