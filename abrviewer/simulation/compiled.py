"""What the two physiological models share. Importing this needs numba."""

import math
from typing import NamedTuple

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


class Synapse(NamedTuple):
    """The three stores of Westerman and Smith (1988), with their symbols."""

    immediate_volume: float  # V_I
    local_volume: float  # V_L
    local_flow: float  # P_L, the permeability from the local store to the immediate one
    global_flow: float  # P_G, from the global store to the local one
    global_store: float  # C_G, a concentration that never changes
    immediate_at_rest: float  # C_I
    local_at_rest: float  # C_L


@compiled
def three_stores(permeability: Floats, synapse: Synapse, fs: float) -> Floats:
    """The firing rate P·C_I, by forward Euler.

    V_I·dC_I/dt = P_L·(C_L − C_I) − P·C_I
    V_L·dC_L/dt = P_G·(C_G − C_L) − P_L·(C_L − C_I)
    """
    immediate_volume, local_volume, local_flow, global_flow, global_store, immediate, local = synapse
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
