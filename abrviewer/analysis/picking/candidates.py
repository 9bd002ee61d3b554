"""The peaks and shoulders of each trace, and the shape of the waveform around them."""

from dataclasses import dataclass, fields

import numpy as np

from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS
from abrviewer.model.waves import Bools, Floats, Ints, Span

SMOOTHING_MS = 0.09
_KEPT = 36  # candidates per trace
_SEARCHED_MS, _EDGE_POINTS = Span(0.25, 19.0), 3  # smoothing bends the record's own ends
# In widths of the smoothing: a second derivative is noisier, and a peak's own flanks are no shoulders.
_BENDING_SMOOTHING, _SHOULDER_FROM_PEAK = 1.3, 2.8
_PEAK_WORTH, _LATE_MS = 3, 9.0  # against a shoulder of the same bend; and where worth has halved
# How far the waveform is followed for each size of `Candidates`: about a wave's half width, up to its period.
_BEND_MS, _SHADOW_MS, _DROP_MS, _FALL_MS, _DESCENT_MS = 0.4, 0.6, 0.8, 1.5, 3.0
_STEP_BEFORE_MS, _STEP_GAP_MS = 2.0, 1.0


@dataclass(frozen=True)
class Candidates:
    """Traces × candidates. Sizes are in µV."""

    real: Bools  # False where a trace has fewer candidates than there are columns
    time_ms: Floats
    shoulder: Bools
    bend: Floats  # how far it stands above the chord across ±0.4 ms
    rise: Floats  # from the lowest point of the 1.5 ms before, but not from behind a higher peak
    climb: Floats  # the same, from behind any peak
    drop: Floats  # within 0.8 ms, before the waveform gets higher
    fall: Floats  # within 1.5 ms
    descent: Floats  # within 3 ms
    step: Floats  # the mean of the 2 ms up to it, less the mean of 1 to 3 ms after
    shadow: Floats  # how far the waveform was above it in the 0.6 ms before
    smoothed_uv: Floats  # traces × grid


def find_candidates(
    samples_uv: Floats, recorded: Bools, smoothing_ms: Floats | float = SMOOTHING_MS
) -> Candidates:
    """`smoothing_ms` may have a value per trace."""
    each_ms = np.broadcast_to(smoothing_ms, len(samples_uv))
    groups = [np.flatnonzero(each_ms == value) for value in np.unique(each_ms)]
    parts = [_find(samples_uv[rows], recorded[rows], float(each_ms[rows[0]])) for rows in groups]
    if len(parts) == 1:
        return parts[0]
    order = np.argsort(np.concatenate(groups))
    return Candidates(
        *(np.concatenate([getattr(part, f.name) for part in parts])[order] for f in fields(Candidates))
    )


def _find(samples_uv: Floats, recorded: Bools, smoothing_ms: float) -> Candidates:
    level = smooth(samples_uv, STEP_MS, smoothing_ms)
    bending = -np.diff(smooth(samples_uv, STEP_MS, _BENDING_SMOOTHING * smoothing_ms), 2, prepend=0, append=0)
    inside = _eroded(recorded, _EDGE_POINTS) & (_SEARCHED_MS.low < TIME_MS) & (_SEARCHED_MS.high > TIME_MS)
    peak = _is_maximum(level) & inside
    far_from_peaks = _eroded(~peak, time_grid.points(_SHOULDER_FROM_PEAK * smoothing_ms))
    shoulder = _is_maximum(bending) & (bending > 0) & inside & far_from_peaks
    side = time_grid.points(_BEND_MS)
    bend = level - (np.roll(level, side, axis=1) + np.roll(level, -side, axis=1)) / 2
    # A long record has more candidates than columns: late, flat ones go first.
    worth = np.abs(bend) * np.where(peak, _PEAK_WORTH, 1) / (1 + (TIME_MS / _LATE_MS) ** 4)
    worth = np.where(peak | shoulder, worth, -1)
    at = np.argsort(-worth, axis=1, kind="stable")[:, :_KEPT]

    def pick(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(values, at, axis=1)

    height = pick(level)
    after, before = stretch(level, at, _DESCENT_MS), stretch(level, at, -_STEP_BEFORE_MS)
    lows_after, lows_before = _until_higher(after, height), _until_higher(before, height)
    recent = time_grid.points(_FALL_MS)
    return Candidates(
        real=pick(worth) >= 0,
        time_ms=TIME_MS[at],
        shoulder=pick(shoulder),
        bend=np.maximum(pick(bend), 0),
        rise=height - lows_before[..., :recent].min(axis=2),
        climb=np.maximum(height - before[..., :recent].min(axis=2), 0),
        drop=height - lows_after[..., : time_grid.points(_DROP_MS)].min(axis=2),
        fall=height - lows_after[..., :recent].min(axis=2),
        descent=height - lows_after.min(axis=2),
        step=before.mean(axis=2) - after[..., time_grid.points(_STEP_GAP_MS) :].mean(axis=2),
        shadow=np.maximum(before[..., : time_grid.points(_SHADOW_MS)].max(axis=2) - height, 0),
        smoothed_uv=level,
    )


def stretch(values: Floats, at: Ints, duration_ms: float) -> Floats:
    """The values that follow each index, or that precede it, nearest first."""
    count = time_grid.points(abs(duration_ms))
    if len(values) == 1:  # during a drag, where padding would cost more than the work
        steps = np.arange(1, count + 1) * (1 if duration_ms > 0 else -1)
        return np.asarray(values[0].take(at[..., None] + steps, mode="clip"))
    padded = np.pad(values, ((0, 0), (count, count)), mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, count, axis=1)
    rows = np.arange(len(values))[:, None]
    return np.asarray(windows[rows, at + count + 1] if duration_ms > 0 else windows[rows, at][..., ::-1])


def _until_higher(values: Floats, height: Floats) -> Floats:
    top = height[..., None]
    return np.where(np.logical_or.accumulate(values > top, axis=2), top, values)


def _is_maximum(values: Floats) -> Bools:
    return np.asarray((values > np.roll(values, 1, axis=1)) & (values >= np.roll(values, -1, axis=1)))


def _eroded(mask: Bools, reach: int) -> Bools:
    kept = mask.copy()
    for shift in range(1, reach + 1):
        kept[:, shift:] &= mask[:, :-shift]
        kept[:, :-shift] &= mask[:, shift:]
    return kept
