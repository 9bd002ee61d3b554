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
_REACH_MS = 0.3  # how far from the mark a peak is picked again
_BLOCK_TRACES = 500
_SEED_DIGITS = 8  # of the trace's id, so that a trace is always resampled alike


def mark_errors(
    project: Project, peak_ms: Floats, positions: Sequence[int], waves: Sequence[Wave]
) -> tuple[Floats, dict[int, str]]:
    """Traces × waves × the SDs of latency and amplitude, and what each trace's come from."""
    protocol = project.settings.protocol
    errors, origins = np.full((*peak_ms.shape, 2), np.nan), {}
    usable = [p for p in positions if project.traces[p].buffers in (Buffers.SWEEPS, Buffers.REPLICATES)]
    for first in range(0, len(usable), _BLOCK_TRACES):
        block = usable[first : first + _BLOCK_TRACES]
        waveforms = prepare([project.traces[position] for position in block], protocol)
        for position, waveform in zip(block, waveforms, strict=True):
            sweeps_uv = waveform.trace.buffers_uv
            if waveform.halves_uv is None or sweeps_uv is None:
                continue
            if len(sweeps_uv) >= _LEAST_SWEEPS:
                repeats_uv = _resampled(waveform, project.signs[position] * sweeps_uv, protocol)
                scale, origins[position] = 1.0, BOOTSTRAP
            else:
                repeats_uv = waveform.halves_uv
                scale, origins[position] = 0.5**0.5, "replicates"  # their mean varies less than either
            baselines_uv = baselines(repeats_uv, waveform.start_ms, waveform.step_ms, protocol.baseline)
            for wave in waves:
                time_ms = float(peak_ms[position, wave])
                errors[position, wave] = scale * _peak_sds(waveform, repeats_uv, baselines_uv, time_ms)
    return errors, origins


def _peak_sds(waveform: Waveform, repeats_uv: Floats, baselines_uv: Floats, time_ms: float) -> Floats:
    """The SDs of the latency and amplitude of the highest sample near a mark, over the repeats."""
    if waveform.span_ms.holds(time_ms):
        near = waveform.within(Span(time_ms - _REACH_MS, time_ms + _REACH_MS))
        if near.stop > near.start:
            latencies_ms = repeats_uv[:, near].argmax(axis=1) * waveform.step_ms
            amplitudes_uv = repeats_uv[:, near].max(axis=1) - baselines_uv
            return np.asarray(np.std((latencies_ms, amplitudes_uv), axis=1, ddof=1))
    return np.full(2, np.nan)


def _resampled(waveform: Waveform, sweeps: Floats, protocol: Protocol) -> Floats:
    count, rng = len(sweeps), np.random.default_rng(int(waveform.trace.id[:_SEED_DIGITS], 16))
    drawn = rng.integers(count, size=(_RESAMPLES, count)) + count * np.arange(_RESAMPLES)[:, None]
    weights = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape) / count
    return band_pass(weights @ sweeps, waveform.step_ms, protocol.filter)
