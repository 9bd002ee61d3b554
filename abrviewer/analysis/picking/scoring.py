"""What the pickers of people and of rodents share: weighted terms, and the odds that follow from them."""

from dataclasses import dataclass, field

import numpy as np

from abrviewer.analysis.picking.taught import Taught
from abrviewer.analysis.picking.weights import Calibration, Weights
from abrviewer.model.waves import Floats

IMPOSSIBLE = -1e3
_SAME_PEAK_MS = 0.11
_LARGEST_SHARE = 1.3
_SUREST = 1 - 1e-4
_SIZES = (0.5, 30.0)  # times the noise, beyond which size tells no more


@dataclass
class Terms:
    """Arrays with a row per trace that broadcast against one another, each named as its weight."""

    own: dict[str, Floats] = field(default_factory=dict)
    of_lessons: list[tuple[str, Floats]] = field(default_factory=list)
    fixed: list[Floats] = field(default_factory=list)  # with a weight of 1

    def total(self, own_weights: object, weights: Weights, taught: Taught) -> Floats:
        parts = [getattr(own_weights, name) * term for name, term in self.own.items()] + self.fixed
        if self.of_lessons:
            per_trace = taught.weights(weights)
            parts += [(per_trace[name] * term.T).T for name, term in self.of_lessons]
        # Terms of one shape are added first, since adding across shapes costs as much as the largest.
        by_shape: dict[tuple[int, ...], Floats] = {}
        for part in parts:
            by_shape[part.shape] = by_shape.get(part.shape, 0) + part
        return np.asarray(sum(sorted(by_shape.values(), key=np.size)))


def log_size(size_uv: Floats, scale_uv: Floats, least: float) -> Floats:
    """Capped, or a stimulus artefact or a muscle response would outweigh any latency."""
    return np.log(np.clip(size_uv / scale_uv, 0, _LARGEST_SHARE) + least)


def share_of_odds(odds: Floats, times_ms: Floats, chosen_ms: Floats) -> Floats:
    """How much of each row's odds lies on the chosen peak."""
    on_it = np.abs(times_ms - chosen_ms[:, None]) <= _SAME_PEAK_MS
    return np.asarray((odds * on_it).sum(axis=1) / odds.sum(axis=1))


def calibration_terms(share: Floats, size_over_noise: Floats) -> dict[str, Floats]:
    share = np.clip(share, 1 - _SUREST, _SUREST)
    return {
        "constant": np.ones(share.shape),
        "log_odds": np.log(share / (1 - share)),
        "log_size": np.log(np.clip(size_over_noise, *_SIZES)),
    }


def probability(share: Floats, size_over_noise: Floats, calibration: Calibration) -> Floats:
    terms = calibration_terms(share, size_over_noise)
    return np.asarray(
        1 / (1 + np.exp(-sum(getattr(calibration, name) * term for name, term in terms.items())))
    )
