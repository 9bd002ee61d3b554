"""Detection from single sweeps: weighted averaging, and Fmp."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from abrviewer.analysis.detection.chance import z_of
from abrviewer.analysis.signal.filters import band_pass
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.protocol import Filter
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Span

_LEAST_SWEEPS = 8
_LEAST_BLOCK_SWEEPS, _MOST_BLOCKS = 8, 64  # a weight from too few sweeps would favour their lucky noise


class SweepTest(NamedTuple):
    fmp: float
    z: float
    noise_uv: float  # left in the weighted average


def sweep_test(waveform: Waveform, window_ms: Span, band_hz: Span) -> SweepTest | None:
    """Fmp is the average's variance over what the sweeps' scatter predicts (Elberling and Don 1984).

    Blocks of sweeps are weighted by the inverse of their variance (Elberling and Wahlgreen 1985), so that a
    restless minute does not drown a quiet one.
    """
    sweeps_uv, part = waveform.trace.buffers_uv, waveform.within(window_ms)
    if waveform.trace.buffers is not Buffers.SWEEPS or sweeps_uv is None or len(sweeps_uv) < _LEAST_SWEEPS:
        return None
    if part.stop - part.start < _LEAST_SWEEPS or not np.isfinite(sweeps_uv).all():
        return None
    sweeps_uv = band_pass(sweeps_uv[:, part], waveform.step_ms, Filter(*band_hz))
    sweeps_uv = sweeps_uv - sweeps_uv.mean(axis=1, keepdims=True)
    blocks = np.array_split(sweeps_uv, min(len(sweeps_uv) // _LEAST_BLOCK_SWEEPS, _MOST_BLOCKS))
    variances = np.array([block.var(axis=0, ddof=1).mean() for block in blocks]) + 1e-300
    weights = np.array([len(block) for block in blocks]) / variances
    average_uv = np.average([block.mean(axis=0) for block in blocks], axis=0, weights=weights)
    noise_uv2 = 1 / weights.sum()
    fmp = float((average_uv**2).mean() / noise_uv2)

    # Neighbouring samples share their noise: its spectrum says how many independent values the average has.
    power = sum(
        weight**2 / len(block) * (np.abs(np.fft.rfft(block - block.mean(axis=0))) ** 2).mean(axis=0)
        for block, weight in zip(blocks, weights / weights.sum(), strict=True)
    )
    freedom = 2 * np.sum(power) ** 2 / (np.sum(np.square(power)) + 1e-300)
    p = fdtrc(max(freedom, 1), max(freedom, 1) * (len(sweeps_uv) - len(blocks)), fmp)
    return SweepTest(fmp, float(z_of(p)), float(np.sqrt(noise_uv2)))
