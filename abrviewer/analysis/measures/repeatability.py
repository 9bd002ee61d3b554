"""How far a mark would move if the recording were made again, from single sweeps or replicates."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.signal.filters import band_pass
from abrviewer.analysis.signal.waveform import Waveform, baselines, prepare
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Floats, Span, Wave

BOOTSTRAP = "bootstrap of sweeps"
_RESAMPLES, _LEAST_SWEEPS = 200, 8
_REACH_MS = 0.3


def mark_errors(
    project: Project, peak_ms: Floats, positions: Sequence[int], waves: Sequence[Wave]
) -> tuple[Floats, dict[int, str]]:
    """Traces × waves × the SDs of latency and amplitude, and what each trace's come from."""
    protocol = project.settings.protocol
    errors, origins = np.full((*peak_ms.shape, 2), np.nan), {}
    usable = [p for p in positions if project.traces[p].buffers in (Buffers.SWEEPS, Buffers.REPLICATES)]
    for first in range(0, len(usable), 500):
        part = usable[first : first + 500]
        for position, waveform in zip(
            part, prepare([project.traces[p] for p in part], protocol), strict=True
        ):
            sweeps = waveform.trace.buffers_uv
            if waveform.halves_uv is None or sweeps is None:
                continue
            if len(sweeps) >= _LEAST_SWEEPS:
                rows, share = _resampled(waveform, project.signs[position] * sweeps, protocol), 1.0
                origins[position] = BOOTSTRAP
            else:  # the mean of two halves varies less than either
                rows, share, origins[position] = waveform.halves_uv, 0.5**0.5, "replicates"
            levels = baselines(rows, waveform.start_ms, waveform.step_ms, protocol.baseline)
            for wave in waves:
                time_ms = float(peak_ms[position, wave])
                if waveform.span_ms.holds(time_ms):
                    near = waveform.within(Span(time_ms - _REACH_MS, time_ms + _REACH_MS))
                    if near.stop > near.start:
                        picked = (
                            rows[:, near].argmax(axis=1) * waveform.step_ms,
                            rows[:, near].max(axis=1) - levels,
                        )
                        errors[position, wave] = share * np.std(picked, axis=1, ddof=1)
    return errors, origins


def _resampled(waveform: Waveform, sweeps: Floats, protocol: Protocol) -> Floats:
    count, rng = len(sweeps), np.random.default_rng(int(waveform.trace.id[:8], 16))
    drawn = rng.integers(count, size=(_RESAMPLES, count)) + count * np.arange(_RESAMPLES)[:, None]
    weights = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape) / count
    return band_pass(weights @ sweeps, waveform.step_ms, protocol.filter)
