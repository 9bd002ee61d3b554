"""What an examiner can do to a review. Each function returns the review as it would then be."""

import math
from collections.abc import Collection

from msgspec.structs import replace

from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.fitting.modes import complex_rule, whole_rule
from abrviewer.model.errors import EditRefused
from abrviewer.model.protocol import ComplexRule, Placement, Species
from abrviewer.model.review import Annotation, Frame, Mark, State
from abrviewer.model.settings import Settings
from abrviewer.model.waves import COMPLEX_OF, WAVES, Complex, Knot, Origin, Side, Span, Status, Wave

LEAST_BOUNDS_MS = 0.02
LEAST_WINDOW_MS = 0.3
_SAME_WAVE_MS = 0.25  # a mark that moves less than this is still on the same bump
_COMPANIONS = {Wave.I: (Wave.SP, Wave.II), Wave.III: (Wave.II, Wave.IV), Wave.V: (Wave.IV, Wave.VI)}


def accept(annotation: Annotation, waves: Collection[Wave]) -> Annotation:
    """Confirm the proposals for the waves that the study marks, and finish with the trace."""

    def accepted(origin: Origin) -> Origin:
        return Origin.ACCEPTED if origin is Origin.PROPOSED else origin

    marks = tuple(
        replace(mark, origin=accepted(mark.origin), trough_origin=accepted(mark.trough_origin))
        if wave in waves and mark.status is not Status.UNMARKED
        else mark
        for wave, mark in zip(WAVES, annotation.marks, strict=True)
    )
    return replace(annotation, marks=marks, state=State.REVIEWED)


def accept_in_bulk(annotation: Annotation, waves: Collection[Wave]) -> Annotation:
    """Marks that the examiner had already placed or accepted were not left to a glance."""
    accepted = accept(annotation, waves)
    marks = tuple(
        replace(after, in_bulk=True) if after.origin is not before.origin else after
        for before, after in zip(annotation.marks, accepted.marks, strict=True)
    )
    return replace(accepted, marks=marks)


def accept_singly(annotation: Annotation, waves: Collection[Wave]) -> Annotation:
    """The trace has had a look of its own, so nothing on it rests on a glance any longer."""
    accepted = accept(annotation, waves)
    return replace(accepted, marks=tuple(replace(mark, in_bulk=False) for mark in accepted.marks))


def strike_in_bulk(annotation: Annotation, waves: Collection[Wave]) -> Annotation:
    """Call waves absent, except those that the examiner has already called so."""
    for wave in waves:
        mark = annotation.marks[wave]
        if mark.status is not Status.ABSENT or mark.origin is Origin.PROPOSED:
            struck = strike(annotation, wave, Status.ABSENT).marks[wave]
            annotation = annotation.with_mark(wave, replace(struck, in_bulk=True))
    return annotation


def strike(annotation: Annotation, wave: Wave, status: Status) -> Annotation:
    """Call a wave absent or unscorable."""
    return annotation.with_mark(wave, Mark(status, origin=Origin.PLACED, trough_origin=Origin.PLACED))


def place_trough(annotation: Annotation, wave: Wave, time_ms: float | None) -> Annotation:
    mark = annotation.marks[wave]
    if mark.status is not Status.PRESENT or mark.peak_ms is None:
        raise EditRefused(f"Mark the peak of {wave.title} before its trough.")
    if time_ms is not None and time_ms <= mark.peak_ms:
        raise EditRefused("A trough must follow its peak.")
    return annotation.with_mark(wave, replace(mark, trough_ms=time_ms, trough_origin=Origin.PLACED))


def place_peak(
    annotation: Annotation,
    wave: Wave,
    time_ms: float,
    landmarks: Landmarks,
    settings: Settings,
    origin: Origin = Origin.PLACED,
) -> Annotation:
    """Put a peak mark somewhere. Its bounds go with it, and unconfirmed marks around it make way."""
    before = annotation.marks[wave]
    moved_ms = math.inf if before.peak_ms is None else time_ms - before.peak_ms
    mark = replace(
        before,
        status=Status.PRESENT,
        peak_ms=time_ms,
        origin=origin,
        doubts=0,
        probability=None,
        in_bulk=False,
    )
    if abs(moved_ms) > _SAME_WAVE_MS:  # the valleys beside another bump are other valleys
        mark = replace(mark, knots=(None, None))
    annotation = _carry_bounds(annotation.with_mark(wave, mark), wave, moved_ms, settings)
    annotation = _without_overtaken(annotation, wave, time_ms)
    far, shifted = abs(moved_ms) > _SAME_WAVE_MS, [wave]
    if far and settings.protocol.species is Species.HUMAN:
        for other in _COMPANIONS.get(wave, ()):
            theirs = annotation.marks[other]
            if theirs.origin is not Origin.PROPOSED or theirs.status is Status.UNMARKED:
                continue
            peak_ms = landmarks.beside(other, _peaks(annotation))
            if peak_ms is None:
                annotation = annotation.with_mark(other, Mark(Status.ABSENT))
            else:
                annotation = annotation.with_mark(other, Mark(Status.PRESENT, peak_ms))
                shifted.append(other)
    for each in shifted:
        annotation = _follow_trough(annotation, each, far, landmarks, settings)
    return annotation


def _without_overtaken(annotation: Annotation, wave: Wave, time_ms: float) -> Annotation:
    """A proposal that would now lie on this wave's bump, or on the wrong side of it, becomes absent."""
    for other in WAVES:
        theirs = annotation.marks[other]
        if other is wave or theirs.origin is not Origin.PROPOSED or theirs.peak_ms is None:
            continue
        gap_ms = theirs.peak_ms - time_ms if other > wave else time_ms - theirs.peak_ms
        if gap_ms < _SAME_WAVE_MS / 2:
            annotation = annotation.with_mark(other, Mark(Status.ABSENT))
    return annotation


def set_bounds(annotation: Annotation, wave: Wave, bounds_ms: Span, record_ms: Span) -> Annotation:
    if bounds_ms.high - bounds_ms.low < LEAST_BOUNDS_MS - 1e-9:
        raise EditRefused(
            f"The earlier bound of {wave.title} must lie at least {LEAST_BOUNDS_MS} ms before the later."
        )
    if bounds_ms.high < record_ms.low or bounds_ms.low > record_ms.high:
        raise EditRefused(f"The record runs from {record_ms.low:.2f} to {record_ms.high:.2f} ms.")
    return annotation.with_mark(wave, replace(annotation.marks[wave], bounds_ms=_rounded(bounds_ms)))


def set_window(annotation: Annotation, group: Complex, window_ms: Span, record_ms: Span) -> Annotation:
    window = Span(record_ms.clip(window_ms.low), record_ms.clip(window_ms.high))
    if window.high - window.low < LEAST_WINDOW_MS - 1e-9:
        raise EditRefused(f"A window must cover at least {LEAST_WINDOW_MS} ms of the record.")
    return annotation.with_frame(group, replace(annotation.frames[group], window_ms=_rounded(window)))


def set_floor(annotation: Annotation, group: Complex, floor_uv: float) -> Annotation:
    return annotation.with_frame(group, replace(annotation.frames[group], floor_uv=floor_uv))


def set_knot(annotation: Annotation, wave: Wave, side: Side, knot: Knot) -> Annotation:
    """Hold the floor at a point before or after a wave. It cannot pass a neighbouring peak."""
    mark = annotation.marks[wave]
    if mark.status is not Status.PRESENT or mark.peak_ms is None:
        raise EditRefused(f"Mark the peak of {wave.title} before moving the floor beside it.")
    peaks_ms = _peaks(annotation).values()
    if side is Side.BEFORE:
        room = Span(max((peak for peak in peaks_ms if peak < mark.peak_ms), default=-math.inf), mark.peak_ms)
    else:
        room = Span(mark.peak_ms, min((peak for peak in peaks_ms if peak > mark.peak_ms), default=math.inf))
    held = Knot(round(room.clip(knot.time_ms), 9), knot.level_uv)
    knots = (held, mark.knots[Side.AFTER]) if side is Side.BEFORE else (mark.knots[Side.BEFORE], held)
    return annotation.with_mark(wave, replace(mark, knots=knots))


def set_mode(annotation: Annotation, mode: str) -> Annotation:
    """Fit under another protocol's bounds, or the same, with no corrections to them. The marks stay."""
    marks = tuple(replace(mark, bounds_ms=None, knots=(None, None)) for mark in annotation.marks)
    return replace(annotation, marks=marks, frames=(Frame(),) * len(Complex), mode=mode)


def copy_bounds(annotation: Annotation, model: Annotation) -> Annotation:
    """Take the fit mode and the corrected bounds and windows of another trace. Levels in µV are its own."""
    marks = tuple(
        replace(mine, bounds_ms=theirs.bounds_ms)
        for mine, theirs in zip(annotation.marks, model.marks, strict=True)
    )
    frames = tuple(
        replace(mine, window_ms=theirs.window_ms)
        for mine, theirs in zip(annotation.frames, model.frames, strict=True)
    )
    return replace(annotation, marks=marks, frames=frames, mode=model.mode)


def _peaks(annotation: Annotation) -> dict[Wave, float]:
    return {wave: peak for wave in WAVES if (peak := annotation.marks[wave].peak_ms) is not None}


def _rounded(span: Span) -> Span:
    return Span(round(span.low, 9), round(span.high, 9))


def _carry_bounds(annotation: Annotation, wave: Wave, moved_ms: float, settings: Settings) -> Annotation:
    if not moved_ms:
        return annotation
    group = COMPLEX_OF.get(wave)
    rule = None if group is None else complex_rule(settings, annotation.mode, group)
    if group is not None and rule and rule.placement is Placement.AP:
        if wave is Wave.I:  # Hancock's rule gives everything from this mark
            for each in group.waves:
                annotation = annotation.with_mark(each, replace(annotation.marks[each], bounds_ms=None))
            annotation = annotation.with_frame(group, replace(annotation.frames[group], window_ms=None))
        return annotation
    mark = annotation.marks[wave]
    bounds = mark.bounds_ms or _fixed_bounds(wave, rule, settings, annotation.mode)
    if bounds is None or mark.peak_ms is None:
        return annotation
    if math.isinf(moved_ms) or not bounds.shifted(moved_ms).holds(mark.peak_ms):
        moved_ms = 0 if bounds.holds(mark.peak_ms) else mark.peak_ms - (bounds.low + bounds.high) / 2
    return (
        annotation.with_mark(wave, replace(mark, bounds_ms=_rounded(bounds.shifted(moved_ms))))
        if moved_ms
        else annotation
    )


def _fixed_bounds(wave: Wave, rule: ComplexRule | None, settings: Settings, mode: str) -> Span | None:
    """A wave's bounds under a fit mode that counts them from the stimulus."""
    if rule and rule.placement is Placement.FIXED and wave.name in rule.waves:
        _, low, high = rule.waves[wave.name].latency_ms
        return Span(max(low, -math.inf if rule.earliest_ms is None else rule.earliest_ms), high)
    whole, waves = whole_rule(settings, mode)
    if whole and whole.placement is Placement.FIXED and wave in waves:
        return whole.waves[wave.name].bounds_ms
    return None


def _follow_trough(
    annotation: Annotation, wave: Wave, far: bool, landmarks: Landmarks, settings: Settings
) -> Annotation:
    """A trough stays unless its peak has left it behind. One placed by hand stays unless overtaken."""
    mark = annotation.marks[wave]
    if mark.peak_ms is None:
        return annotation
    overtaken = mark.trough_ms is not None and mark.trough_ms <= mark.peak_ms
    placed = mark.trough_origin >= Origin.PLACED and mark.trough_ms is not None
    if not overtaken and (placed or not far):
        return annotation
    later = [peak for peak in _peaks(annotation).values() if peak > mark.peak_ms]
    found = (
        None
        if settings.options.withhold_proposals
        else landmarks.trough_after(wave, mark.peak_ms, min(later, default=math.inf))
    )
    return annotation.with_mark(wave, replace(mark, trough_ms=found, trough_origin=Origin.PROPOSED))
