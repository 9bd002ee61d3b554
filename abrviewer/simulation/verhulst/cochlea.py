"""The middle ear and the nonlinear transmission line, in time and, at low levels, in frequency."""

import cmath
import math

import numpy as np
from scipy.signal import butter, freqz, lfilter

from abrviewer.model.waves import Floats, Ints
from abrviewer.simulation.compiled import compiled
from abrviewer.simulation.verhulst.geometry import (
    ABOVE,
    BELOW,
    COUPLING,
    DIAGONAL,
    DRIVE,
    FLUID_STEP,
    FS,
    OMEGA,
    SECTIONS,
    STAPES_DRAG,
    STAPES_GAIN,
)

_MIDDLE_EAR, _MIDDLE_EAR_GAIN = butter(1, (600, 3000), "bandpass", fs=FS), 2 * 10 ** (18 / 20)
_ZWEIG = 120.8998691636393  # c, of the relation between a pole and its oscillator
# The velocities in m/s between which the membrane compresses, and how far that can move a pole
_LOWER_KNEE, _KNEE_RATIO, _POLE_RANGE = 4.3652e-6, 9.7836e-5 / 4.3652e-6, 0.64
_ANGLE = 0.5 * math.atan(100 * _POLE_RANGE / (_KNEE_RATIO - 1))
_TABLE_STEPS = 8192  # per unit of the pole
_DAMPING, _FEEDBACK, _DELAY = range(3)  # the columns of the table of oscillators
_OWN, _FROM_BELOW, _FROM_ABOVE = range(3)  # the rows of the factored matrix (Thomas's algorithm)


@compiled
def oscillator(pole: float) -> tuple[float, float, float]:
    """Zweig's damping, feedback strength, and feedback delay in radians."""
    a = (pole + math.sqrt(pole * pole + _ZWEIG * (1 - pole * pole))) / _ZWEIG
    damping = 2 * (pole - a)
    return damping, 2 * a * math.sqrt(1 - damping * damping / 4) * math.exp(-pole / a), 1 / a


def velocities(pressure_pa: Floats, poles: Floats, sections: Ints) -> Floats:
    """Sections × samples of the basilar membrane's velocity."""
    force = np.pad(_MIDDLE_EAR_GAIN * lfilter(*_MIDDLE_EAR, pressure_pa), (1, 2))
    return np.asarray(_integrate(force, poles, sections))


def peak_gains_db(pole: float) -> Floats:
    """The top of each section's low-level velocity spectrum, in a line with one pole throughout."""
    frequency_hz = np.geomspace(20, 24_000, 1200)
    _, transfer = freqz(*_MIDDLE_EAR, frequency_hz, fs=FS)
    forces = _MIDDLE_EAR_GAIN * transfer
    return np.asarray(10 * np.log10(_peak_powers(pole, 2j * np.pi * frequency_hz, forces)))


@compiled
def _peak_powers(pole: float, frequencies: np.ndarray, forces: np.ndarray) -> Floats:
    damping, feedback, delay = oscillator(pole)
    drag, peaks = STAPES_GAIN * DRIVE * STAPES_DRAG, np.zeros(SECTIONS + 1)
    upper, pressure, mobility = np.zeros((3, SECTIONS + 1), np.complex128)
    for k, s in enumerate(frequencies):
        load = 1 + drag / (s * FLUID_STEP)
        pivot = 1 / (DIAGONAL[0] - drag / (s * load))
        upper[0], pressure[0] = ABOVE[0] * pivot, DRIVE * forces[k] / load * pivot
        for n in range(1, SECTIONS + 1):
            stiffness = OMEGA[n] * (
                damping * s + OMEGA[n] * (1 + feedback * cmath.exp(-s * (delay / OMEGA[n])))
            )
            mobility[n] = 1 / (s * s + stiffness)
            pivot = 1 / (DIAGONAL[n] - COUPLING[n] * stiffness * mobility[n] - BELOW[n] * upper[n - 1])
            upper[n], pressure[n] = ABOVE[n] * pivot, -BELOW[n] * pressure[n - 1] * pivot
        following = 0j
        for n in range(SECTIONS, 0, -1):
            following = pressure[n] - upper[n] * following
            velocity = s * following * mobility[n]
            peaks[n] = max(peaks[n], velocity.real**2 + velocity.imag**2)
    peaks[0] = peaks[1]
    return peaks


@compiled
def _compress(speeds: Floats, resting: Floats, poles: Floats) -> None:
    """The pole follows a hyperbola that is flat below the lower knee and then rises in a straight line."""
    sine, cosine = math.sin(_ANGLE), math.cos(_ANGLE)
    for n in range(len(poles)):
        x = (abs(speeds[n]) / _LOWER_KNEE - 1) * (cosine / math.cos(2 * _ANGLE))
        y = sine * math.sqrt((100 / _KNEE_RATIO * resting[n]) ** 2 + (x / cosine) ** 2)
        poles[n] = resting[n] + min((x * sine + y * cosine) / 100, _POLE_RANGE)


@compiled
def _restoring(
    y: Floats,
    v: Floats,
    poles: Floats,
    table: Floats,
    line: tuple[Floats, Ints, Ints],
    now: float,
    out: Floats,
) -> None:
    """Each section's damping and stiffness, part of which acts on its displacement of some periods ago."""
    history, starts, masks = line
    for n in range(1, SECTIONS + 1):
        row = int(poles[n] * _TABLE_STEPS)
        part = poles[n] * _TABLE_STEPS - row
        damping = table[row, _DAMPING] + part * (table[row + 1, _DAMPING] - table[row, _DAMPING])
        feedback = table[row, _FEEDBACK] + part * (table[row + 1, _FEEDBACK] - table[row, _FEEDBACK])
        then = now - (table[row, _DELAY] + part * (table[row + 1, _DELAY] - table[row, _DELAY])) * (
            FS / OMEGA[n]
        )
        # The displacement at that time, by a cubic through four samples of the section's ring buffer.
        at, start, mask = math.floor(then), starts[n], masks[n]
        y0, y1 = history[start + ((at - 1) & mask)], history[start + (at & mask)]
        y2, y3 = history[start + ((at + 1) & mask)], history[start + ((at + 2) & mask)]
        m, e = then - at, y3 - y2 - y0 + y1
        delayed = ((e * m + y0 - y1 - e) * m + y2 - y0) * m + y1
        out[n] = OMEGA[n] * (damping * v[n] + OMEGA[n] * (y[n] + feedback * delayed))


@compiled
def _accelerate(drive: float, restoring: Floats, factors: Floats, out: Floats) -> None:
    """Solves for the pressure in two sweeps. The matrix never changes, so it was factored once."""
    carried = out[0] = drive * factors[_OWN, 0]
    for n in range(1, SECTIONS + 1):
        carried = out[n] = factors[_OWN, n] * restoring[n] - factors[_FROM_BELOW, n] * carried
    carried = 0.0
    for n in range(SECTIONS, -1, -1):
        carried = out[n] - factors[_FROM_ABOVE, n] * carried
        out[n] = carried - restoring[n]
    out[0] = STAPES_GAIN * (drive / FLUID_STEP - carried)


@compiled
def _factor() -> Floats:
    factors = np.zeros((3, SECTIONS + 1))
    for n in range(SECTIONS + 1):
        pivot = DIAGONAL[n] - BELOW[n] * factors[_FROM_ABOVE, n - 1]
        factors[_OWN, n], factors[_FROM_BELOW, n], factors[_FROM_ABOVE, n] = (
            (COUPLING[n] if n else 1) / pivot,
            BELOW[n] / pivot,
            ABOVE[n] / pivot,
        )
    return factors


@compiled
def _integrate(force: Floats, resting: Floats, sections: Ints) -> Floats:
    """Classical Runge–Kutta, one step a sample. `force` has one sample of padding before and two after."""
    table = np.empty((_TABLE_STEPS, 3))
    for row in range(_TABLE_STEPS):
        table[row, _DAMPING], table[row, _FEEDBACK], table[row, _DELAY] = oscillator(row / _TABLE_STEPS)
    sizes = (2 ** np.ceil(np.log2(32 * FS / OMEGA + 6))).astype(np.int64)
    history, starts, masks = np.zeros(sizes.sum()), np.cumsum(sizes) - sizes, sizes - 1
    factors, out = _factor(), np.empty((len(sections), len(force) - 3))
    y, v, stage_y, stage_v, sum_y, sum_v, poles, restoring, slope = np.zeros((9, SECTIONS + 1))
    for j in range(len(force) - 3):
        midway = (9 * (force[j + 1] + force[j + 2]) - force[j] - force[j + 3]) / 16
        for stage, pushed in enumerate((force[j + 1], midway, midway, force[j + 2])):
            _compress(stage_v, resting, poles)
            _restoring(
                stage_y,
                stage_v,
                poles,
                table,
                (history, starts, masks),
                j + (0.0, 0.5, 0.5, 1.0)[stage],
                restoring,
            )
            _accelerate(DRIVE * (pushed - STAPES_DRAG * stage_v[0]), restoring, factors, slope)
            weight, reach = (1.0, 2.0, 2.0, 1.0)[stage] / (6 * FS), (0.5, 0.5, 1.0, 0.0)[stage] / FS
            for n in range(SECTIONS + 1):
                sum_y[n] += weight * stage_v[n]
                sum_v[n] += weight * slope[n]
                stage_y[n], stage_v[n] = y[n] + reach * stage_v[n], v[n] + reach * slope[n]
        for n in range(SECTIONS + 1):
            y[n] = stage_y[n] = history[starts[n] + ((j + 1) & masks[n])] = sum_y[n]
            v[n] = stage_v[n] = sum_v[n]
        for k, n in enumerate(sections):
            out[k, j] = v[n]
    return out
