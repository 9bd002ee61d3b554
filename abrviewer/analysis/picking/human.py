"""Choosing waves I, III and V of a human ear together, and then II, IV and VI between them."""

import numpy as np

from abrviewer.analysis import grid
from abrviewer.analysis.picking.candidates import Candidates
from abrviewer.analysis.picking.expectations import I_TO_III, I_TO_V, III_TO_V, Prior, latency_priors
from abrviewer.analysis.picking.picks import chosen
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Bools, Floats, Ints, Wave

_SHORTLIST = {Wave.I: 6, Wave.III: 9, Wave.V: 10}
_IMPOSSIBLE = -1e3
# What it costs to explain a trace without a wave.
_MISSING = {Wave.I: -5.0, Wave.III: -3.2, Wave.V: -11.0}


class Triples:
    """The score of every likely combination of I, III and V. Each wave's last option is "not there"."""

    def __init__(self, found: Candidates, fields: list[Fields]) -> None:
        self.choices: dict[Wave, Ints] = {}
        self.times_ms: dict[Wave, Floats] = {}
        self.own: dict[Wave, Floats] = {}
        prior_i, prior_v = latency_priors(fields)
        between = Prior(prior_v.centre_ms - 1.9, prior_v.early_ms, prior_v.late_ms)
        looks = _looks(found, prior_v)
        for wave, prior, counted in ((Wave.I, prior_i, 1), (Wave.III, between, 0), (Wave.V, prior_v, 1)):
            timing = prior.score(found.time_ms)
            rank = np.where(found.real, looks[wave] + timing, _IMPOSSIBLE)
            best = np.argsort(-rank, axis=1, kind="stable")[:, : _SHORTLIST[wave]]
            self.choices[wave] = _with(best, -1)
            self.times_ms[wave] = _with(np.take_along_axis(found.time_ms, best, axis=1), np.nan)
            own = np.take_along_axis(rank - (1 - counted) * timing, best, axis=1)
            self.own[wave] = _with(own, _MISSING[wave])
        first, third, fifth = self._spread(self.times_ms)
        self._intervals = (
            _interval(I_TO_III, third - first, 1.2) * 0.7
            + _interval(III_TO_V, fifth - third, 1.1) * 0.7
            + _interval(I_TO_V, fifth - first, 2.7)
        )

    def scores(self) -> Floats:
        first, third, fifth = self._spread(self.own)
        return np.asarray(self._intervals + (first + third) + fifth)

    def marginal(self, wave: Wave) -> Floats:
        """The best total that each option for `wave` can be part of."""
        others = tuple(axis + 1 for axis, other in enumerate(_SHORTLIST) if other is not wave)
        return np.asarray(self.scores().max(axis=others))

    def best(self) -> dict[Wave, Ints]:
        scores = self.scores()
        options = np.unravel_index(scores.reshape(len(scores), -1).argmax(axis=1), scores.shape[1:])
        return dict(zip(_SHORTLIST, options, strict=True))

    @staticmethod
    def _spread(values: dict[Wave, Floats]) -> tuple[Floats, Floats, Floats]:
        return (
            values[Wave.I][:, :, None, None],
            values[Wave.III][:, None, :, None],
            values[Wave.V][:, None, None],
        )


def on_plateau(found: Candidates, choice: Ints) -> Bools:
    """Whether the crest bends again before it falls. Where IV and V fuse, examiners choose either."""
    height = np.take_along_axis(found.smoothed_uv, grid.index(found.time_ms), axis=1)
    later_ms = found.time_ms - chosen(found.time_ms, choice)[:, None]
    lower = chosen(height, choice)[:, None] - height
    on_top = (
        found.real
        & (later_ms > 0.25)
        & (later_ms < 0.8)
        & (np.abs(lower) < 0.2 * chosen(found.fall, choice)[:, None])
    )
    on_top &= (found.drop >= chosen(found.drop, choice)[:, None]) & (choice >= 0)[:, None]
    return np.asarray(on_top.any(axis=1))


def minor_waves(found: Candidates, time_ms: dict[Wave, Floats]) -> dict[Wave, Ints]:
    """The candidate for each of II, IV and VI, or −1."""
    first, third, fifth = (time_ms[wave][:, None] for wave in (Wave.I, Wave.III, Wave.V))
    third = np.where(np.isnan(third), np.where(np.isnan(fifth), first + 2.15, fifth - 1.9), third)
    places = {
        Wave.II: (first + 0.6, third - 0.45, (first + third) / 2 + 0.1, 0.35),
        Wave.IV: (third + 0.55, fifth - 0.3, fifth - 0.7, 0.35),
        Wave.VI: (fifth + 0.8, fifth + 2.3, fifth + 1.5, 0.5),
    }
    chosen = {}
    for wave, (earliest, latest, usual, spread) in places.items():
        allowed = found.real & (found.time_ms > earliest) & (found.time_ms < latest)
        worth = (found.bend + 1e-9) * np.where(found.shoulder, 0.6, 1)
        worth = np.where(allowed, worth * np.exp(-0.5 * ((found.time_ms - usual) / spread) ** 2), -1)
        chosen[wave] = np.where(allowed.any(axis=1), worth.argmax(axis=1), -1)
    return chosen


def _looks(found: Candidates, prior_v: Prior) -> dict[Wave, Floats]:
    """How much each candidate looks like each wave, whatever its latency and the trace's scale."""
    in_response = found.real & (found.time_ms > 0.8) & (found.time_ms < prior_v.centre_ms + 3)
    scale = np.where(in_response, (found.climb + found.fall) / 2, 0).max(axis=1, keepdims=True) + 1e-12

    def size(value: Floats, least: float) -> Floats:
        # Capped, or a stimulus artefact or a muscle response would outweigh any latency.
        return np.log(np.clip(value / scale, 0, 1.3) + least)

    # Wave I is the first. Before it come only the SP, which hardly falls, and artefacts at the very start.
    ahead_ms = found.time_ms[:, :, None] - found.time_ms[:, None]
    earlier = (ahead_ms > 0.5) & (ahead_ms < 2.5) & (found.real & (found.time_ms > 0.45))[:, None]
    forerunner = np.where(earlier, np.minimum(found.drop, found.rise)[:, None], 0).max(axis=2)

    return {
        Wave.I: (
            1.5 * size(found.fall, 0.05)
            + 0.6 * size(found.drop, 0.1)
            + 0.5 * size(found.rise, 0.1)
            - 5 * np.clip(forerunner / scale - 0.25, 0, 0.75)
            - 5 * np.clip(found.shadow / scale, 0, 0.3)
        ),
        Wave.III: 0.6 * size(found.fall, 0.05) + 0.7 * size(found.climb, 0.1) - 0.3 * found.shoulder,
        Wave.V: (
            1.0 * size(found.drop, 0.05)
            + 1.0 * size(found.descent, 0.05)
            + 1.2 * size(found.climb, 0.2)
            + 1.5 * np.clip(found.step / scale, -0.3, 1)
            - 0.5 * found.shoulder
        ),
    }


def _interval(prior: Prior, interval_ms: Floats, shortest_ms: float) -> Floats:
    score = np.where(interval_ms < shortest_ms, _IMPOSSIBLE, prior.score(interval_ms))
    return np.where(np.isnan(interval_ms), -0.5, score)


def _with(values: np.ndarray, last: float) -> np.ndarray:
    return np.pad(values, ((0, 0), (0, 1)), constant_values=last)
