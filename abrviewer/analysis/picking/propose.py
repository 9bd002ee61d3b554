"""From waveforms to proposed marks."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis import grid
from abrviewer.analysis.filters import smooth
from abrviewer.analysis.grid import STEP_MS, Gridded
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
from abrviewer.analysis.prepared import Prepared
from abrviewer.analysis.waveform import Waveform
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Placement, Protocol, Species
from abrviewer.model.records import ANNOTATION, Rows, blank, pack_annotations
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation, Mark, State
from abrviewer.model.waves import COMPLEXES, WAVES, Floats, Span, Status, Wave

_LEAST_CORRELATION = 0.4
_EXPLANATIONS = np.uint32(Flag.INVERTED | Flag.TOO_SHORT)  # of why a response may have been missed


def propose(
    prepared: Prepared, series: Sequence[Sequence[int]], response: np.ndarray, protocol: Protocol
) -> Rows:
    """A row of marks per trace. Only a clear `response` gets waves.

    `series` lists the indices of each level series, highest level first.
    """
    waveforms, gridded, noise = prepared.waveforms, prepared.gridded, prepared.noise
    clear = [[row for row in members if response[row] == Response.CLEAR] for members in series]
    pool = pool_levels(gridded, noise.range_uv(SMOOTHING_MS), [w.trace.fields for w in waveforms], clear)
    human = protocol.species is Species.HUMAN
    picks, found = pick_human(pool) if human else pick_rodent(pool)
    peak_ms = picks.peak_ms
    if protocol.ap_search_ms:
        peak_ms[: len(waveforms), Wave.I] = [_maximum_ms(w, protocol.ap_search_ms) for w in waveforms]
    if human:
        peak_ms[:, Wave.SP] = summating_potentials(pool.samples_uv, peak_ms[:, Wave.I])
        peak_ms[(peak_ms[:, Wave.SP] < 0) | ~picks.sp_shows, Wave.SP] = np.nan
    _doubt_repeats(picks, pool, gridded)
    trough_ms = _troughs(found.smoothed_uv, peak_ms, pool)
    own = slice(len(waveforms))
    marks = _on_samples(prepared, peak_ms[own], trough_ms[own], picks.doubts[own], protocol)
    _withhold(marks, response)
    _leave_to_the_protocol(marks, protocol)
    marks[~prepared.usable] = pack_annotations([Annotation((Mark(Status.UNSCORABLE),) * len(WAVES))])
    for row, waveform in enumerate(waveforms):
        if waveform.trace.hump and waveform.usable:  # a model's single wave: there is nothing to choose
            top = Mark(Status.PRESENT, waveform.nearest_ms(_maximum_ms(waveform, waveform.span_ms)))
            marks[row] = pack_annotations([Annotation().with_mark(Wave[waveform.trace.hump], top)])[0]
    return marks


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


def _on_samples(
    prepared: Prepared, peak_ms: Floats, trough_ms: Floats, doubts: np.ndarray, protocol: Protocol
) -> Rows:
    """The marks, each moved from the common grid onto a sample of its own trace."""
    stack, marks = prepared.stack, blank(ANNOTATION, len(peak_ms))
    present = peak_ms >= stack.start_ms
    settled_ms = settle(stack, peak_ms, 1)
    if protocol.ap_search_ms:  # which wave I may not leave
        settled_ms[:, Wave.I] = stack.time_of(stack.index_of(peak_ms))[:, Wave.I]
    marks["peak_ms"] = np.where(present, settled_ms, np.nan)
    trough_ms = settle(stack, trough_ms, -1)
    marks["trough_ms"] = np.where(falls_to(stack, marks["peak_ms"], trough_ms), trough_ms, np.nan)
    unseen = np.where(doubts & np.uint32(Flag.TOO_SHORT), Status.UNSCORABLE, Status.ABSENT)
    marks["status"], marks["doubts"] = np.where(present, Status.PRESENT, unseen), doubts
    if protocol.species is Species.RODENT:
        marks["status"][:, ~np.isin(WAVES, RODENT_WAVES)] = Status.UNMARKED
    marks["state"] = State.STARTED
    return marks


def _withhold(marks: Rows, response: np.ndarray) -> None:
    """A free search finds waves in any noise."""
    asked = marks["status"] != Status.UNMARKED
    absent, doubtful = (
        (response == answer)[:, None] & asked for answer in (Response.ABSENT, Response.INCONCLUSIVE)
    )
    marks["status"][absent], marks["status"][doubtful] = Status.ABSENT, Status.UNSCORABLE
    for name in ("peak_ms", "trough_ms"):
        marks[name][absent | doubtful] = np.nan
    marks["doubts"][absent] = 0
    marks["doubts"][doubtful] = marks["doubts"][doubtful] & _EXPLANATIONS | np.uint32(Flag.INCONCLUSIVE)


def _leave_to_the_protocol(marks: Rows, protocol: Protocol) -> None:
    """A published complex has all its Gaussians, whether or not each shows as a peak of its own.

    Calling such a wave absent would take its Gaussian out, so it is left unmarked.
    """
    seen = (marks["status"] == Status.PRESENT).any(axis=1)
    for group in COMPLEXES:
        rule = protocol.rule(group)
        if rule and rule.placement is not Placement.MARKS:
            for wave in (wave for wave in group.waves if wave.name in rule.waves):
                marks["status"][seen & (marks["status"][:, wave] == Status.ABSENT), wave] = Status.UNMARKED
