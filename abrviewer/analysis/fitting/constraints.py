"""From a complex's rule and an examiner's marks to the problem that the solver is given."""

import math

from msgspec import Struct

from abrviewer.analysis.fitting.modes import complex_rule
from abrviewer.analysis.signal.waveform import Waveform, baseline_span
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import ComplexRule, ComponentRule, Floor, Parameter, Placement
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.settings import Settings
from abrviewer.model.waves import Complex, Span, Status, Wave

LEAST_WIDTH_MS = 0.01  # what a published lower bound of 0 stands for
_NOWHERE = Span(math.nan, math.nan)


class Problem(Struct, frozen=True, gc=False):
    """`parameters` are the amplitudes, the latencies, the widths and the floor, as the solver has them."""

    waves: tuple[Wave, ...]
    window_ms: Span
    parameters: tuple[tuple[float, float, float], ...]
    floor_from_ms: Span = _NOWHERE


class Setup(Struct, frozen=True, gc=False):
    bounds_ms: dict[Wave, Span] = {}
    window_ms: Span | None = None
    problem: Problem | None = None
    flags: dict[Wave, int] = {}


def constrain(waveform: Waveform, annotation: Annotation, group: Complex, settings: Settings) -> Setup:
    rule = complex_rule(settings, annotation.mode, group)
    if rule is None or not waveform.usable or waveform.trace.hump:
        return Setup()
    if any(annotation.marks[wave].status is Status.OPEN for wave in group.waves):
        return Setup(flags=dict.fromkeys(group.waves, int(Flag.DISPUTED)))  # the rest would absorb that wave
    flags: dict[Wave, int] = {}
    bounds, parts = {}, []
    for wave in group.waves:
        part, origin_ms = rule.waves.get(wave.name), _origin_ms(annotation, wave, rule)
        if part is None or origin_ms is None:
            continue
        start, low, high = (value + origin_ms for value in part.latency_ms)
        if rule.earliest_ms is not None:
            low = max(low, rule.earliest_ms)
        low, high = annotation.marks[wave].bounds_ms or (round(low, 9), round(high, 9))
        if high <= low:
            flags[wave] = int(Flag.NO_ROOM)
        else:
            bounds[wave] = Span(low, high)
            parts.append((part, (min(max(start, low), high), low, high)))
    if not bounds:
        return Setup(flags=flags)

    wanted = annotation.frames[group].window_ms or _window(waveform, annotation, group, rule, list(bounds))
    record = waveform.span_ms
    window = Span(record.clip(wanted.low), record.clip(wanted.high))
    inside = waveform.within(window)
    count = inside.stop - inside.start - (0 if waveform.missing is None else waveform.missing[inside].sum())
    if count < 3 * len(bounds) + 2:
        return Setup(bounds, window, None, flags | dict.fromkeys(bounds, int(Flag.NO_WINDOW)))
    if (wanted.high - wanted.low) - (window.high - window.low) > max(2 * waveform.step_ms, 0.1):
        flags[group.main] = int(Flag.CUT_WINDOW)
    floor, floor_from = _floor(
        waveform, annotation, group, rule, window, bounds.get(group.main, window), settings
    )
    parameters = (
        *(part.amplitude_uv for part, _ in parts),
        *(latency for _, latency in parts),
        *(_width(part) for part, _ in parts),
        floor,
    )
    return Setup(bounds, window, Problem(tuple(bounds), window, parameters, floor_from), flags)


def _origin_ms(annotation: Annotation, wave: Wave, rule: ComplexRule) -> float | None:
    """What a wave's latencies are counted from, or None if it has no component."""
    if annotation.marks[wave].status > Status.PRESENT:
        return None
    if rule.placement is Placement.FIXED:
        return 0.0
    mark = annotation.marks[Wave.I if rule.placement is Placement.AP else wave]
    # In the consensus, a wave that nobody was asked to mark still has a time, which places its component.
    return mark.peak_ms if mark.status <= Status.PRESENT else None


def _width(part: ComponentRule) -> Parameter:
    width = part.width_ms
    return width if width.low >= LEAST_WIDTH_MS else width._replace(low=LEAST_WIDTH_MS)


def _window(
    waveform: Waveform, annotation: Annotation, group: Complex, rule: ComplexRule, waves: list[Wave]
) -> Span:
    if rule.window_ms and rule.placement is not Placement.MARKS:
        return rule.window_ms.shifted(_origin_ms(annotation, waves[0], rule) or 0.0)
    peaks = {wave: peak for wave in Wave if (peak := annotation.marks[wave].peak_ms) is not None}
    first, last = min(waves, key=peaks.__getitem__), max(waves, key=peaks.__getitem__)
    if first is Wave.SP:
        start = max(peaks[first] - 0.5, min(peaks[first] - 0.2, 0))
    else:  # from the valley before the complex
        earlier = [peak for wave, peak in peaks.items() if wave < first and peak < peaks[first]]
        reach = _reach_ms(peaks[first], group)
        start = _lowest_ms(waveform, Span(max([peaks[first] - reach, *earlier]), peaks[first] - 0.15))
    trough = annotation.marks[last].trough_ms
    if trough is None or trough <= peaks[last]:
        trough = _lowest_ms(waveform, Span(peaks[last] + 0.2, peaks[last] + _reach_ms(peaks[last], group)))
    if (
        group is Complex.I
        and annotation.baseline_uv is not None
        and annotation.frames[group].floor_uv is None
    ):
        # Components cannot reach below their floor, so stop where the wave has come back down to it.
        fall = waveform.within(Span(peaks[last] + 0.15, trough))
        below = waveform.samples_uv[fall] <= annotation.baseline_uv
        if below.any():
            trough = float(waveform.time_ms[fall][below.argmax()])
    return Span(round(start, 9), round(trough, 9))


def _reach_ms(peak_ms: float, group: Complex) -> float:
    return 0.9 if group is Complex.I else min(max(1.3 + 0.4 * (peak_ms - 6), 1.3), 2.2)


def _lowest_ms(waveform: Waveform, span: Span) -> float:
    part = waveform.within(span)
    if part.stop == part.start:
        return span.low
    return float(waveform.time_ms[part.start + waveform.samples_uv[part].argmin()])


def _floor(
    waveform: Waveform,
    annotation: Annotation,
    group: Complex,
    rule: ComplexRule,
    window: Span,
    main_ms: Span,
    settings: Settings,
) -> tuple[tuple[float, float, float], Span]:
    """The floor as a parameter, and the stretch of record that it was read from."""
    level = annotation.frames[group].floor_uv
    if level is None and (group is Complex.I or rule.floor is Floor.BASELINE):
        level = annotation.baseline_uv
    if level is not None:
        return (level, level, level), _NOWHERE
    if rule.floor is Floor.BASELINE:
        return (waveform.baseline_uv,) * 3, baseline_span(waveform.start_ms, settings.protocol.baseline)
    if rule.floor is Floor.FITTED:
        inside = waveform.samples_uv[waveform.within(window)]
        lowest, highest = float(inside.min()), float(inside.max())
        margin = 0.15 * (highest - lowest)
        return (lowest, lowest - margin, lowest + margin), _NOWHERE
    time_ms = (
        window.low
        if rule.floor is Floor.WINDOW_START
        else _trough_ms(waveform, annotation.marks[group.main], main_ms)
    )
    level = waveform.at(time_ms)
    level = float(waveform.samples_uv[waveform.index(time_ms)]) if level is None else level
    return (level, level, level), Span(time_ms, time_ms)


def _trough_ms(waveform: Waveform, mark: Mark, bounds_ms: Span) -> float:
    """The trough marked after the main wave; or, if that lies out of bounds, after the top within them."""
    if mark.trough_ms is not None and mark.peak_ms is not None and bounds_ms.holds(mark.peak_ms):
        return mark.trough_ms
    inside = waveform.within(bounds_ms)
    top_ms = (
        float(waveform.time_ms[inside][waveform.samples_uv[inside].argmax()])
        if inside.stop > inside.start
        else bounds_ms.high
    )
    return _lowest_ms(waveform, Span(top_ms, top_ms + 1.2))
