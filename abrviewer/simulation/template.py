"""A human click response drawn from its textbook features. It imitates the look, and models nothing."""

from dataclasses import dataclass

import numpy as np

from abrviewer.model.waves import Floats, Wave

# At 80 dB nHL: latency, height, rise and fall of the peak, then depth of and delay to its trough.
_WAVES = {
    Wave.SP: (0.85, 0.085, 0.26, 0.30, 0.0, 0.5),
    Wave.I: (1.55, 0.38, 0.21, 0.19, 0.24, 0.58),
    Wave.II: (2.70, 0.13, 0.21, 0.17, 0.13, 0.43),
    Wave.III: (3.70, 0.24, 0.25, 0.21, 0.20, 0.58),
    Wave.IV: (4.90, 0.16, 0.24, 0.26, 0.0, 0.5),
    Wave.V: (5.58, 0.32, 0.28, 0.24, 0.36, 0.85),
    Wave.VI: (7.15, 0.17, 0.30, 0.28, 0.10, 0.75),
}
# How far above threshold each wave appears, and how much a fast rate takes from it.
_EMERGES_DB = dict(zip(Wave, (35, 25, 35, 15, 35, 0, 25), strict=True))
_ADAPTS = dict(zip(Wave, (0.0, 0.35, 0.4, 0.25, 0.3, 0.08, 0.2), strict=True))


@dataclass(frozen=True)
class Ear:
    gains: tuple[float, ...] = (1.0,) * len(Wave)
    shifts_ms: tuple[float, ...] = (0.0,) * len(Wave)
    threshold_db: float = 10.0
    slowing: float = 1.0  # how steeply latency grows as level falls


def response(
    ear: Ear, time_ms: Floats, level_db: float, rate_hz: float = 9.1, masked: bool = False
) -> tuple[Floats, dict[Wave, float]]:
    """The waveform without noise, and the latency of each wave that is large enough to be seen."""
    slowed_ms = ear.slowing * 3.8 * (np.exp(-level_db / 40) - np.exp(-2))
    adapted = np.log(rate_hz / 9.1) / np.log(40.1 / 9.1) + 1.3 * masked
    spread = 1 + 0.3 * max(slowed_ms, 0)
    total, latencies = np.zeros(len(time_ms)), {}
    for wave, (latency, height, rise, fall, depth, delay) in _WAVES.items():
        above_db = max(level_db - ear.threshold_db - _EMERGES_DB[wave] + 5, 0)
        growth = (above_db / (75 - _EMERGES_DB[wave])) ** (0.7 if wave is Wave.V else 1)
        size = ear.gains[wave] * growth * (1 - _ADAPTS[wave]) ** adapted
        at = (
            latency
            + ear.shifts_ms[wave]
            + slowed_ms * (0.4 if wave is Wave.SP else 1)
            + 0.045 * wave * adapted
        )
        total += size * height * _bump(time_ms, at, rise * spread, fall * spread)
        total -= (
            size * depth * _bump(time_ms, at + delay * spread, 0.4 * delay * spread, 0.55 * delay * spread)
        )
        if wave is Wave.V:  # the slow positivity that the waves ride on, and the negativity after it
            total += size * (
                0.15 * _bump(time_ms, at - 0.5, 1.3, 0.7) - 0.16 * _bump(time_ms, at + 3.3, 1.3, 1.8)
            )
        if size * height > 0.035:
            latencies[wave] = float(at)
    return total, latencies


def _bump(time_ms: Floats, at_ms: float, rise_ms: float, fall_ms: float) -> Floats:
    """Lopsided, and with wider skirts than a Gaussian."""
    z = (time_ms - at_ms) / np.where(time_ms < at_ms, rise_ms, fall_ms)
    return np.asarray((1 + z * z / 12) ** -6.5)
