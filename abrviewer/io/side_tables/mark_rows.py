"""What one row of a table of marks says about a wave and its trace."""

from msgspec.structs import replace

from abrviewer.analysis.fitting.modes import fitted_with
from abrviewer.io.protocols import RENAMED_SINCE_0_1
from abrviewer.io.readers.named_rows import NamedRow
from abrviewer.model.project import Project
from abrviewer.model.review import THRESHOLD_WORDS, Annotation, Mark, State, Threshold
from abrviewer.model.settings import Settings
from abrviewer.model.source import RESERVED
from abrviewer.model.waves import WAVES, Complex, Knot, Origin, Span, Status, Wave

_THRESHOLD_BY_WORD = dict(zip(THRESHOLD_WORDS, Threshold, strict=True))
_WAVES = {wave.name.lower(): wave for wave in WAVES} | {str(int(w)): w for w in WAVES[1:]} | {"ap": Wave.I}
_STATUSES = {status.name.lower(): status for status in Status} | {"open": Status.UNMARKED}
_ORIGINS = {origin.name.lower(): origin for origin in Origin}


def _mode(row: NamedRow, settings: Settings) -> str:
    """Empty for the study's own protocol, and for one that the project does not know."""
    mode = row.text("fit_mode")
    names = {mode} if "fit_verdict" in row.cells else {mode, RENAMED_SINCE_0_1.get(mode, mode)}
    return mode if mode in settings.library and settings.protocol.name not in names else ""


def wave_of(row: NamedRow) -> Wave:
    wave = _WAVES.get(row.word("wave").removeprefix("wave").strip(" _"))
    if wave is None:
        raise row.fault(f"“{row.text('wave')[:40]}” is not SP or a wave from I to VI")
    return wave


def annotated_by_row(annotation: Annotation, row: NamedRow, project: Project, position: int) -> Annotation:
    wave = wave_of(row)
    # An export says what delay it had taken off. Its marks keep their place on the waveform.
    delay_ms, stated_ms = float(project.delays_ms[position]), row.number("delay_ms")
    shift_ms = 0.0 if stated_ms is None else stated_ms - delay_ms

    def time(column: str) -> float | None:
        value = row.number(column)
        return None if value is None else round(value + shift_ms, 9)

    def span(low: str, high: str) -> Span | None:
        ends = time(low), time(high)
        return None if ends[0] is None or ends[1] is None or ends[0] >= ends[1] else Span(ends[0], ends[1])

    peak, trough = time("peak_ms"), time("trough_ms")
    status = _STATUSES.get(row.word("status") or ("unmarked" if peak is None else "present"))
    if status is None:
        raise row.fault(f"“{row.text('status')[:40]}” is not present, absent or unscorable")
    if status is not Status.PRESENT:
        peak = trough = None
    recorded = project.traces[position].span_ms.shifted(-delay_ms)
    for time_ms in (peak, trough):
        if time_ms is not None and not recorded.low - 0.1 <= time_ms <= recorded.high + 0.1:
            raise row.fault(
                f"{time_ms:g} ms lies outside the record ({recorded.low:.2f} to {recorded.high:.2f} ms)"
            )
    own = row.word("source") not in RESERVED
    origins = [_ORIGINS.get(row.word(name) * own, Origin.IMPORTED) for name in ("origin", "trough_origin")]
    corrected = row.word("corrected").split()
    bounds = span("bound_low_ms", "bound_high_ms") if "bounds" in corrected else None
    baseline, floor = row.number("baseline_uv"), row.number("floor_uv")

    def knot(name: str) -> Knot | None:
        time_ms, level_uv = time(f"{name}_ms"), row.number(f"{name}_uv")
        if name not in corrected or time_ms is None or level_uv is None or baseline is None:
            return None
        return Knot(time_ms, level_uv + baseline)

    mark = Mark(bounds_ms=bounds, knots=(knot("knot_before"), knot("knot_after")))
    if status:
        mark = replace(
            mark, status=status, peak_ms=peak, trough_ms=trough, origin=origins[0], trough_origin=origins[1]
        )
    # Another program's table may have a column of this name, but its marks were never our proposals.
    if status is Status.PRESENT and mark.origin <= Origin.ACCEPTED:
        probability = row.number("probability")
        if probability is not None and not 0 <= probability <= 1:
            raise row.fault(f"the probability {probability:g} does not lie between 0 and 1")
        mark = replace(mark, probability=probability)
    if annotation.marks[wave] not in (Mark(), mark):
        raise row.fault(f"{wave.title} of {row.text('trace')} was marked differently in an earlier line")
    annotation = annotation.with_mark(wave, mark)
    mode, verdict = _mode(row, project.settings), row.word("threshold")
    group = fitted_with(project.settings, mode, wave)
    frame = annotation.frames[group]
    if "window" in corrected:
        frame = replace(frame, window_ms=span("window_start_ms", "window_end_ms") or frame.window_ms)
    if "floor" in corrected and floor is not None and baseline is not None and group is not Complex.WHOLE:
        frame = replace(frame, floor_uv=floor + baseline)
    annotation = annotation.with_frame(group, frame)
    return replace(
        annotation,
        baseline_uv=baseline if "baseline" in corrected else annotation.baseline_uv,
        mode=mode,
        state=State.STARTED if own and row.text("reviewed") == "0" else State.REVIEWED,
        threshold=_THRESHOLD_BY_WORD.get(verdict)
        or annotation.threshold,  # any one of a trace's rows can give it
        note=row.text("note") or annotation.note,
    )
