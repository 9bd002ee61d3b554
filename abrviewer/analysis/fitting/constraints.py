"""From a complex's rule and an examiner's marks to the problem that the solver is given."""

import math

from msgspec import Struct

from abrviewer.analysis.fitting.gaussians import PER_WAVE
from abrviewer.analysis.fitting.modes import complex_rule
from abrviewer.analysis.signal.waveform import Waveform, baseline_span
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import ComplexRule, ComponentRule, Floor, Parameter, Placement
from abrviewer.model.review import Annotation, Mark
from abrviewer.model.settings import Settings
from abrviewer.model.waves import Complex, Span, Status, Wave

CUT_MS = 0.1  # a window that the record cuts by less is whole enough
LEAST_WIDTH_MS = 0.01  # what a published lower bound of 0 stands for
_NOWHERE = Span(math.nan, math.nan)
_SPARE_SAMPLES = 2  # beyond one for each parameter of the Gaussians
_FLOOR_FREEDOM = 0.15  # of the window's range: how far a fitted floor may lie from the lowest sample
_TROUGH_WITHIN_MS = 1.2  # of the main wave's top, for Kamerer 2020's floor

# For a window that follows the marks, which no paper lays down
_LEAD_IN_MS = Span(0.2, 0.5)  # before the SP: back to the stimulus, within these limits
_PAST_CREST_MS, _NEAREST_TROUGH_MS = 0.15, 0.2  # from a peak
_REACH_OF_I_MS, _REACH_OF_V_MS = 0.9, Span(1.3, 2.2)  # how far from a peak its valleys can lie
_SLOW_V_AFTER_MS, _REACH_PER_MS = 6, 0.4  # a later wave V is a broader one


class Problem(Struct, frozen=True, gc=False):
    """The start and the bounds of each wave's Gaussian, and of the floor."""

    waves: tuple[Wave, ...]
    window_ms: Span
    amplitudes_uv: tuple[Parameter, ...]
    latencies_ms: tuple[Parameter, ...]
    widths_ms: tuple[Parameter, ...]
    floor_uv: Parameter
    floor_from_ms: Span = _NOWHERE

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """In the order of `gaussians.Columns`."""
        return (*self.amplitudes_uv, *self.latencies_ms, *self.widths_ms, self.floor_uv)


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
            parts.append((part, Parameter(min(max(start, low), high), low, high)))
    if not bounds:
        return Setup(flags=flags)

    wanted = annotation.frames[group].window_ms or _window(waveform, annotation, group, rule, list(bounds))
    record = waveform.span_ms
    window = Span(record.clip(wanted.low), record.clip(wanted.high))
    inside = waveform.within(window)
    count = inside.stop - inside.start - (0 if waveform.missing is None else waveform.missing[inside].sum())
    if count < PER_WAVE * len(bounds) + _SPARE_SAMPLES:
        return Setup(bounds, window, None, flags | dict.fromkeys(bounds, int(Flag.NO_WINDOW)))
    if (wanted.high - wanted.low) - (window.high - window.low) > max(2 * waveform.step_ms, CUT_MS):
        flags[group.main] = int(Flag.CUT_WINDOW)
    floor, floor_from = _floor(
        waveform, annotation, group, rule, window, bounds.get(group.main, window), settings
    )
    problem = Problem(
        waves=tuple(bounds),
        window_ms=window,
        amplitudes_uv=tuple(part.amplitude_uv for part, _ in parts),
        latencies_ms=tuple(latency for _, latency in parts),
        widths_ms=tuple(_width(part) for part, _ in parts),
        floor_uv=floor,
        floor_from_ms=floor_from,
    )
    return Setup(bounds, window, problem, flags)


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
        start = max(peaks[first] - _LEAD_IN_MS.high, min(peaks[first] - _LEAD_IN_MS.low, 0))
    else:  # from the valley before the complex
        earlier = [peak for wave, peak in peaks.items() if wave < first and peak < peaks[first]]
        reach = _reach_ms(peaks[first], group)
        start = _lowest_ms(
            waveform, Span(max([peaks[first] - reach, *earlier]), peaks[first] - _PAST_CREST_MS)
        )
    trough = annotation.marks[last].trough_ms
    if trough is None or trough <= peaks[last]:
        trough = _lowest_ms(
            waveform, Span(peaks[last] + _NEAREST_TROUGH_MS, peaks[last] + _reach_ms(peaks[last], group))
        )
    if (
        group is Complex.I
        and annotation.baseline_uv is not None
        and annotation.frames[group].floor_uv is None
    ):
        # Components cannot reach below their floor, so stop where the wave has come back down to it.
        fall = waveform.within(Span(peaks[last] + _PAST_CREST_MS, trough))
        below = waveform.samples_uv[fall] <= annotation.baseline_uv
        if below.any():
            trough = float(waveform.time_ms[fall][below.argmax()])
    return Span(round(start, 9), round(trough, 9))


def _reach_ms(peak_ms: float, group: Complex) -> float:
    if group is Complex.I:
        return _REACH_OF_I_MS
    return _REACH_OF_V_MS.clip(_REACH_OF_V_MS.low + _REACH_PER_MS * (peak_ms - _SLOW_V_AFTER_MS))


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
) -> tuple[Parameter, Span]:
    """The floor as a parameter, and the stretch of record that it was read from."""
    level = annotation.frames[group].floor_uv
    if level is None and (group is Complex.I or rule.floor is Floor.BASELINE):
        level = annotation.baseline_uv
    if level is not None:
        return _held(level), _NOWHERE
    if rule.floor is Floor.BASELINE:
        return _held(waveform.baseline_uv), baseline_span(waveform.start_ms, settings.protocol.baseline)
    if rule.floor is Floor.FITTED:
        inside = waveform.samples_uv[waveform.within(window)]
        lowest, highest = float(inside.min()), float(inside.max())
        margin = _FLOOR_FREEDOM * (highest - lowest)
        return Parameter(lowest, lowest - margin, lowest + margin), _NOWHERE
    time_ms = (
        window.low
        if rule.floor is Floor.WINDOW_START
        else _trough_ms(waveform, annotation.marks[group.main], main_ms)
    )
    level = waveform.at(time_ms)
    level = float(waveform.samples_uv[waveform.index(time_ms)]) if level is None else level
    return _held(level), Span(time_ms, time_ms)


def _held(level_uv: float) -> Parameter:
    return Parameter(start=level_uv, low=level_uv, high=level_uv)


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
    return _lowest_ms(waveform, Span(top_ms, top_ms + _TROUGH_WITHIN_MS))
