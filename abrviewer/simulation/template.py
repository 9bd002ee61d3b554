"""A human click response drawn from its textbook features. It imitates the look, and models nothing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abrviewer.model.waves import Floats, Wave


class Shape(NamedTuple):
    """One wave, for a loud click at the slow rate."""

    latency_ms: float
    height_uv: float
    rise_ms: float
    fall_ms: float
    trough_uv: float
    trough_after_ms: float
    emerges_db: float  # how far above threshold it appears
    adapts: float  # the share that the fast rate takes from it


LOUD_DB, SLOW_RATE_HZ, FAST_RATE_HZ = 80, 9.1, 40.1
_WAVES = {
    Wave.SP: Shape(0.85, 0.085, 0.26, 0.30, 0.0, 0.5, emerges_db=35, adapts=0.0),
    Wave.I: Shape(1.55, 0.38, 0.21, 0.19, 0.24, 0.58, emerges_db=25, adapts=0.35),
    Wave.II: Shape(2.70, 0.13, 0.21, 0.17, 0.13, 0.43, emerges_db=35, adapts=0.4),
    Wave.III: Shape(3.70, 0.24, 0.25, 0.21, 0.20, 0.58, emerges_db=15, adapts=0.25),
    Wave.IV: Shape(4.90, 0.16, 0.24, 0.26, 0.0, 0.5, emerges_db=35, adapts=0.3),
    Wave.V: Shape(5.58, 0.32, 0.28, 0.24, 0.36, 0.85, emerges_db=0, adapts=0.08),
    Wave.VI: Shape(7.15, 0.17, 0.30, 0.28, 0.10, 0.75, emerges_db=25, adapts=0.2),
}
_SLOWING_MS, _SLOWING_DB, _SP_SLOWING = 3.8, 40, 0.4  # latency grows exponentially as level falls
_BROADENING_PER_MS = 0.3  # of that slowing
_MASKER_ADAPTS = 1.3  # times as much as the fast rate
_ADAPTED_MS_PER_WAVE = 0.045
_GROWS_FROM_DB, _GROWS_OVER_DB, _V_GROWTH_POWER = 5, 75, 0.7  # from this far below where a wave appears
_TROUGH_RISE, _TROUGH_FALL = 0.4, 0.55  # of the time from the peak to the trough
_VISIBLE_UV = 0.035


@dataclass(frozen=True)
class Ear:
    gains: tuple[float, ...] = (1.0,) * len(Wave)
    shifts_ms: tuple[float, ...] = (0.0,) * len(Wave)
    threshold_db: float = 10.0
    slowing: float = 1.0  # how steeply latency grows as level falls


def response(
    ear: Ear, time_ms: Floats, level_db: float, rate_hz: float = SLOW_RATE_HZ, masked: bool = False
) -> tuple[Floats, dict[Wave, float]]:
    """The waveform without noise, and the latency of each wave that is large enough to be seen."""
    slowed_ms = ear.slowing * _SLOWING_MS * (np.exp(-level_db / _SLOWING_DB) - np.exp(-LOUD_DB / _SLOWING_DB))
    adapted = np.log(rate_hz / SLOW_RATE_HZ) / np.log(FAST_RATE_HZ / SLOW_RATE_HZ)
    if masked:
        adapted += _MASKER_ADAPTS
    spread = 1 + _BROADENING_PER_MS * max(slowed_ms, 0)
    total, latencies = np.zeros(len(time_ms)), {}
    for wave, shape in _WAVES.items():
        above_db = max(level_db - ear.threshold_db - shape.emerges_db + _GROWS_FROM_DB, 0)
        growth = (above_db / (_GROWS_OVER_DB - shape.emerges_db)) ** (
            _V_GROWTH_POWER if wave is Wave.V else 1
        )
        size = ear.gains[wave] * growth * (1 - shape.adapts) ** adapted
        at_ms = (
            shape.latency_ms
            + ear.shifts_ms[wave]
            + slowed_ms * (_SP_SLOWING if wave is Wave.SP else 1)
            + _ADAPTED_MS_PER_WAVE * wave * adapted
        )
        total += (
            size * shape.height_uv * _bump(time_ms, at_ms, shape.rise_ms * spread, shape.fall_ms * spread)
        )
        after_ms = shape.trough_after_ms
        trough = _bump(
            time_ms,
            at_ms + after_ms * spread,
            _TROUGH_RISE * after_ms * spread,
            _TROUGH_FALL * after_ms * spread,
        )
        total -= size * shape.trough_uv * trough
        if wave is Wave.V:
            total += size * _slow_wave_uv(time_ms, at_ms)
        if size * shape.height_uv > _VISIBLE_UV:
            latencies[wave] = float(at_ms)
    return total, latencies


def _slow_wave_uv(time_ms: Floats, wave_v_ms: float) -> Floats:
    """The slow positivity that the waves ride on, and the negativity after it."""
    positivity_uv = 0.15 * _bump(time_ms, wave_v_ms - 0.5, rise_ms=1.3, fall_ms=0.7)
    negativity_uv = 0.16 * _bump(time_ms, wave_v_ms + 3.3, rise_ms=1.3, fall_ms=1.8)
    return positivity_uv - negativity_uv


def _bump(time_ms: Floats, at_ms: float, rise_ms: float, fall_ms: float) -> Floats:
    """Lopsided, and with wider skirts than a Gaussian: Student's t with 12 degrees of freedom."""
    z = (time_ms - at_ms) / np.where(time_ms < at_ms, rise_ms, fall_ms)
    return np.asarray((1 + z * z / 12) ** -6.5)
