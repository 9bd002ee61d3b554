"""From the basilar membrane to the brainstem: hair cell, three types of fibre, and two nuclei."""

import math

import numpy as np

from abrviewer.model.waves import Floats
from abrviewer.simulation.compiled import Synapse, compiled, low_pass, three_stores
from abrviewer.simulation.verhulst.geometry import FS

# µV per spike/s, fixed so that a normal ear's waves I, III and V are 0.15, 0.225 and 0.3 µV at 100 dB peSPL.
_SCALES_UV = np.array([[1.421e-8], [2.275e-8], [3.843e-8]])
# Gain, inhibition and its delay in s. The authors' script applies its delays of 1 and 2 ms twice, and only
# the doubled ones give the 2016 paper's figures.
_NUCLEI = ((1.5, 0.6, 0.002), (1.0, 1.5, 0.004))
_EXCITATION_S, _INHIBITION_S = 0.5e-3, 2e-3  # Nelson and Carney (2004)
_DEFLECTION_PER_VELOCITY = 200e-9 / 41e-6  # of the hair bundle, in m per m/s of the membrane
_HAIR_CELL_LOW_PASS_HZ, _HAIR_CELL_STAGES = 1000.0, 2
_REFRACTORY_S, _RAPID_ADAPTATION_S, _SLOW_ADAPTATION_S = 0.00075, 0.002, 0.060
_THRESHOLD_V, _SATURATION_V = (
    50e-6,
    1e-3,
)  # where the permeability starts to rise, and reaches its onset value
_THRESHOLD_SHIFT_V = 2.05e-3  # for a fibre with no spontaneous spikes


@compiled
def hair_cell(velocity: Floats) -> Floats:
    """The receptor potential in V: logarithmic, about a third as large when negative, and low-passed."""
    potential = np.empty(len(velocity))
    for i, each in enumerate(velocity):
        deflection = abs(each) * _DEFLECTION_PER_VELOCITY
        potential[i] = 0.008 * math.log(1 + 1.2e7 * deflection)
        if each < 0:
            root = deflection**0.33
            potential[i] *= -(root + 2e-7) / (3 * root + 2e-7)
    return np.asarray(low_pass(potential, _HAIR_CELL_LOW_PASS_HZ, _HAIR_CELL_STAGES, FS))


@compiled
def fibre_rate(potential: Floats, cf: float, spontaneous: float) -> Floats:
    """The synapse's constants follow from the rates at rest, at onset and when steady (Verhulst 2015).

    `least` and `most` are the permeabilities at rest and at onset.
    """
    rest, steady = spontaneous / (1 - _REFRACTORY_S * spontaneous), 150 + cf / 100
    onset = steady * (1 + 6 * rest / (6 + rest))
    slow, rapid_rate, slow_rate = (
        (onset - steady) / (1 + rest),
        -1 / _RAPID_ADAPTATION_S,
        -1 / _SLOW_ADAPTATION_S,
    )
    most = (onset - rest) / (1 - rest / steady)
    least = most * rest / onset
    volume = 0.0
    for part, own, other in ((slow * rest, rapid_rate, slow_rate), (slow, slow_rate, rapid_rate)):
        volume += (
            (1 - onset / rest) / ((part * (own - other) - other * steady) / (rest * most) + other / least) / 2
        )
    scale, gap = 1 / (steady * rapid_rate * slow_rate), 1 / steady - 1 / most
    theta = scale * most / volume
    local_flow = most * ((-(rapid_rate + slow_rate) * scale - volume / most * gap) / theta - 1)
    global_flow, immediate = 1 / (gap - 1 / local_flow), rest / least
    local = immediate * (least + local_flow) / local_flow
    synapse = Synapse(
        immediate_volume=volume,
        local_volume=theta * local_flow * global_flow,
        local_flow=local_flow,
        global_flow=global_flow,
        global_store=1.0,
        immediate_at_rest=immediate,
        local_at_rest=local,
    )
    shifted = potential - _THRESHOLD_SHIFT_V * math.exp(-rest)
    permeability = np.where(shifted < _THRESHOLD_V, least, least + (most - least) * shifted / _SATURATION_V)
    return np.asarray(three_stores(permeability, synapse, FS))


def waves_uv(summed_rate: Floats) -> Floats:
    """Waves I, III and V, each a hump of its own: the nerve, the cochlear nucleus and the colliculus."""
    count, above_rest = len(summed_rate), summed_rate - summed_rate[0]
    time_s = np.arange(count) / FS
    stages = [np.where(np.abs(above_rest) < 1e-9 * summed_rate[0], 0, above_rest)]  # less rounding error
    for gain, inhibition, delay_s in _NUCLEI:
        inhibited = inhibition * _alpha(np.maximum(time_s - delay_s, 0), _INHIBITION_S)
        kernel = _alpha(time_s, _EXCITATION_S) - inhibited
        stages.append(gain * np.convolve(stages[-1], kernel)[:count])
    return np.asarray(np.array(stages) * _SCALES_UV)


def _alpha(time_s: Floats, tau_s: float) -> Floats:
    return time_s / tau_s**2 * np.exp(-time_s / tau_s) / FS
