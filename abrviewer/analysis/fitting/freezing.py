"""Turning the bounds of one review into a protocol."""

from msgspec.structs import replace

from abrviewer.analysis.fitting.modes import complex_rule, whole_rule
from abrviewer.model.errors import EditRefused
from abrviewer.model.protocol import ComplexRule, Parameter, Placement, Protocol, WholeRule
from abrviewer.model.review import Annotation, Result
from abrviewer.model.settings import Settings
from abrviewer.model.waves import COMPLEXES, Complex, Span

_DECIMALS = 4


def frozen_protocol(name: str, settings: Settings, annotation: Annotation, result: Result) -> Protocol:
    """The study's protocol, with this review's windows and latency bounds as fixed times."""
    first, fifth = (_frozen_complex(settings, annotation, result, group) for group in COMPLEXES)
    whole = _frozen_whole(settings, annotation, result)
    if not (first or fifth or whole):
        raise EditRefused("This trace has no fit, so there are no bounds to save.")
    return replace(
        settings.protocol,
        name=name,
        description="Bounds saved from a review",
        complex_i=first,
        complex_v=fifth,
        whole=whole,
    )


def _frozen_complex(
    settings: Settings, annotation: Annotation, result: Result, group: Complex
) -> ComplexRule | None:
    used, window = complex_rule(settings, annotation.mode, group), result.fits[group].window_ms
    if used is None or window is None or result.readings[group.main].bounds_ms is None:
        return None
    waves = {}
    for wave in group.waves:
        if bounds := result.readings[wave].bounds_ms:
            latency = Parameter(round(sum(bounds) / 2, _DECIMALS), *_rounded(bounds))
            waves[wave.name] = replace(used.waves[wave.name], latency_ms=latency)
    return ComplexRule(Placement.FIXED, used.floor, waves, _rounded(window))


def _frozen_whole(settings: Settings, annotation: Annotation, result: Result) -> WholeRule | None:
    (used, waves), window = whole_rule(settings, annotation.mode), result.fits[Complex.WHOLE].window_ms
    if used is None or window is None:
        return None
    rules = {
        wave.name: replace(used.waves[wave.name], bounds_ms=_rounded(bounds))
        for wave in waves
        if (bounds := result.readings[wave].bounds_ms)
    }
    return replace(used, waves=rules, placement=Placement.FIXED, window_ms=_rounded(window))


def _rounded(span: Span) -> Span:
    return Span(round(span.low, _DECIMALS), round(span.high, _DECIMALS))
