"""Turning the bounds of one review into a protocol."""

from msgspec.structs import replace

from abrviewer.analysis.fitting.constraints import rule_for
from abrviewer.model.errors import EditRefused
from abrviewer.model.protocol import ComplexRule, Parameter, Placement, Protocol
from abrviewer.model.review import Annotation, Result
from abrviewer.model.settings import Settings
from abrviewer.model.waves import COMPLEXES, Complex, Span


def frozen_protocol(name: str, settings: Settings, annotation: Annotation, result: Result) -> Protocol:
    """The study's protocol, with this review's windows and latency bounds as fixed times."""

    def rule(group: Complex) -> ComplexRule | None:
        used, window = rule_for(settings, annotation, group), result.fits[group].window_ms
        if used is None or window is None or result.readings[group.main].bounds_ms is None:
            return None
        waves = {}
        for wave in group.waves:
            if bounds := result.readings[wave].bounds_ms:
                latency = (round(value, 4) for value in (sum(bounds) / 2, *bounds))
                waves[wave.name] = replace(used.waves[wave.name], latency_ms=Parameter(*latency))
        return ComplexRule(Placement.FIXED, used.floor, waves, Span(*(round(edge, 4) for edge in window)))

    first, fifth = map(rule, COMPLEXES)
    if not (first or fifth):
        raise EditRefused("This trace has no fit, so there are no bounds to save.")
    return replace(
        settings.protocol,
        name=name,
        description="Bounds saved from a review",
        complex_i=first,
        complex_v=fifth,
    )
