"""Solving the whole-waveform model for traces whose layout is settled."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.fitting.closeness import closeness
from abrviewer.analysis.fitting.faults import LOOSE_WIDTH, near_bound
from abrviewer.analysis.fitting.solver import RESIDUAL, Box, Effort, Samples, descend
from abrviewer.analysis.fitting.whole.errors import Readings, errors_of
from abrviewer.analysis.fitting.whole.objective import (
    HEIGHTS,
    KNOTS,
    LATENCIES,
    LOG_WIDTHS,
    Posterior,
    gaussians_at,
)
from abrviewer.analysis.fitting.whole.parameters import Layout
from abrviewer.analysis.fitting.whole.priors import SPACING_MS, Knots, closest_sample_sd, priors_of, sample_sd
from abrviewer.analysis.fitting.whole.rules import WaveConstants
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.floor import floor_through, knot_shares
from abrviewer.model.waves import Bools, Floats, Ints, or_zero

_BINS = 80  # samples are averaged into this many, about 0.1 ms each, which widens a wave I by 1 %
_LEAST_SIZE_UV = 1e-9
_EFFORT = Effort(steps=25, tolerance=1e-4, damping=3e-3)


class WholeSolution(NamedTuple):
    """Traces × waves, but for the last three."""

    columns: dict[str, Floats]  # named as in the results
    width_at_bound: Bools
    width_is_loose: Bools
    knot_uv: Floats  # shaped like the layout's
    icc: Floats
    nrmse: Floats


def solve_whole(
    prepared: Prepared,
    layout: Layout,
    samples: Samples,
    counts: Ints,
    baseline_uv: Floats,
    constants: WaveConstants,
) -> WholeSolution:
    stack, binned = prepared.stack, samples.binned(counts, _BINS)
    levels_uv = np.where(binned.weight > 0, binned.value_uv, np.nan)
    size_uv = np.maximum(
        np.fmax.reduce(levels_uv, axis=1) - np.fmin.reduce(levels_uv, axis=1), _LEAST_SIZE_UV
    )
    size_uv = size_uv[:, None]
    noise = prepared.noise.slow_rms_uv()[:, None] / size_uv

    knots, order = _knots_in_order(layout, size_uv)
    centre_ms = or_zero(layout.centre_ms)
    seen_height = stack.near(centre_ms) / size_uv - floor_through(knots.time_ms, knots.level, centre_ms)
    priors = priors_of(layout, seen_height, knots, noise, constants)
    per_sample = binned.weight * np.sqrt(stack.step_ms / SPACING_MS)
    shares = knot_shares(knots.time_ms, binned.time_ms)

    def judged_by(sd: Floats) -> Posterior:
        weight = per_sample / sd
        value = binned.value_uv / size_uv
        return Posterior(
            binned.time_ms, value, weight, shares * weight[:, None], priors.centre, priors.sd**-2.0
        )

    sd = sample_sd(noise)
    posterior = judged_by(sd)
    fitted = _minimum(posterior, priors.centre, priors.box)
    # Where Gaussians follow a trace far more closely than was allowed for, its samples earn more trust.
    weighted_residual = posterior.linearise(fitted)[:, RESIDUAL]
    residual = np.sqrt((weighted_residual**2).sum(axis=1) / (posterior.weight**2).sum(axis=1))
    earned_sd = closest_sample_sd(residual[:, None], sd)
    closer = np.flatnonzero(earned_sd < sd)
    if len(closer):
        posterior = judged_by(earned_sd)
        fitted[closer] = _minimum(posterior.rows(closer), fitted[closer], priors.box.rows(closer))

    low, high = priors.box
    on_baseline = np.asarray(layout.knot_on_baseline.any(axis=(1, 2)))[:, None]
    readings = Readings(centre_ms, knots.time_ms, np.where(on_baseline, prepared.baseline_ms, np.nan))
    errors = errors_of(posterior, fitted, (fitted > low) & (fitted < high), readings, prepared.noise, size_uv)

    floor = floor_through(knots.time_ms, fitted[:, KNOTS], samples.time_ms)
    curve_uv = size_uv * (floor + gaussians_at(fitted, samples.time_ms).sum(axis=1))
    height_uv = (samples.value_uv - baseline_uv[:, None]) * samples.weight
    icc, nrmse = closeness(height_uv, (samples.value_uv - curve_uv) * samples.weight, samples.weight)

    knot_uv = np.full(layout.knot_ms.shape, np.nan)
    np.put_along_axis(knot_uv.reshape(len(fitted), -1), order, fitted[:, KNOTS] * size_uv, axis=1)
    width_ms = np.exp(fitted[:, LOG_WIDTHS])
    return WholeSolution(
        columns={
            "fit_amplitude_uv": fitted[:, HEIGHTS] * size_uv,
            "fit_latency_ms": fitted[:, LATENCIES],
            "fit_width_ms": width_ms,
            "fit_amplitude_se_uv": errors.standard[:, HEIGHTS] * size_uv,
            "fit_latency_se_ms": errors.standard[:, LATENCIES],
            "fit_width_se_ms": errors.standard[:, LOG_WIDTHS] * width_ms,
        },
        width_at_bound=near_bound(fitted[:, LOG_WIDTHS], low[:, LOG_WIDTHS], high[:, LOG_WIDTHS]),
        width_is_loose=errors.log_width_from_data > LOOSE_WIDTH,
        knot_uv=np.where(np.isnan(layout.knot_ms), np.nan, knot_uv),
        icc=icc,
        nrmse=nrmse,
    )


def _minimum(posterior: Posterior, start: Floats, box: Box) -> Floats:
    fitted, _ = descend(posterior, start, box, _EFFORT)
    return fitted


def _knots_in_order(layout: Layout, size_uv: Floats) -> tuple[Knots, Ints]:
    """The knots by time, and where each came from among the layout's waves and sides."""
    count = len(size_uv)
    time_ms = layout.knot_ms.reshape(count, -1)
    order = np.argsort(time_ms, axis=1, kind="stable")[:, : np.isfinite(time_ms).sum(axis=1).max()]

    def ordered(per_side: np.ndarray) -> np.ndarray:
        return np.take_along_axis(per_side.reshape(count, -1), order, axis=1)

    return Knots(ordered(layout.knot_ms), ordered(layout.knot_uv) / size_uv, ordered(layout.knot_held)), order
