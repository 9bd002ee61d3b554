"""From the marks to the model's geometry: latency bounds, the floor's knots, and the window."""

from dataclasses import dataclass, fields

import numpy as np

from abrviewer.analysis.fitting.whole.rules import WaveConstants
from abrviewer.analysis.picking.candidates import stretch
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.stack import Stack
from abrviewer.model.rows import SET_KNOT_LEVELS, SET_KNOT_TIMES, Rows
from abrviewer.model.waves import WAVES, Bools, Complex, Floats, Side, Wave, or_zero

# Lengths are in usual widths of the wave concerned, so that they suit people and rodents alike.
_NEAREST_VALLEY_WIDTHS = 0.75
_FARTHEST_VALLEY_WIDTHS = 5.0
_LEAD_IN_WIDTHS = 4.5  # of the window, before an SP or a wave I
_SHARED_VALLEY_WIDTHS = 4.5  # waves further apart than this have a valley between them after all
_KNOT_SPACING_WIDTHS = 1.5
# Later waves are broader, since they come from weaker or lower sounds. This widens the search for valleys.
_SLOWING_PER_MS, _MOST_SLOWING = 0.3, 2.2
_LONGEST_SEARCH_MS = 3.0
_LEAST_CLEARANCE = 0.25  # of wave I's rise, which must lie above the baseline for that to be its floor


@dataclass(frozen=True)
class Layout:
    """Traces × waves, and for knots × sides too. NaN is a Gaussian or a knot that is not there."""

    centre_ms: Floats
    bound_low_ms: Floats
    bound_high_ms: Floats
    bounded_by_hand: Bools
    knot_ms: Floats
    knot_uv: Floats  # where the knot is expected, or where it is held
    knot_held: Bools  # by the examiner, or on the baseline
    knot_on_baseline: Bools
    window_ms: Floats  # traces × start and end, as asked for

    @property
    def present(self) -> Bools:
        return np.asarray(~np.isnan(self.centre_ms))

    def rows(self, which: np.ndarray) -> "Layout":
        return Layout(*(getattr(self, field.name)[which] for field in fields(self)))


def lay_out(
    peak_ms: Floats,
    marks: Rows,
    stack: Stack,
    smoothed_uv: Floats,
    artefact_end_ms: Floats,
    constants: WaveConstants,
) -> Layout:
    """`smoothed_uv` is on the common grid. Every trace has at least one peak."""
    low_ms, high_ms, by_hand = _bounds(peak_ms, marks, constants)
    centre_ms, left_out = peak_ms, (peak_ms < low_ms) | (peak_ms > high_ms)
    if left_out.any():  # such bounds say that the wave is somewhere else: at the highest point within them
        centre_ms = np.where(left_out, _lowest_ms(-smoothed_uv, low_ms, high_ms), peak_ms)
    slowing = np.clip(1 + _SLOWING_PER_MS * (centre_ms - constants.usual_ms), 1, _MOST_SLOWING)
    width_ms = constants.usual_width_ms * slowing
    # A wave that is marked inside the artefact is still to be fitted, so then the artefact is not skipped.
    skipped = (artefact_end_ms > 0) & (artefact_end_ms < np.nanmin(centre_ms, axis=1))
    clean_from_ms = np.where(skipped, artefact_end_ms, -np.inf)[:, None]

    knot_ms = _valleys(centre_ms, marks["trough_ms"], width_ms, clean_from_ms, stack, smoothed_uv, constants)
    knot_uv = stack.near(knot_ms.reshape(len(marks), -1)).reshape(knot_ms.shape)
    on_baseline = np.zeros(knot_ms.shape, bool)

    # The floor is the baseline until the peak of wave I, or of an SP that stands alone.
    first = np.where(np.isnan(centre_ms[:, Wave.I]), Wave.SP, Wave.I)
    rows = np.flatnonzero(~np.isnan(centre_ms[:, : Wave.II]).all(axis=1))
    anchor = (rows, first[rows], Side.BEFORE)
    set_baseline_uv = marks["set_baseline_uv"][rows]
    baseline_uv = np.where(np.isnan(set_baseline_uv), stack.baseline_uv[rows, 0], set_baseline_uv)
    peak_uv, foot_uv = stack.near(centre_ms)[rows, first[rows]], knot_uv[anchor]
    # Drift or an artefact can leave the baseline above wave I, which then stands on its own foot.
    sunken = (first[rows] == Wave.I) & (peak_uv - baseline_uv < _LEAST_CLEARANCE * (peak_uv - foot_uv))
    on_baseline[anchor] = ~sunken | ~np.isnan(set_baseline_uv)
    knot_ms[rows, : Wave.II, Side.BEFORE] = np.nan
    knot_ms[anchor] = centre_ms[rows, first[rows]]
    knot_uv[anchor] = np.where(on_baseline[anchor], baseline_uv, foot_uv)

    set_ms, set_uv = (
        np.stack([marks[n] for n in names], axis=2) for names in (SET_KNOT_TIMES, SET_KNOT_LEVELS)
    )
    placed = ~np.isnan(set_ms) & ~np.isnan(centre_ms)[..., None]
    knot_ms, knot_uv = np.where(placed, set_ms, knot_ms), np.where(placed, set_uv, knot_uv)
    return Layout(
        centre_ms=centre_ms,
        bound_low_ms=low_ms,
        bound_high_ms=high_ms,
        bounded_by_hand=by_hand,
        knot_ms=knot_ms,
        knot_uv=np.where(np.isnan(knot_ms), np.nan, knot_uv),
        knot_held=placed | on_baseline,
        knot_on_baseline=on_baseline & ~placed,
        window_ms=_window(centre_ms, knot_ms, width_ms, clean_from_ms, marks, stack, constants),
    )


def _bounds(peak_ms: Floats, marks: Rows, constants: WaveConstants) -> tuple[Floats, Floats, Bools]:
    has_peak = ~np.isnan(peak_ms)
    origin_ms = peak_ms if constants.bounds_follow_marks else np.where(has_peak, 0, np.nan)
    by_hand = has_peak & ~np.isnan(marks["set_bound_low_ms"])
    low_ms = np.where(by_hand, marks["set_bound_low_ms"], np.round(origin_ms + constants.bound_low_ms, 9))
    high_ms = np.where(by_hand, marks["set_bound_high_ms"], np.round(origin_ms + constants.bound_high_ms, 9))
    return low_ms, high_ms, by_hand


def _valleys(
    centre_ms: Floats,
    trough_ms: Floats,
    width_ms: Floats,
    clean_from_ms: Floats,
    stack: Stack,
    smoothed_uv: Floats,
    constants: WaveConstants,
) -> Floats:
    """Traces × waves × sides: the trough after each wave, and the valley before it if that is another."""
    others_ms = centre_ms[:, None, :]
    next_ms = np.where(others_ms > centre_ms[..., None], others_ms, np.inf).min(axis=2)
    previous_ms = np.where(others_ms < centre_ms[..., None], others_ms, -np.inf).max(axis=2)
    nearest_ms = _NEAREST_VALLEY_WIDTHS * constants.usual_width_ms
    farthest_ms = _FARTHEST_VALLEY_WIDTHS * width_ms

    until_ms = np.minimum(np.minimum(centre_ms + farthest_ms, next_ms - nearest_ms), stack.end_ms)
    after_ms = _lowest_ms(smoothed_uv, np.minimum(centre_ms + nearest_ms, stack.end_ms), until_ms)
    after_ms = np.where((trough_ms > centre_ms) & (trough_ms < next_ms), trough_ms, after_ms)
    shared = constants.shares_valley & (next_ms - centre_ms < _SHARED_VALLEY_WIDTHS * width_ms)
    shared[:, Wave.SP] = ~np.isnan(centre_ms[:, Wave.I])
    after_ms[shared] = np.nan

    earlier_ms = after_ms[:, None, :]
    last_knot_ms = np.where(earlier_ms < centre_ms[..., None], earlier_ms, -np.inf).max(axis=2)
    since_ms = np.maximum(np.maximum(centre_ms - farthest_ms, last_knot_ms), np.maximum(stack.start_ms, 0))
    since_ms = np.maximum(since_ms, clean_from_ms)
    before_ms = _lowest_ms(smoothed_uv, np.minimum(since_ms, centre_ms - nearest_ms), centre_ms - nearest_ms)
    own = (previous_ms <= last_knot_ms) & (before_ms - last_knot_ms > _KNOT_SPACING_WIDTHS * width_ms)
    own[:, : Wave.II] = True  # the foot of SP or wave I, in case the baseline is of no use
    return np.stack([np.where(own, before_ms, np.nan), after_ms], axis=2)


def _lowest_ms(smoothed_uv: Floats, from_ms: Floats, to_ms: Floats) -> Floats:
    """NaN where a span is empty."""
    first = time_grid.index(or_zero(from_ms))
    levels_uv = stretch(smoothed_uv, np.maximum(first - 1, 0), _LONGEST_SEARCH_MS)
    steps_ms = time_grid.STEP_MS * np.arange(levels_uv.shape[2])
    inside = from_ms[..., None] + steps_ms <= to_ms[..., None]
    lowest = np.where(inside, levels_uv, np.inf).argmin(axis=2)
    lowest_ms = np.minimum(np.maximum(time_grid.TIME_MS[first] + steps_ms[lowest], from_ms), to_ms)
    return np.where(inside[..., 0], np.round(lowest_ms, 9), np.nan)


def _window(
    centre_ms: Floats,
    knot_ms: Floats,
    width_ms: Floats,
    clean_from_ms: Floats,
    marks: Rows,
    stack: Stack,
    constants: WaveConstants,
) -> Floats:
    """From the first valley, or shortly before an SP or a wave I, to the last trough; past any artefact."""
    lead_in_ms = np.maximum(centre_ms - _LEAD_IN_WIDTHS * width_ms, np.maximum(stack.start_ms, 0))
    lead_in_ms[:, Wave.II :] = np.nan
    points_ms = np.hstack([knot_ms.reshape(len(marks), len(WAVES) * len(Side)), centre_ms, lead_in_ms])
    window_ms = np.round(
        np.stack([np.fmin.reduce(points_ms, axis=1), np.fmax.reduce(points_ms, axis=1)], axis=1), 9
    )
    window_ms[:, :1] = np.maximum(window_ms[:, :1], np.round(clean_from_ms, 9))
    if constants.window_ms:
        window_ms[:] = constants.window_ms
    set_ms = np.stack([marks[f"set_window_{end}_ms"][:, Complex.WHOLE] for end in ("start", "end")], axis=1)
    return np.where(np.isnan(set_ms), window_ms, set_ms)
