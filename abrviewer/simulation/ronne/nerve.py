"""One fibre of Zilany and Bruce's (2007) nerve model with human tuning, stage by stage. Units are SI."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy.signal import bilinear, lfilter

from abrviewer.model.waves import Floats
from abrviewer.simulation.compiled import Synapse, compiled, low_pass, three_stores

RESTING_RATE = 50.0  # spikes per second
# Greenwood's map of the human cochlea: CF = A·(10^(0.06·x) − k), with x in mm from the apex
_GREENWOOD_HZ, _GREENWOOD_K = 165.4, 0.88
_LOWEST_CF_HZ, _HIGHEST_CF_HZ = 100, 16000
# Three sections in series, each a numerator and a denominator in powers of s
_MIDDLE_EAR = (
    ((0.5, 0.5 * 5666.5, 0), (1, 5976.1, 2.5255e7)),
    ((1, 5893.4, 1.7926e8), (1, 6425.5, 1.3975e8)),
    ((3113.7, 6.9768e8), (1, 24891, 1.27e9)),
)
_MIDDLE_EAR_EXACT_HZ = 1000  # where the bilinear transform is prewarped
_CONTROL_SHIFT_DECADES = 0.072  # the control path is tuned 1.2 mm towards the base
_CONTROL_LOW_PASS_HZ = 600
_LEAST_TAU_SHARE = 0.05  # ρ, the share of the longest time constant that loud sounds tend to
_POLE_PLACES = (0.0, 0.5, 1.0, 0.0, 1.0)  # of the five sections, from the first pair of poles to the last
_HAIR_CELL_LOW_PASS_HZ, _HAIR_CELL_STAGES = 3800.0, 7
# These follow from rates of 50 /s at rest, 350 /s when steady and 3,019 /s at onset, adapting in 2 and 60 ms.
_RESTING_PERMEABILITY = 0.009935447656
_SYNAPSE = Synapse(
    immediate_volume=0.001548729282,
    local_volume=0.01457748804,
    local_flow=0.1702289918,
    global_flow=0.1116561362,
    global_store=5774.011299,
    immediate_at_rest=5032.485876,
    local_at_rest=5326.207876,
)
_LINEAR_DRIVE = 400  # beyond this, ln(1 + e^x) is x, and would overflow


class Stages(NamedTuple):
    """What one fibre gives, before the travel time."""

    c1: Floats  # the output of the sharply tuned filter
    potential: Floats  # of the inner hair cell
    rate: Floats


def characteristic_frequencies(count: int) -> Floats:
    """Evenly spaced along the cochlea."""
    apex, base = (cf / _GREENWOOD_HZ + _GREENWOOD_K for cf in (_LOWEST_CF_HZ, _HIGHEST_CF_HZ))
    return np.asarray(_GREENWOOD_HZ * (np.geomspace(apex, base, count) - _GREENWOOD_K), float)


def middle_ear(pressure_pa: Floats, fs: float) -> Floats:
    warped = math.pi * _MIDDLE_EAR_EXACT_HZ / math.tan(math.pi * _MIDDLE_EAR_EXACT_HZ / fs)
    for numerator, denominator in _MIDDLE_EAR:
        pressure_pa = lfilter(*bilinear(numerator, denominator, warped), pressure_pa)
    return pressure_pa


def fibre(stapes: Floats, cf: float, fs: float) -> Stages:
    """From the gain of the cochlear amplifier and the sharpness of tuning at CF, through each stage."""
    gain_db = max(15, 26 * (1 + math.tanh(2.2 * math.log10(cf / 600) + 0.15)))
    q_10 = 0.2085 + 0.505 * 12.7 * (cf / 1000) ** 0.3  # from the human Q_ERB = 12.7·kHz^0.3
    tau_0 = q_10 / (math.pi * cf)
    tau_max = tau_0 / 0.7
    c1 = band_pass(stapes, control_path(stapes, cf, gain_db, tau_0, fs), tau_max, cf, fs)
    c2 = band_pass(stapes, np.full(len(stapes), tau_max * 10 ** (-gain_db / 50)), tau_max, cf, fs)
    potential = low_pass(transduction(c1, c2, cf), _HAIR_CELL_LOW_PASS_HZ, _HAIR_CELL_STAGES, fs)
    return Stages(c1, potential, three_stores(permeability(potential, cf), _SYNAPSE, fs))


def travelled(signal: Floats, cf: float, fs: float, rest: float = 0.0) -> Floats:
    """Delayed by the travel time to CF. It is a fit to cats, which the human version of the model kept."""
    delay = math.ceil(fs * 0.003 * math.exp(-11.9 * math.log10(0.8 + cf / 456) / 12.5))
    return np.concatenate([np.full(delay, rest), signal[:-delay]])


@compiled
def _wide_filter(width: float, cosine: float, fs: float) -> tuple[float, float, float, int]:
    """The coefficients for a time constant, and the gain and lag at CF."""
    b = 1 / (2 * width * fs + 1)
    a = 1 - 2 * b
    d = 1 + a * a - 2 * a * cosine
    return a, b, math.sqrt(d / (2 * b * b * (1 + cosine))), math.floor(0.5 - (a * a - a * cosine) / d)


@compiled
def control_path(stapes: Floats, cf: float, gain_db: float, tau_0: float, fs: float) -> Floats:
    """The outer hair cells: the time constant of the C1 filter at each sample."""
    ratio, wide_ratio = 10 ** (-gain_db / 50), 10 ** (-gain_db / 60)
    tau_max, width_max = tau_0 / 0.7, tau_0 * (wide_ratio + 0.2 * (1 - wide_ratio))
    centre = (cf + _GREENWOOD_HZ) * 10**_CONTROL_SHIFT_DECADES - _GREENWOOD_HZ
    cosine, turn = math.cos(2 * math.pi * (centre - cf) / fs), cmath.exp(2j * math.pi * centre / fs)
    least = _LEAST_TAU_SHARE if ratio >= _LEAST_TAU_SHARE else ratio / 2
    scale = -(0.375 - least) / math.log((ratio - least) / (1 - least))
    smoothing = (2 * fs - 2 * math.pi * _CONTROL_LOW_PASS_HZ) / (2 * fs + 2 * math.pi * _CONTROL_LOW_PASS_HZ)
    offset, lift = 12 * math.log(7 / (1 + math.e)), 1e4 * max(1, cf / 5000)

    taus, booked = np.empty(len(stapes)), np.zeros(len(stapes))
    shifted, smoothed = np.zeros(4, np.complex128), np.zeros(3)
    width, phasor = width_max, 1 + 0j
    a, b, gain, _ = _wide_filter(width, cosine, fs)
    booked[0] = gain
    for i in range(len(stapes)):
        # A wide gammatone filter: shift down from its centre, pass three stages, and shift back.
        phasor *= turn
        u = stapes[i] * phasor.conjugate()
        for k in range(3):
            u, shifted[k] = a * shifted[k + 1] + b * gain * (u + shifted[k]), u
        shifted[3] = u
        w = max((u * phasor).real * (width / width_max) ** 3 * lift, -1000.0)
        # The outer hair cell saturates (a second-order Boltzmann function), and is low-passed.
        h = (8 / (1 + math.exp((offset - w) / 12) * (1 + math.exp((5 - w) / 5))) - 1) / 7
        for k in range(2):
            h, smoothed[k] = smoothing * smoothed[k + 1] + (1 - smoothing) / 2 * (h + smoothed[k]), h
        smoothed[2] = h
        # The more it responds, the shorter the time constants: less gain, and broader tuning.
        share = min(max(least + (1 - least) * math.exp(-abs(h) / scale), ratio), 1.0)
        taus[i] = tau_max * share
        width = width_max * (1 + (share - 1) * (1 - wide_ratio) / (1 - ratio))
        # The wide filter's new gain takes effect after its own group delay.
        a, b, coming, lag = _wide_filter(width, cosine, fs)
        if 0 <= i + lag < len(booked):
            booked[i + lag] = coming
        if booked[i]:
            gain = booked[i]
    return taus


@compiled
def _pole_phase(damping: float, omega: float, top: float, inward: float, downward: float) -> float:
    """The five pairs of poles lie at three places."""
    total = 0.0
    for place, count in ((0.0, 2.0), (0.5, 1.0), (1.0, 2.0)):
        a, b = damping + place * inward, top - place * downward
        total += count * (math.pi / 2 - math.atan((a * a + b * b - omega * omega) / (2 * a * omega)))
    return total


@compiled
def band_pass(stapes: Floats, taus: Floats, tau_max: float, cf: float, fs: float) -> Floats:
    """Five sections in direct form I, whose zero moves so that the phase at CF holds still."""
    omega = 2 * math.pi * cf
    top, inward, downward = 1.01 * omega - 50, 10**0.55 * cf**0.9 + 2000, 0.2343 * omega - 1104
    resting_zero, k = 10**1.6 * cf**0.7 + 500, omega / math.tan(omega / (2 * fs))
    resting_phase = (
        math.atan(omega / resting_zero) - _pole_phase(1 / tau_max, omega, top, inward, downward) / 5
    )
    gain = 1 / (4 * (omega**2 + resting_zero**2) ** 2.5)
    for place in _POLE_PLACES:
        a, b = 1 / tau_max + place * inward, top - place * downward
        gain *= math.sqrt(((omega - b) ** 2 + a * a) * ((omega + b) ** 2 + a * a))
    out, last, before = np.empty(len(stapes)), np.zeros(6), np.zeros(6)
    terms, tau, zero = np.empty((5, 3)), 0.0, 0.0
    for i in range(len(stapes)):
        if taus[i] != tau:
            tau = taus[i]
            zero = omega / math.tan(resting_phase + _pole_phase(1 / tau, omega, top, inward, downward) / 5)
            for j in range(5):
                a, b = 1 / tau + _POLE_PLACES[j] * inward, top - _POLE_PLACES[j] * downward
                terms[j, 0] = 1 / ((k + a) ** 2 + b * b)
                terms[j, 1], terms[j, 2] = 2 * (k * k - a * a - b * b), (k - a) ** 2 + b * b
        x = stapes[i]
        for j in range(5):
            known = (
                2 * zero * last[j]
                - (k - zero) * before[j]
                + terms[j, 1] * last[j + 1]
                - terms[j, 2] * before[j + 1]
            )
            before[j], last[j] = last[j], x
            x = ((k + zero) * x + known) * terms[j, 0]
        before[5], last[5] = last[5], x
        out[i] = gain * x
    return out


@compiled
def transduction(c1: Floats, c2: Floats, cf: float) -> Floats:
    """The inner hair cell: logarithmic, up to three times weaker for a negative C1, and C2 in antiphase."""
    out = np.empty(len(c1))
    for i in range(len(c1)):
        first = 0.1 * math.log(1 + 2000 * abs(c1[i]))
        if c1[i] < 0:
            first /= 2 / (1 + (-c1[i] / 20e-6) ** (4 / math.log(10))) - 3
        out[i] = first - math.copysign(0.2 * math.log(1 + c2[i] ** 2 * cf * cf / 10), c2[i])
    return out


@compiled
def permeability(potential: Floats, cf: float) -> Floats:
    """P = P₀ / ln 2 · ln(1 + e^(β·V)), a soft rectifier that is P₀ at rest."""
    saturation = 51 / 55 * 12 * min(1000, 10 ** (0.29 * cf / 1000 + 0.4))
    drive = potential * (math.log(2) * (saturation + _RESTING_PERMEABILITY) / _RESTING_PERMEABILITY)
    for i in range(len(drive)):
        if drive[i] < _LINEAR_DRIVE:
            drive[i] = math.log(1 + math.exp(drive[i]))
    return drive * (_RESTING_PERMEABILITY / math.log(2))
