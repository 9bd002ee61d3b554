"""A protocol's rule for the whole waveform, as an array per constant with a place for each wave."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from abrviewer.model.population import Population
from abrviewer.model.protocol import Placement, WaveRule, WholeRule
from abrviewer.model.waves import WAVES, Bools, Floats, Span, Wave


@dataclass(frozen=True)
class WaveConstants:
    """A wave that is not fitted borrows another's constants, which then have no effect."""

    fitted: Bools
    usual_ms: Floats
    bound_low_ms: Floats
    bound_high_ms: Floats
    latency_sd_ms: Floats
    usual_width_ms: Floats
    least_width_ms: Floats
    most_width_ms: Floats
    log_width_sd: Floats
    may_be_negative: Bools
    shares_valley: Bools
    bounds_follow_marks: bool
    window_ms: Span | None

    @classmethod
    def of(cls, rule: WholeRule, waves: Collection[Wave], population: Population) -> "WaveConstants":
        """A rule is written for adults or mice. A slower population's waves are later, and broader."""
        any_rule = next(iter(rule.waves.values()))
        rules: list[WaveRule] = [rule.waves.get(wave.name, any_rule) for wave in WAVES]
        usual_ms = np.array([each.usual_ms for each in rules])
        usual_width_ms, least_width_ms, most_width_ms = np.array([each.width_ms for each in rules]).T
        if population != population.reference:
            after_first_ms = usual_ms - population.reference.first_ms.centre
            usual_ms = population.first_ms.centre + population.pace * after_first_ms
            usual_width_ms = np.clip(population.pace * usual_width_ms, least_width_ms, most_width_ms)
        return cls(
            fitted=np.array([wave in waves for wave in WAVES]),
            usual_ms=usual_ms,
            bound_low_ms=np.array([each.bounds_ms.low for each in rules]),
            bound_high_ms=np.array([each.bounds_ms.high for each in rules]),
            latency_sd_ms=np.array([each.latency_sd_ms for each in rules]),
            usual_width_ms=usual_width_ms,
            least_width_ms=least_width_ms,
            most_width_ms=most_width_ms,
            log_width_sd=np.array([each.log_width_sd for each in rules]),
            may_be_negative=np.array([each.may_be_negative for each in rules]),
            shares_valley=np.array([each.shares_valley for each in rules]),
            bounds_follow_marks=rule.placement is Placement.MARKS,
            window_ms=rule.window_ms,
        )
