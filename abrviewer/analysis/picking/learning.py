"""Learning what a study's responses look like, and where someone puts their marks."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.picking import rodent, shapes
from abrviewer.analysis.picking.candidates import find_candidates
from abrviewer.analysis.picking.expectations import later_by_ms
from abrviewer.analysis.picking.landmarks import settle
from abrviewer.analysis.picking.taught import condition_of, kind_of
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.analysis.signal.time_grid import STEP_MS
from abrviewer.model.lesson import Estimate, Lesson
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Floats, Wave

LEAST_FROM_MARKS, LEAST_FROM_STUDY = 3, 8  # traces of one kind; with fewer, the priors stand alone
_SD_PER_MAD = 1.4826
_LEAST_SPREAD_MS = {"first": 0.12, "fifth": 0.2, "interval": 0.18}  # as healthy ears differ
_DOUBTS = 4  # the spread is widened as if this many more traces had been seen to disagree
_SAME_LEVEL_MS = 0.4  # shapes are averaged only over levels whose latencies lie this close
_NUDGE_MS, _NUDGE_SHARE = (0.03, 0.3), 0.75  # a habit: this share of the marks lie on one side of the peak
_DECIMALS = 4


def learn(prepared: Prepared, peak_ms: Floats, species: Species, from_marks: bool) -> tuple[Lesson, ...]:
    """A lesson per kind of stimulus. `peak_ms` is traces × waves, with NaN where there is nothing to learn.

    Everything is a median, so a few wrong marks or abnormal ears do no harm.
    """
    kinds = defaultdict(list)
    for row, waveform in enumerate(prepared.waveforms):
        if np.isfinite(peak_ms[row, [Wave.I, Wave.V]]).any():
            kinds[kind_of(waveform.trace.fields)].append(row)
    least = LEAST_FROM_MARKS if from_marks else LEAST_FROM_STUDY
    return tuple(
        _lesson(prepared.rows(np.array(rows)), peak_ms[rows], species, from_marks, least)
        for _, rows in sorted(kinds.items(), key=lambda each: repr(each[0]))
        if len(rows) >= least
    )


def _lesson(prepared: Prepared, peak_ms: Floats, species: Species, from_marks: bool, least: int) -> Lesson:
    fields = [waveform.trace.fields for waveform in prepared.waveforms]
    middle = sorted(fields, key=lambda each: each.level_db or 0)[len(fields) // 2]
    later_ms = np.array([later_by_ms(middle, each, species) for each in fields])
    first_ms, fifth_ms = peak_ms[:, Wave.I], peak_ms[:, Wave.V]
    alike = np.abs(later_ms) <= _SAME_LEVEL_MS

    def estimate(name: str, values_ms: Floats) -> Estimate | None:
        known_ms = values_ms[np.isfinite(values_ms)]
        if len(known_ms) < least:
            return None
        centre_ms = float(np.median(known_ms))
        spread_ms = max(_SD_PER_MAD * float(np.median(np.abs(known_ms - centre_ms))), _LEAST_SPREAD_MS[name])
        return Estimate(
            round(centre_ms, _DECIMALS), round(spread_ms * (1 + _DOUBTS / len(known_ms)) ** 0.5, _DECIMALS)
        )

    def typical(stretches: Floats, marked_ms: Floats) -> tuple[float, ...]:
        used = stretches[alike & np.isfinite(marked_ms)]
        if len(used) < least:
            return ()
        return tuple(shapes.normalised(np.median(used, axis=0)).round(_DECIMALS).tolist())

    condition, first = condition_of(middle), estimate("first", first_ms - later_ms)
    nudges_ms = _nudges_ms(prepared, peak_ms) if from_marks else ()
    if species is Species.RODENT:
        smoothed_uv = smooth(prepared.gridded.samples_uv, STEP_MS, rodent.SMOOTHING_MS)
        around_first = typical(shapes.around(smoothed_uv, first_ms, shapes.AFTER_RODENT_FIRST_MS), first_ms)
        return Lesson(
            condition, len(fields), from_marks, first, around_first=around_first, nudges_ms=nudges_ms
        )
    smoothed_uv = prepared.smoothed_uv
    return Lesson(
        condition=condition,
        count=len(fields),
        from_marks=from_marks,
        first=first,
        fifth=estimate("fifth", fifth_ms - later_ms),
        interval=estimate("interval", fifth_ms - first_ms),
        shape=typical(shapes.warped(smoothed_uv, first_ms, fifth_ms), first_ms + fifth_ms),
        around_first=typical(shapes.around(smoothed_uv, first_ms, shapes.AROUND_MS), first_ms),
        around_fifth=typical(shapes.around(smoothed_uv, fifth_ms, shapes.AROUND_MS), fifth_ms),
        nudges_ms=nudges_ms,
    )


def _nudges_ms(prepared: Prepared, peak_ms: Floats) -> tuple[float, ...]:
    """Some examiners put wave V where its fall begins, and not on its crest."""
    candidates = find_candidates(prepared.gridded.samples_uv, prepared.gridded.recorded)
    places_ms = np.where(candidates.real, settle(prepared.stack, candidates.time_ms, 1), np.inf)
    apart_ms = peak_ms[..., None] - places_ms[:, None]
    nearest = np.abs(np.nan_to_num(apart_ms, nan=np.inf)).argmin(axis=2)[..., None]
    return tuple(
        _habit_ms(each[np.isfinite(each)]) for each in np.take_along_axis(apart_ms, nearest, axis=2)[..., 0].T
    )


def _habit_ms(apart_ms: Sequence[float] | Floats) -> float:
    if len(apart_ms) < LEAST_FROM_MARKS:
        return 0.0
    usual_ms, (least_ms, most_ms) = float(np.median(apart_ms)), _NUDGE_MS
    same_side = np.mean(np.sign(usual_ms) * np.asarray(apart_ms) >= least_ms)
    return round(usual_ms, _DECIMALS) if same_side >= _NUDGE_SHARE and abs(usual_ms) <= most_ms else 0.0
