"""Putting recordings on one time axis and one way up, unfiltered, so that they can be added."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.signal.waveform import MIN_SAMPLES, Waveform, prepare
from abrviewer.model.errors import EditRefused
from abrviewer.model.protocol import Filter, Protocol
from abrviewer.model.trace import Buffers, Trace
from abrviewer.model.waves import Bools, Floats, Span

_SAME_SAMPLE = 1e-3  # of a sampling interval
_LEAST_SHARED = 0.5  # of the shortest record; with less, a delay or a time unit is surely wrong


@dataclass(frozen=True)
class Aligned:
    """In the record time and the polarity of `reference`, so that its delay and inversion apply."""

    reference: Trace
    start_ms: float
    samples_uv: Floats  # recordings × samples, with gaps bridged
    missing: Bools  # where any of them has a gap
    halves_uv: Floats | None  # recordings × 2 × samples, if each has replicates of its own
    notes: tuple[str, ...]


def align(traces: Sequence[Trace], protocol: Protocol) -> Aligned:
    """Latencies are matched, over the time that all cover and at the finest sampling among them."""
    waveforms = prepare(traces, replace(protocol, filter=Filter()))
    if not all(waveform.usable for waveform in waveforms):
        raise EditRefused("One of these traces is flat or too short.")
    finest = min(waveforms, key=lambda waveform: waveform.step_ms)
    spans = [waveform.span_ms for waveform in waveforms]
    shared = Span(max(span.low for span in spans), min(span.high for span in spans))
    inside = finest.within(shared)
    time_ms = finest.time_ms[inside]
    shortest_ms = min(span.high - span.low for span in spans)
    if len(time_ms) < MIN_SAMPLES or shared.high - shared.low < _LEAST_SHARED * shortest_ms:
        raise EditRefused("These traces share too little of their time. Check their delays.")

    sign = -1.0 if finest.trace.fields.inverted != protocol.inverted else 1.0
    samples_uv = sign * np.array([_resampled(each, each.samples_uv, time_ms) for each in waveforms])
    halves = [
        _resampled(each, each.halves_uv, time_ms)
        for each in waveforms
        if each.halves_uv is not None and each.trace.buffers is not Buffers.POLARITIES
    ]
    missing = np.zeros(len(time_ms), bool)
    for each in waveforms:
        if each.missing is not None:
            missing |= np.interp(time_ms, each.time_ms, each.missing.astype(float)) > _SAME_SAMPLE
    return Aligned(
        finest.trace,
        finest.trace.start_ms + finest.step_ms * inside.start,
        samples_uv,
        missing,
        sign * np.array(halves) if len(halves) == len(waveforms) else None,
        _notes(waveforms, time_ms, finest.step_ms),
    )


def _resampled(waveform: Waveform, values: Floats, time_ms: Floats) -> Floats:
    places = (time_ms - waveform.start_ms) / waveform.step_ms
    nearest = np.rint(places).astype(int)
    if np.abs(places - nearest).max() < _SAME_SAMPLE:
        return values[..., nearest]
    # Straight lines between samples would lower the peaks. The import is too slow for the program's start.
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(waveform.time_ms, values, axis=-1)(time_ms))


def _notes(waveforms: Sequence[Waveform], time_ms: Floats, step_ms: float) -> tuple[str, ...]:
    notes = []
    if len({each.trace.fields.delay_ms for each in waveforms}) > 1:
        notes.append("The delays differ, so the traces are lined up by latency.")
    if len({each.trace.fields.inverted for each in waveforms}) > 1:
        notes.append("Some traces are turned over. Each is taken the way up that it is shown.")
    if any(each.step_ms > step_ms * (1 + _SAME_SAMPLE) for each in waveforms):
        notes.append(f"The sampling differs, so the result is interpolated at {1 / step_ms:.4g} kHz.")
    if any(np.ptp(each.time_ms) > np.ptp(time_ms) + each.step_ms for each in waveforms):
        notes.append(f"Only {time_ms[0]:.2f} to {time_ms[-1]:.2f} ms is in every trace, and is kept.")
    return tuple(notes)
