"""Which rules apply to a review: those of its own fit mode, and else those of the study's protocol."""

from collections.abc import Iterable

from abrviewer.model.protocol import ComplexRule, Protocol, WholeRule
from abrviewer.model.settings import Settings
from abrviewer.model.trace import Trace
from abrviewer.model.waves import COMPLEX_OF, COMPLEXES, Complex, Wave

_RECOVERY = "recovery"  # names both a protocol and the simulation that it is for


def offered_protocols(known: Iterable[Protocol], traces: Iterable[Trace], in_use: str) -> list[Protocol]:
    """By title. The protocol for simulated known answers is of no use on any other trace."""
    has_known_answers = any(trace.simulation.startswith(_RECOVERY) for trace in traces)
    offered = (each for each in known if each.name != _RECOVERY or has_known_answers or each.name == in_use)
    return sorted(offered, key=lambda each: each.title.casefold())


def complex_rule(settings: Settings, mode: str, group: Complex) -> ComplexRule | None:
    """A fit mode that says nothing of a complex's waves leaves them to the study's protocol."""
    chosen = settings.library.get(mode)
    if chosen and (chosen.rule(group) or chosen.whole):
        return chosen.rule(group)
    return settings.protocol.rule(group)


def fitted_with(settings: Settings, mode: str, wave: Wave) -> Complex:
    group = COMPLEX_OF.get(wave)
    return group if group is not None and complex_rule(settings, mode, group) else Complex.WHOLE


def whole_rule(settings: Settings, mode: str) -> tuple[WholeRule | None, list[Wave]]:
    """The rule for the whole waveform, and the waves that the complexes leave to it."""
    chosen = settings.library.get(mode)
    rule = (chosen and chosen.whole) or settings.protocol.whole
    apart = [group for group in COMPLEXES if complex_rule(settings, mode, group)]
    if rule is None or len(apart) == len(COMPLEXES):
        return None, []
    taken = {wave for group in apart for wave in group.waves}
    return rule, [wave for wave in Wave if wave.name in rule.waves and wave not in taken]
