"""From waveforms to proposed marks."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis import grid
from abrviewer.analysis.filters import smooth
from abrviewer.analysis.grid import STEP_MS, Gridded
from abrviewer.analysis.noise import Noise
from abrviewer.analysis.picking.candidates import SMOOTHING_MS, stretch
from abrviewer.analysis.picking.landmarks import (
    fall_reach_ms,
    falls_to,
    settle,
    summating_potentials,
    troughs_after,
)
from abrviewer.analysis.picking.picks import Picks
from abrviewer.analysis.picking.pooling import Pool, pool_levels
from abrviewer.analysis.picking.rodent import RODENT_WAVES, pick_rodent
from abrviewer.analysis.picking.verdicts import pick_human
from abrviewer.analysis.waveform import Waveform
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Protocol, Species
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.waves import WAVES, Floats, Span, Status, Wave

_LEAST_CORRELATION = 0.4
_UNSCORABLE = Annotation(marks=(Mark(Status.UNSCORABLE),) * len(WAVES))


def propose(
    waveforms: Sequence[Waveform],
    gridded: Gridded,
    noise: Noise,
    series: Sequence[Sequence[int]],
    protocol: Protocol,
) -> list[Annotation]:
    """`series` lists the indices of each level series, highest level first."""
    usable = [[row for row in members if waveforms[row].usable] for members in series]
    pool = pool_levels(gridded, noise.range_uv(SMOOTHING_MS), [w.trace.fields for w in waveforms], usable)
    human = protocol.species is Species.HUMAN
    picks, found = pick_human(pool) if human else pick_rodent(pool)
    peak_ms = picks.peak_ms
    if protocol.ap_search_ms:
        peak_ms[: len(waveforms), Wave.I] = [_maximum_ms(w, protocol.ap_search_ms) for w in waveforms]
    if human:
        peak_ms[:, Wave.SP] = summating_potentials(pool.samples_uv, peak_ms[:, Wave.I])
        peak_ms[peak_ms[:, Wave.SP] < 0, Wave.SP] = np.nan
    _doubt_repeats(picks, pool, gridded)
    trough_ms = _troughs(found.smoothed_uv, peak_ms, pool)
    rows = zip(waveforms, peak_ms.tolist(), trough_ms.tolist(), picks.doubts.tolist(), strict=False)
    return [_annotation(*row, protocol) for row in rows]


def _maximum_ms(waveform: Waveform, span: Span) -> float:
    part = waveform.within(span)
    return (
        float(waveform.time_ms[part][waveform.samples_uv[part].argmax()])
        if part.stop > part.start
        else np.nan
    )


def _troughs(smoothed_uv: Floats, peak_ms: Floats, pool: Pool) -> Floats:
    trough_ms = np.full_like(peak_ms, np.nan)
    limit_ms = np.where(pool.recorded, grid.TIME_MS, 0).max(axis=1)
    for wave in reversed(WAVES):
        peak = peak_ms[:, wave]
        trough_ms[:, wave] = troughs_after(
            smoothed_uv, peak, np.fmin(limit_ms, peak + fall_reach_ms(wave, peak)), pool.noise_uv
        )
        limit_ms = np.fmin(limit_ms, peak - 0.1)
    return trough_ms


def _doubt_repeats(picks: Picks, pool: Pool, gridded: Gridded) -> None:
    """Compare, around each main wave, a trace's two halves, or else the trace and its level's average."""
    count = len(gridded.samples_uv)
    halved = np.ptp(gridded.difference_uv, axis=1) > 0
    rows = np.flatnonzero(halved | (pool.leader[:count] != np.arange(count)))
    own, apart = gridded.samples_uv[rows], gridded.difference_uv[rows]
    other = np.where(halved[rows, None], own - apart, pool.samples_uv[pool.leader[rows]])
    pair = smooth(np.array([own + apart, other]), STEP_MS, SMOOTHING_MS)
    for wave, before_ms, after_ms in ((Wave.I, 0.5, 0.9), (Wave.III, 0.6, 0.8), (Wave.V, 1.0, 1.6)):
        at = grid.index(np.nan_to_num(picks.peak_ms[rows, wave]) - before_ms)[:, None]
        a, b = (stretch(each, at, before_ms + after_ms)[:, 0] for each in pair)
        a, b = a - a.mean(axis=1, keepdims=True), b - b.mean(axis=1, keepdims=True)
        unlike = np.zeros(len(picks.peak_ms), bool)
        unlike[rows] = (a * b).sum(axis=1) < _LEAST_CORRELATION * np.sqrt(
            (a * a).sum(axis=1) * (b * b).sum(axis=1)
        )
        picks.doubt(wave, Flag.UNREPEATED, unlike & picks.present(wave))


def _annotation(
    waveform: Waveform, peaks: list[float], troughs: list[float], doubts: list[int], protocol: Protocol
) -> Annotation:
    if waveform.trace.hump and waveform.usable:  # a model's single wave: there is nothing to choose
        top_ms = waveform.nearest_ms(_maximum_ms(waveform, waveform.span_ms))
        return Annotation().with_mark(Wave[waveform.trace.hump], Mark(Status.PRESENT, top_ms))
    if not waveform.usable:
        return _UNSCORABLE
    marks = []
    for wave, peak, trough, flags in zip(WAVES, peaks, troughs, doubts, strict=True):
        if protocol.species is Species.RODENT and wave not in RODENT_WAVES:
            marks.append(Mark())
            continue
        if peak != peak or peak < waveform.start_ms:
            marks.append(Mark(Status.UNSCORABLE if flags & _TOO_SHORT else Status.ABSENT, doubts=flags))
            continue
        by_rule = wave is Wave.I and protocol.ap_search_ms  # which may not leave its stretch
        peak_ms = waveform.nearest_ms(peak) if by_rule else settle(waveform, peak, 1)
        trough_ms = settle(waveform, trough, -1) if trough == trough else peak_ms
        falls = falls_to(waveform, peak_ms, trough_ms)
        marks.append(Mark(Status.PRESENT, peak_ms, trough_ms if falls else None, doubts=flags))
    return Annotation(marks=tuple(marks))


_TOO_SHORT = int(Flag.TOO_SHORT)
