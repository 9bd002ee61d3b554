"""The constants of the transmission line, in SI units. Node 0 is the stapes."""

import numpy as np

from abrviewer.model.waves import Floats

FS = 100_000.0
SECTIONS = 1000
_DX, _WIDTH, _STAPES_AREA = 0.034 / SECTIONS, 0.001, 3e-6  # a section's length, the scala's width
_TOP_HZ, _OFFSET_HZ, _DECADES_PER_M = 20682.0, 140.6, 61.765  # Greenwood's map, from the base
_FLUID_MASS, _RESISTANCE = 2e9, 3.0451925e11  # the scala's acoustic mass, and the middle ear's resistance
_LN_10, _WAVELENGTHS = 2.303, 1.5  # that a wave travels before its peak
_PARTITION_MASS = _FLUID_MASS / (_LN_10 * _DECADES_PER_M * (4 * _WAVELENGTHS)) ** 2

CF_HZ = _TOP_HZ * 10 ** (-_DECADES_PER_M * _DX * np.arange(SECTIONS + 1.0)) - _OFFSET_HZ
OMEGA = 2 * np.pi * CF_HZ
_MASS = _FLUID_MASS * _TOP_HZ / CF_HZ
_MASS_BEFORE = np.roll(_MASS, 1)
COUPLING = CF_HZ * _MASS * _MASS_BEFORE * _DX**2 / (_TOP_HZ * _PARTITION_MASS)

# The three diagonals of the system for the pressure.
BELOW = np.append(0.0, -_MASS[1:])
DIAGONAL = np.append(1 + _FLUID_MASS * _DX, (COUPLING + _MASS + _MASS_BEFORE)[1:])
ABOVE = np.append(-1.0, -_MASS_BEFORE[1:])

FLUID_STEP = _FLUID_MASS * _DX
DRIVE = FLUID_STEP / (_PARTITION_MASS * _WIDTH)
STAPES_DRAG = _STAPES_AREA * _RESISTANCE
STAPES_GAIN = _WIDTH * _PARTITION_MASS / _STAPES_AREA

HEARD = slice(81, 866)  # the sections from 14 kHz down to 175 Hz, whose fibres make up the waves


def section_of(frequency_hz: Floats) -> Floats:
    return -np.log10((frequency_hz + _OFFSET_HZ) / _TOP_HZ) / (_DECADES_PER_M * _DX)
