"""A trace as the protocol presents it: delayed, turned the right way up, and filtered."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from abrviewer.analysis.signal.filters import band_pass
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Baseline, Filter, Protocol, Species
from abrviewer.model.trace import Buffers, Trace
from abrviewer.model.waves import Bools, Floats, Span

MIN_SAMPLES = 8
CLIPPED_MS = 0.3
LEAST_PRESTIMULUS_MS = 0.2
EDGE_SAMPLES = 1e-3  # a time that was rounded may lie this far outside the record
_EARLIEST_END_MS = 1.5  # a record that ends sooner cannot hold a wave I
_ONSET_BASELINE_MS = Span(-0.25, 0.25)  # Kamerer 2024
_PRESTIMULUS_MS, _HANCOCK_SDS = 2, 2  # Hancock 2021: the first sample 2 SD above the mean of −2 to 0 ms
_HANCOCK_SEARCH_MS = Span(1e-6, 2)  # from just after the stimulus
_FLAT_SHARE = 1e-9  # of a trace's level: a smaller range is rounding error
_LEAST_CLIPPED_SAMPLES = 3
_LEAVES_RAIL_STEPS = 2.5  # times the trace's smallest step
_LEAST_PAIRED_SWEEPS = 4  # a pair for each half


class Waveform(Struct, frozen=True, eq=False, gc=False):
    trace: Trace
    start_ms: float
    step_ms: float
    time_ms: Floats
    samples_uv: Floats  # gaps are bridged by straight lines
    missing: Bools | None
    halves_uv: Floats | None  # two independent halves of the average
    baseline_uv: float
    flags: int
    species: Species  # by the protocol that prepared it

    @property
    def span_ms(self) -> Span:
        return Span(self.start_ms, self.start_ms + self.step_ms * (len(self.samples_uv) - 1))

    @property
    def usable(self) -> bool:
        return not self.flags & _UNUSABLE

    @property
    def recorded_uv(self) -> Floats:
        """The samples with their gaps left open."""
        return self.samples_uv if self.missing is None else np.where(self.missing, np.nan, self.samples_uv)

    def index(self, time_ms: float) -> int:
        return min(max(round((time_ms - self.start_ms) / self.step_ms), 0), len(self.samples_uv) - 1)

    def nearest_ms(self, time_ms: float) -> float:
        return round(self.start_ms + self.step_ms * self.index(time_ms), 9)

    def within(self, span: Span) -> slice:
        return _within(self.start_ms, self.step_ms, len(self.samples_uv), span)

    def at(self, time_ms: float | None) -> float | None:
        """The value at a time, or None where nothing was recorded."""
        if time_ms is None:
            return None
        place, last = (time_ms - self.start_ms) / self.step_ms, len(self.samples_uv) - 1
        if not -EDGE_SAMPLES <= place <= last + EDGE_SAMPLES or (
            self.missing is not None and self.missing[self.index(time_ms)]
        ):
            return None
        left = min(max(int(place), 0), last)
        before, after = self.samples_uv.item(left), self.samples_uv.item(min(left + 1, last))
        return float(before + (after - before) * (place - left))


_UNUSABLE = int(Flag.FLAT | Flag.TOO_SHORT)


def prepare(traces: Sequence[Trace], protocol: Protocol) -> list[Waveform]:
    """Traces that share a time axis are processed as one matrix."""
    axes = defaultdict(list)
    for index, trace in enumerate(traces):
        start_ms = trace.start_ms - trace.fields.delay_ms - protocol.delay_ms
        axes[start_ms, trace.step_ms, len(trace.samples_uv), bool(trace.hump)].append(index)
    prepared: dict[int, Waveform] = {}
    for (start_ms, step_ms, _, hump), members in axes.items():
        applied = replace(protocol, filter=Filter()) if hump else protocol  # a model's hump is no recording
        alike = _prepare_alike([traces[index] for index in members], start_ms, step_ms, applied)
        prepared.update(zip(members, alike, strict=True))
    return [prepared[index] for index in range(len(traces))]


def baseline_span(start_ms: float, rule: Baseline) -> Span:
    """What the baseline is the mean of. With no samples before the stimulus, the first 0.25 ms stand in."""
    if start_ms > -LEAST_PRESTIMULUS_MS:
        return Span(start_ms, max(start_ms, 0) + _ONSET_BASELINE_MS.high)
    return _ONSET_BASELINE_MS if rule is Baseline.ONSET else Span(max(start_ms, -_PRESTIMULUS_MS), 0)


def baselines(samples: Floats, start_ms: float, step_ms: float, rule: Baseline) -> Floats:
    """A mean, or by Hancock 2021 the first sample after the stimulus that is well above that mean."""

    def part(low: float, high: float) -> Floats:
        return samples[:, _within(start_ms, step_ms, samples.shape[1], Span(low, high))]

    before = part(*baseline_span(start_ms, rule))
    if not before.size:
        before = samples[:, :1]
    mean = before.mean(axis=1)
    after = part(*_HANCOCK_SEARCH_MS)
    if rule is not Baseline.HANCOCK or before.shape[1] <= 1 or not after.size:
        return np.asarray(mean)
    above = after > (mean + _HANCOCK_SDS * before.std(axis=1, ddof=1))[:, None]
    return np.where(above.any(axis=1), after[np.arange(len(after)), above.argmax(axis=1)], mean)


def _prepare_alike(
    traces: list[Trace], start_ms: float, step_ms: float, protocol: Protocol
) -> list[Waveform]:
    raw = np.array([trace.samples_uv for trace in traces])
    time_ms = start_ms + step_ms * np.arange(raw.shape[1], dtype=float)
    missing = ~np.isfinite(raw)
    gappy = missing.any(axis=1)
    for row in np.flatnonzero(gappy):
        raw[row] = _bridged(raw[row])
    flags = _faults(raw, time_ms, step_ms) | gappy * int(Flag.GAPS)
    flags &= np.array([~int(Flag.CLIPPED) if t.simulation else -1 for t in traces])  # silence is no rail
    signs = np.array([-1.0 if t.fields.inverted != protocol.inverted else 1.0 for t in traces])
    samples = band_pass(raw * signs[:, None], step_ms, protocol.filter)
    levels = baselines(samples, start_ms, step_ms, protocol.baseline).tolist()

    def waveform(row: int, trace: Trace) -> Waveform:
        halves = _halves(trace)
        if halves is not None:
            halves = band_pass(halves * signs[row], step_ms, protocol.filter)
        gaps = missing[row] if gappy[row] else None
        return Waveform(
            trace,
            start_ms,
            step_ms,
            time_ms,
            samples[row],
            gaps,
            halves,
            levels[row],
            int(flags[row]),
            protocol.species,
        )

    return [waveform(row, trace) for row, trace in enumerate(traces)]


def _within(start_ms: float, step_ms: float, count: int, span: Span) -> slice:
    first = min(max(math.ceil((span.low - start_ms) / step_ms - 1e-4), 0), count)
    return slice(first, max(min(math.floor((span.high - start_ms) / step_ms + 1e-4) + 1, count), first))


def _bridged(samples: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(len(samples)), known, samples[known]) if len(known) else np.zeros(len(samples))


def _halves(trace: Trace) -> Floats | None:
    rows = trace.buffers_uv
    if rows is None or len(rows) <= 1 or trace.buffers is Buffers.NONE or not np.isfinite(rows).all():
        return None
    # Sweeps often alternate in polarity. Taking them in pairs leaves both polarities in each half.
    paired = len(rows) >= _LEAST_PAIRED_SWEEPS and trace.buffers is Buffers.SWEEPS
    turn = np.arange(len(rows)) // (2 if paired else 1) % 2
    return np.array([rows[turn == 0].mean(axis=0), rows[turn == 1].mean(axis=0)])


def _faults(raw: Floats, time_ms: Floats, step_ms: float) -> np.ndarray:
    top, bottom = raw.max(axis=1, keepdims=True), raw.min(axis=1, keepdims=True)
    flat = (top - bottom)[:, 0] <= _FLAT_SHARE * np.maximum(np.abs(top[:, 0]), 1)
    run = max(round(CLIPPED_MS / step_ms), _LEAST_CLIPPED_SAMPLES)
    clipped = np.zeros(len(raw), bool)
    for rail in (top, bottom):
        on_rail = raw == rail
        for row in np.flatnonzero(~flat & (on_rail.sum(axis=1) >= run)):
            # Coarse rounding also flattens a peak, but it then leaves the rail one step at a time.
            steps = np.abs(np.diff(raw[row]))
            leaving = steps[on_rail[row, :-1] != on_rail[row, 1:]]
            clipped[row] |= leaving.max() > _LEAVES_RAIL_STEPS * steps[steps > 0].min()
    short = raw.shape[1] < MIN_SAMPLES or time_ms[-1] < _EARLIEST_END_MS
    return np.asarray(flat * int(Flag.FLAT) | clipped * int(Flag.CLIPPED) | short * int(Flag.TOO_SHORT))
