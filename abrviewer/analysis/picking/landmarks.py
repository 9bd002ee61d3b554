"""Landmarks that follow from a peak: its trough, the SP before wave I, and the exact sample."""

import numpy as np

from abrviewer.analysis.picking.candidates import stretch
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.stack import Stack
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS
from abrviewer.model.waves import Bools, Floats, Span, Wave, or_zero

_USUAL_FALL_MS, _LONGEST_FALL_MS, _LEAST_FALL_UV = 1.6, 3.0, 0.005
_SLOW_V_AFTER_MS, _FALL_PER_LATENCY = 6.0, 0.5
TROUGH_BEFORE_NEXT_MS = 0.1  # a trough lies at least this far before the next peak
_MOST_OF_FALL = 0.75
_TURN_OF_FALL, _TURN_OF_NOISE = 0.1, 0.5  # a smaller rise does not end a fall
_SETTLING_MS = 0.12
_SP_LEAD_MS = Span(0.3, 1.15)
_SP_SMOOTHING_MS, _AP_RISE_MS = 0.04, 0.55
_EASED = 0.7  # of the AP's steepest slope
_CREST_LEAD_MS = 0.85  # a peak further ahead of the AP is microphonic or artefact


def fall_reach_ms(wave: Wave, peak_ms: Floats) -> Floats | float:
    """How long after a peak its trough can come. Near threshold wave V is slow, and so is its fall."""
    if wave is not Wave.V:
        return _USUAL_FALL_MS
    slower_ms = _FALL_PER_LATENCY * (peak_ms - _SLOW_V_AFTER_MS)
    return np.clip(_USUAL_FALL_MS + slower_ms, _USUAL_FALL_MS, _LONGEST_FALL_MS)


def troughs_after(smoothed_uv: Floats, peak_ms: Floats, until_ms: Floats, noise_uv: Floats) -> Floats:
    """The lowest point before the waveform turns up in earnest, or before `until_ms`; else NaN."""
    at = time_grid.index(or_zero(peak_ms))[:, None]
    after = stretch(smoothed_uv, at, _LONGEST_FALL_MS)[:, 0]
    time_ms = TIME_MS[at] + STEP_MS * np.arange(1, after.shape[1] + 1)
    lowest = np.minimum.accumulate(after, axis=1)
    fallen = np.take_along_axis(smoothed_uv, at, axis=1) - lowest
    # Once most of the fall is over, the first turn is the trough, however slight.
    fallen_most = np.where(time_ms <= until_ms[:, None], fallen, 0).max(axis=1, keepdims=True)
    earnest_uv = np.maximum(_TURN_OF_FALL * fallen, _TURN_OF_NOISE * noise_uv[:, None])
    turned = after - lowest > np.where(fallen > _MOST_OF_FALL * fallen_most, 0, earnest_uv)
    turned &= fallen > 0  # a mark on a rising shoulder shares the trough of the crest after it
    ended = np.logical_or.accumulate(turned | (time_ms > until_ms[:, None]), axis=1)
    trough = np.where(ended, np.inf, after).argmin(axis=1)[:, None]
    found = ~ended[:, 0] & ~np.isnan(peak_ms)
    return np.where(found, np.take_along_axis(time_ms, trough, axis=1)[:, 0], np.nan)


def summating_potentials(samples_uv: Floats, ap_ms: Floats) -> Floats:
    """The last inflection before the AP's rise (Hancock 2021): a small peak, a shoulder, or its foot."""
    slope = np.gradient(smooth(samples_uv, STEP_MS, _SP_SMOOTHING_MS), axis=1)
    at = time_grid.index(or_zero(ap_ms))[:, None]
    back = stretch(slope, at, -_SP_LEAD_MS.high - STEP_MS)[:, 0]
    lead_ms = STEP_MS * np.arange(1, back.shape[1] + 1)
    steepest = np.where(lead_ms <= _AP_RISE_MS, back, -np.inf).argmax(axis=1)[:, None]
    top = np.take_along_axis(back, steepest, axis=1)
    allowed = (
        (np.arange(back.shape[1]) > steepest) & (lead_ms >= _SP_LEAD_MS.low) & (lead_ms <= _SP_LEAD_MS.high)
    )
    eased = allowed & (back <= np.roll(back, -1, axis=1)) & (back < _EASED * top)
    foot = np.where(allowed, back, np.inf).argmin(axis=1)
    inflection = np.where(eased.any(axis=1), eased.argmax(axis=1), foot)[:, None]
    # Where the waveform dips between SP and AP, the SP is the peak before the dip.
    dips = np.take_along_axis(back, inflection, axis=1)[:, 0] < 0
    crest = (lead_ms <= _CREST_LEAD_MS) & (np.arange(back.shape[1]) > inflection) & (back >= 0)
    rise_starts = ((np.arange(back.shape[1]) > steepest) & (back < 0)).argmax(axis=1)
    chosen = np.where(dips, np.where(crest.any(axis=1), crest.argmax(axis=1), rise_starts), inflection[:, 0])
    return np.asarray(ap_ms - lead_ms[chosen])


def settle(stack: Stack, time_ms: Floats, sign: int) -> Floats:
    """The sample of the peak (sign 1) or trough (−1) within 0.12 ms; on a slope, the nearest sample."""
    centre = stack.index_of(time_ms)
    reach = np.maximum(np.rint(_SETTLING_MS / stack.step_ms).astype(np.intp), 1) + 1
    first, last = np.maximum(centre - reach, 0), np.minimum(centre + reach, stack.last)
    near = np.minimum(first[..., None] + np.arange(2 * reach.max() + 1), last[..., None])
    levels = sign * stack.sample(near.reshape(len(near), -1)).reshape(near.shape)
    best = np.minimum(first + levels.argmax(axis=2), last)
    index = np.where((best > first) & (best < last), best, centre)
    return np.where(np.isnan(time_ms), np.nan, stack.time_of(index))


def falls_to(stack: Stack, peak_ms: Floats, trough_ms: Floats) -> Bools:
    """A shoulder has no trough of its own."""
    return np.asarray((trough_ms > peak_ms) & (stack.at(peak_ms) - stack.at(trough_ms) > _LEAST_FALL_UV))
