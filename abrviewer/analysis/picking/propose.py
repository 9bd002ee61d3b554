"""From waveforms to proposed marks."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.picking.candidates import SMOOTHING_MS
from abrviewer.analysis.picking.doubts import doubt_choices, doubt_repeats, doubt_unlike
from abrviewer.analysis.picking.human import pick_human
from abrviewer.analysis.picking.landmarks import (
    TROUGH_BEFORE_NEXT_MS,
    fall_reach_ms,
    falls_to,
    settle,
    summating_potentials,
    troughs_after,
)
from abrviewer.analysis.picking.picks import Task
from abrviewer.analysis.picking.pooling import Pool, pool_levels
from abrviewer.analysis.picking.rodent import RODENT_WAVES, pick_rodent
from abrviewer.analysis.picking.taught import Taught
from abrviewer.analysis.picking.weights import FITTED, Weights
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.artefact import artefact_end_ms
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.flags import Flag
from abrviewer.model.lesson import Lesson
from abrviewer.model.protocol import Placement, Protocol, Species
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation, Mark, State
from abrviewer.model.rows import ANNOTATION, Rows, blank, pack_annotations
from abrviewer.model.waves import COMPLEXES, WAVES, Floats, Span, Status, Wave

_EXPLANATIONS = np.uint32(Flag.INVERTED | Flag.TOO_SHORT)  # of why a response may have been missed


def task_for(
    prepared: Prepared,
    series: Sequence[Sequence[int]],
    response: np.ndarray,
    protocol: Protocol,
    lessons: Sequence[Lesson],
    weights: Weights,
) -> Task:
    clear = [[row for row in members if response[row] == Response.CLEAR] for members in series]
    fields = [waveform.trace.fields for waveform in prepared.waveforms]
    pool = pool_levels(prepared.gridded, prepared.noise.range_uv(SMOOTHING_MS), fields, clear)
    until_ms = artefact_end_ms(pool.samples_uv, pool.recorded, pool.fields, protocol.species)
    taught = Taught.of(pool.fields, lessons, protocol.species)
    return Task(pool, until_ms[:, None] <= time_grid.TIME_MS, protocol.expected_population, taught, weights)


def propose(
    prepared: Prepared,
    series: Sequence[Sequence[int]],
    response: np.ndarray,
    protocol: Protocol,
    lessons: Sequence[Lesson] = (),
    weights: Weights = FITTED,
) -> Rows:
    """A row of marks per trace. Only a clear `response` gets waves.

    `series` lists the indices of each level series, highest level first.
    """
    waveforms, task = prepared.waveforms, task_for(prepared, series, response, protocol, lessons, weights)
    pool, human = task.pool, protocol.species is Species.HUMAN
    picks, candidates = pick_human(task) if human else pick_rodent(task)
    peak_ms = picks.peak_ms
    if protocol.ap_search_ms:
        peak_ms[: len(waveforms), Wave.I] = [_maximum_ms(w, protocol.ap_search_ms) for w in waveforms]
    if human:
        peak_ms[:, Wave.SP] = summating_potentials(pool.samples_uv, peak_ms[:, Wave.I])
        in_artefact = peak_ms[:, Wave.SP] < np.maximum(
            time_grid.TIME_MS[task.after_artefact.argmax(axis=1)], 0
        )
        peak_ms[in_artefact | ~picks.sp_shows, Wave.SP] = np.nan
    doubt_repeats(picks, pool, prepared.gridded)
    doubt_unlike(picks, task)
    chances = doubt_choices(picks, weights, protocol.species)
    trough_ms = _troughs(candidates.smoothed_uv, peak_ms, pool)
    own = slice(len(waveforms))
    marks = _on_samples(prepared, peak_ms[own], trough_ms[own], picks.doubts[own], protocol)
    marks["probability"] = chances[own]
    if task.taught.any:
        _nudge(marks, prepared, task.taught.nudges_ms()[own])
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
    limit_ms = np.where(pool.recorded, time_grid.TIME_MS, 0).max(axis=1)
    for wave in reversed(WAVES):
        peak = peak_ms[:, wave]
        trough_ms[:, wave] = troughs_after(
            smoothed_uv, peak, np.fmin(limit_ms, peak + fall_reach_ms(wave, peak)), pool.noise_uv
        )
        limit_ms = np.fmin(limit_ms, peak - TROUGH_BEFORE_NEXT_MS)
    return trough_ms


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


def _nudge(marks: Rows, prepared: Prepared, nudges_ms: Floats) -> None:
    stack = prepared.stack
    nudged_ms = stack.time_of(stack.index_of(marks["peak_ms"] + nudges_ms))
    moved = (nudges_ms != 0) & ~np.isnan(marks["peak_ms"]) & ~(nudged_ms >= marks["trough_ms"])
    marks["peak_ms"] = np.where(moved, nudged_ms, marks["peak_ms"])


def _withhold(marks: Rows, response: np.ndarray) -> None:
    """A free search finds waves in any noise."""
    asked = marks["status"] != Status.UNMARKED
    absent, doubtful = (
        (response == answer)[:, None] & asked for answer in (Response.ABSENT, Response.INCONCLUSIVE)
    )
    marks["status"][absent], marks["status"][doubtful] = Status.ABSENT, Status.UNSCORABLE
    for name in ("peak_ms", "trough_ms", "probability"):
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
