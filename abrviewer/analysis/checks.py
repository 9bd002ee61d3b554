"""Reasons to look again that follow from the marks and the fit, whoever made them."""

from abrviewer.analysis.fitting.constraints import Problem
from abrviewer.analysis.fitting.fit import Solution
from abrviewer.analysis.waveform import Waveform
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Species
from abrviewer.model.review import SUCCESS_ICC, Annotation
from abrviewer.model.waves import Complex, Origin, Span, Status, Wave

# Wide enough for healthy adults at any level. They prompt a look and diagnose nothing.
_USUAL_INTERVALS_MS = {
    (Wave.I, Wave.III): Span(1.5, 3.0),
    (Wave.III, Wave.V): Span(1.3, 2.7),
    (Wave.I, Wave.V): Span(3.2, 5.1),
}


def mark_flags(waveform: Waveform, annotation: Annotation, species: Species) -> list[int]:
    marks = annotation.marks
    flags = [waveform.flags | (mark.doubts if mark.origin <= Origin.ACCEPTED else 0) for mark in marks]
    peaks: dict[int, float] = {}
    for wave, mark in enumerate(marks):
        if mark.status is Status.OPEN:
            flags[wave] |= int(Flag.DISPUTED)
        if mark.status is not Status.PRESENT or mark.peak_ms is None:
            continue
        if any(peak >= mark.peak_ms for peak in peaks.values()) or (
            mark.trough_ms is not None and mark.trough_ms <= mark.peak_ms
        ):
            flags[wave] |= int(Flag.OUT_OF_ORDER)
        peaks[wave] = mark.peak_ms
        if mark.origin is not Origin.PROPOSED or mark.trough_origin is not Origin.PROPOSED:
            flags[wave] |= _misplaced(waveform, Wave(wave), mark.peak_ms, mark.trough_ms)
    if species is Species.HUMAN:
        for (early, late), usual in _USUAL_INTERVALS_MS.items():
            if early in peaks and late in peaks and not usual.holds(peaks[late] - peaks[early]):
                flags[late if early is Wave.I else early] |= int(Flag.ODD_INTERVAL)
    return flags


def fit_flags(
    problem: Problem, solution: Solution, annotation: Annotation, group: Complex
) -> dict[Wave, int]:
    poor = solution.fit.icc is None or solution.fit.icc < SUCCESS_ICC
    flags, size = {}, len(problem.waves)
    for k, (wave, part) in enumerate(zip(problem.waves, solution.components, strict=True)):
        (_, least, most), (_, early, late) = problem.parameters[k], problem.parameters[size + k]
        mark, window = annotation.marks[wave], problem.window_ms
        flags[wave] = int(Flag.POOR_FIT) if poor else 0
        # Side waves rest against a bound all the time, and so does a lopsided wave whose bounds
        # hug its mark. It matters when the bound keeps a main wave away from where it is seen.
        held = part.latency_ms in (early, late) and (
            mark.peak_ms is None or mark.bounds_ms is not None or abs(mark.peak_ms - part.latency_ms) > 0.2
        )
        if part.amplitude_uv >= most or (wave is group.main and (held or part.amplitude_uv <= least)):
            flags[wave] |= int(Flag.AT_BOUND)
        if late < window.low or early > window.high or (mark.peak_ms and not window.holds(mark.peak_ms)):
            flags[wave] |= int(Flag.OUTSIDE_WINDOW)
    return flags


def _misplaced(waveform: Waveform, wave: Wave, peak_ms: float, trough_ms: float | None) -> int:
    """What a change of polarity or filter can do to marks that stay where they were put."""
    height = waveform.at(peak_ms)
    if height is None or (trough_ms is not None and waveform.at(trough_ms) is None):
        return int(Flag.OFF_RECORD)
    sides = (waveform.at(peak_ms - 0.25), waveform.at(peak_ms + 0.25))
    in_valley = wave in (Wave.I, Wave.III, Wave.V) and all(
        side is not None and side > height for side in sides
    )
    low = waveform.at(trough_ms)
    return int(Flag.OFF_PEAK) if in_valley or (wave and low is not None and low > height) else 0
