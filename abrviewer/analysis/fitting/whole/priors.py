"""What is expected of each parameter before the fit, and how far it may go.

Levels are in units of the trace's own size, from its highest to its lowest point in the window. So a
trace ten times as large, with ten times the noise, gets the same fit ten times as large.
"""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.fitting.solver import Box
from abrviewer.analysis.fitting.whole.parameters import Layout
from abrviewer.analysis.fitting.whole.rules import WaveConstants
from abrviewer.model.waves import Bools, Floats, Side, or_zero

# The SDs that do not depend on the wave. They were chosen on the 46 UHEAL ears (docs/accuracy.md).
_MISFIT_SD = 0.05  # of a sample, beside the noise: real waves are not quite Gaussians
_HEIGHT_SD = 0.15  # without this prior, a negative SP and wave I can cancel and run away together
_KNOT_SD = 0.12  # beside the noise
_RESIDUALS_PER_SD = 4.0  # a fit takes up much of the noise, so its residual understates it
_LEAST_SAMPLE_SD = 0.001
SPACING_MS = 0.06  # of the samples that `sample_sd` is for; closer ones share their noise

_LONGEST_USUAL_FALL_WIDTHS = 3.9  # a wave that takes longer to reach its trough is expected to be broader
_BOUNDS_SDS = 4  # an examiner's bounds span at most this many SDs of the prior


class Knots(NamedTuple):
    """Rows × knots, in order of time. Unused places at the end have a time of NaN."""

    time_ms: Floats
    level: Floats
    held: Bools


class Priors(NamedTuple):
    centre: Floats
    sd: Floats
    box: Box


def sample_sd(noise: Floats) -> Floats:
    return np.hypot(noise, _MISFIT_SD)


def closest_sample_sd(residual_rms: Floats, sd: Floats) -> Floats:
    return np.minimum(sd, _RESIDUALS_PER_SD * residual_rms + _LEAST_SAMPLE_SD)


def priors_of(
    layout: Layout, seen_height: Floats, knots: Knots, noise: Floats, constants: WaveConstants
) -> Priors:
    """`seen_height` is the waveform at each mark, less the floor through the expected knots."""
    present = layout.present
    everywhere = np.ones(present.shape)
    slowness = _slowness(layout, constants)
    least_height = np.where(present & constants.may_be_negative, -np.inf, 0)
    heights = Priors(
        centre=np.where(present, np.maximum(seen_height, least_height), 0),
        sd=_HEIGHT_SD * everywhere,
        box=Box(low=least_height, high=np.where(present, np.inf, 0)),
    )
    range_sd_ms = np.where(
        layout.bounded_by_hand, (layout.bound_high_ms - layout.bound_low_ms) / _BOUNDS_SDS, 0
    )
    latencies = Priors(
        centre=or_zero(layout.centre_ms),
        sd=np.maximum(constants.latency_sd_ms * slowness, range_sd_ms),
        box=Box(low=or_zero(layout.bound_low_ms), high=or_zero(layout.bound_high_ms)),
    )
    log_widths = Priors(
        centre=np.log(np.where(present, constants.usual_width_ms * slowness, 1)),
        sd=constants.log_width_sd * everywhere,
        box=Box(
            low=np.log(np.where(present, constants.least_width_ms, 1)),
            high=np.log(np.where(present, constants.most_width_ms, 1)),
        ),
    )
    level, free = or_zero(knots.level), ~knots.held & ~np.isnan(knots.time_ms)
    levels = Priors(
        centre=level,
        sd=np.hypot(noise, _KNOT_SD) * np.ones(level.shape),
        box=Box(low=np.where(free, -np.inf, level), high=np.where(free, np.inf, level)),
    )
    return _side_by_side(heights, latencies, log_widths, levels)


def _side_by_side(*parts: Priors) -> Priors:
    return Priors(
        centre=np.hstack([part.centre for part in parts]),
        sd=np.hstack([part.sd for part in parts]),
        box=Box(np.hstack([part.box.low for part in parts]), np.hstack([part.box.high for part in parts])),
    )


def _slowness(layout: Layout, constants: WaveConstants) -> Floats:
    """1, unless a wave takes so long to fall that it is plainly a broad one, as near threshold."""
    fall_widths = (layout.knot_ms[..., Side.AFTER] - layout.centre_ms) / constants.usual_width_ms
    slowness = np.fmax(fall_widths / _LONGEST_USUAL_FALL_WIDTHS, 1)
    return np.asarray(np.minimum(slowness, constants.most_width_ms / constants.usual_width_ms))
