"""Scoring every likely combination of a human ear's waves I, III and V."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.picking import shapes
from abrviewer.analysis.picking.candidates import Candidates
from abrviewer.analysis.picking.expectations import Prior, latency_priors
from abrviewer.analysis.picking.scoring import IMPOSSIBLE, Terms, log_size
from abrviewer.analysis.picking.taught import Taught
from abrviewer.analysis.picking.textbook import LOUD_HUMAN, THIRD_SHARE, curve_of
from abrviewer.analysis.picking.weights import Weights
from abrviewer.model.population import Population
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats, Ints, Span, Wave, or_zero

MAIN_WAVES = (Wave.I, Wave.III, Wave.V)
_SHORTLIST = {Wave.I: 6, Wave.III: 8, Wave.V: 9}
_SMALL, _SOME, _MUCH = 0.05, 0.1, 0.2  # shares of the largest wave, below which a size tells little more
_RESPONSE_MS, _RESPONSE_AFTER_V_MS = 0.7, 3.0  # where the largest wave is looked for
_FORERUNNER_MS, _ARTEFACT_MS = Span(0.45, 2.5), 0.4
_HARMLESS_FORERUNNER, _DEEPEST_SHADOW, _LOWEST_STEP = 0.25, 0.3, -0.3
_THIRD_SHARE_SPREAD = 0.06
_SHORTEST_GAP_MS, _SHORTEST_INTERVAL_MS = 0.9, 2.3
_FAIR_LIKENESS = 0.5
_LEAST_LOG_ODDS = -50  # lower ones would underflow, which is slow
_USUAL_SHAPE = shapes.normalised(curve_of(LOUD_HUMAN, shapes.WARPED))


class Triples:
    """Scores are traces × options for I × for III × for V. Each wave's last option is "not there"."""

    def __init__(
        self,
        candidates: Candidates,
        fields: Sequence[Fields],
        population: Population,
        taught: Taught,
        weights: Weights,
    ) -> None:
        self._taught, self._weights = taught, weights
        self.choices: dict[Wave, Ints] = {}
        self.times_ms: dict[Wave, Floats] = {}
        self.terms = Terms()
        prior_i, prior_v = latency_priors(fields, population)
        interval = Prior(*population.interval_ms)
        prior_iii = Prior(
            prior_v.centre_ms - (1 - THIRD_SHARE) * interval.centre_ms, prior_v.early_ms, prior_v.late_ms
        )
        appearance = _appearance_terms(candidates, prior_v)
        for wave, name, prior in (
            (Wave.I, "first", prior_i),
            (Wave.III, "third", prior_iii),
            (Wave.V, "fifth", prior_v),
        ):
            own = {term: values for term, values in appearance.items() if term.startswith(name)}
            self._shortlist(wave, name, own, prior.score(candidates.time_ms), candidates)
        self._add_intervals(interval)
        self._add_shapes(candidates)
        self.scores = self.terms.total(weights.human, weights, taught)

    def add(self, wave: Wave, scores: Floats) -> None:
        """What else bears on each option for a wave."""
        self.scores += _along(wave, scores)

    def marginal(self, wave: Wave) -> Floats:
        """The best total that each option for `wave` can be part of."""
        return np.asarray(self.scores.max(axis=_other_axes(wave)))

    def odds(self) -> dict[Wave, Floats]:
        joint = np.exp(
            np.maximum(self.scores - self.scores.max(axis=(1, 2, 3), keepdims=True), _LEAST_LOG_ODDS)
        )
        return {wave: joint.sum(axis=_other_axes(wave)) for wave in MAIN_WAVES}

    def best(self) -> dict[Wave, Ints]:
        options = np.unravel_index(
            self.scores.reshape(len(self.scores), -1).argmax(axis=1), self.scores.shape[1:]
        )
        return dict(zip(MAIN_WAVES, options, strict=True))

    def _shortlist(
        self, wave: Wave, name: str, appearance: dict[str, Floats], timing: Floats, candidates: Candidates
    ) -> None:
        rank = timing + sum(
            getattr(self._weights.human, term) * values for term, values in appearance.items()
        )
        if wave is not Wave.III and self._taught.any:  # what a lesson favours must get onto the list
            taught_rank = rank - timing + self._taught.timing(name, candidates.time_ms)
            rank = np.where(np.isnan(self._taught.prior(name).centre_ms), rank, np.maximum(rank, taught_rank))
        best = np.argsort(np.where(candidates.real, -rank, np.inf), axis=1, kind="stable")[
            :, : _SHORTLIST[wave]
        ]

        def options(values: Floats, missing: float = 0) -> Floats:
            return np.hstack([np.take_along_axis(values, best, axis=1), np.full((len(best), 1), missing)])

        self.choices[wave] = np.hstack([best, np.full((len(best), 1), -1)])
        self.times_ms[wave] = options(candidates.time_ms, np.nan)
        self.terms.own |= {term: _along(wave, options(values)) for term, values in appearance.items()}
        self.terms.own[f"{name}_missing"] = _along(wave, options(np.zeros(rank.shape), 1))
        self.terms.fixed.append(_along(wave, options(np.where(candidates.real, 0, IMPOSSIBLE))))
        if wave is Wave.III:
            return
        self.terms.own[f"{name}_timing"] = textbook = _along(wave, options(timing))
        if self._taught.any:
            time_ms = self.times_ms[wave]
            nearby = self._taught.likeness(
                f"around_{name}", shapes.around(candidates.smoothed_uv, time_ms, shapes.AROUND_MS)
            )
            self.terms.of_lessons += [
                ("textbook", getattr(self._weights.human, f"{name}_timing") * textbook),
                ("timing", _along(wave, self._taught.timing(name, time_ms))),
                # Likeness counts from a fair one, or any peak at all would be favoured over none.
                (
                    "around_marks",
                    _along(wave, np.where(np.isnan(time_ms), 0, nearby - _FAIR_LIKENESS * (nearby != 0))),
                ),
            ]

    def _add_intervals(self, interval: Prior) -> None:
        first, third, fifth = (_along(wave, self.times_ms[wave]) for wave in MAIN_WAVES)
        early_ms, late_ms, whole_ms = third - first, fifth - third, fifth - first
        too_short = (
            (early_ms < _SHORTEST_GAP_MS) | (late_ms < _SHORTEST_GAP_MS) | (whole_ms < _SHORTEST_INTERVAL_MS)
        )
        self.terms.fixed.append(np.where(too_short, IMPOSSIBLE, 0))
        self.terms.own["interval"] = textbook = or_zero(interval.score(whole_ms))
        halfway = Prior(THIRD_SHARE, _THIRD_SHARE_SPREAD, _THIRD_SHARE_SPREAD)
        self.terms.own["third_halfway"] = or_zero(
            halfway.score(early_ms / np.maximum(whole_ms, _SHORTEST_INTERVAL_MS))
        )
        after_first = or_zero(interval.score(early_ms / THIRD_SHARE)) * np.isnan(fifth)
        before_fifth = or_zero(interval.score(late_ms / (1 - THIRD_SHARE))) * np.isnan(first)
        self.terms.own["third_beside_one"] = after_first + before_fifth
        if self._taught.any:
            self.terms.of_lessons += [
                ("textbook", self._weights.human.interval * textbook),
                ("interval", self._taught.timing("interval", whole_ms)),
            ]

    def _add_shapes(self, candidates: Candidates) -> None:
        first, fifth = np.broadcast_arrays(*(_along(wave, self.times_ms[wave]) for wave in (Wave.I, Wave.V)))
        warped, both = shapes.warped(candidates.smoothed_uv, first, fifth), ~np.isnan(first + fifth)
        self.terms.own["usual_shape"] = (warped @ _USUAL_SHAPE - _FAIR_LIKENESS) * both
        if self._taught.any:
            likeness = self._taught.likeness("shape", warped)
            self.terms.of_lessons.append(("shape", (likeness - _FAIR_LIKENESS * (likeness != 0)) * both))


def _along(wave: Wave, values: Floats) -> Floats:
    """Traces × options, with those options put on the wave's own axis."""
    return np.expand_dims(values, _other_axes(wave))


def _other_axes(wave: Wave) -> tuple[int, ...]:
    return tuple(axis for axis, other in enumerate(MAIN_WAVES, 1) if other is not wave)


def _appearance_terms(candidates: Candidates, prior_v: Prior) -> dict[str, Floats]:
    """What each candidate looks like, whatever its latency and the trace's scale."""
    time_ms = candidates.time_ms
    in_response = (
        candidates.real & (time_ms > _RESPONSE_MS) & (time_ms < prior_v.centre_ms + _RESPONSE_AFTER_V_MS)
    )
    scale = (
        np.where(in_response, (candidates.climb + candidates.fall) / 2, 0).max(axis=1, keepdims=True) + 1e-12
    )

    ahead_ms = time_ms[:, :, None] - time_ms[:, None]  # of each candidate, every other one
    earlier = (ahead_ms > _FORERUNNER_MS.low) & (ahead_ms < _FORERUNNER_MS.high)
    counted_uv = np.minimum(candidates.drop, candidates.rise) * (candidates.real & (time_ms > _ARTEFACT_MS))
    forerunner = (earlier * counted_uv[:, None]).max(axis=2)

    return {
        "first_fall": log_size(candidates.fall, scale, _SMALL),
        "first_drop": log_size(candidates.drop, scale, _SOME),
        "first_rise": log_size(candidates.rise, scale, _SOME),
        "first_forerunner": np.clip(forerunner / scale, _HARMLESS_FORERUNNER, 1) - _HARMLESS_FORERUNNER,
        "first_shadow": np.minimum(candidates.shadow / scale, _DEEPEST_SHADOW),
        "third_fall": log_size(candidates.fall, scale, _SMALL),
        "third_climb": log_size(candidates.climb, scale, _SOME),
        "third_shoulder": candidates.shoulder.astype(float),
        "fifth_drop": log_size(candidates.drop, scale, _SMALL),
        "fifth_descent": log_size(candidates.descent, scale, _SMALL),
        "fifth_climb": log_size(candidates.climb, scale, _MUCH),
        "fifth_step": np.clip(candidates.step / scale, _LOWEST_STEP, 1),
        "fifth_shoulder": candidates.shoulder.astype(float),
    }
