"""What one row of a table of marks says about a wave and its trace."""

from dataclasses import dataclass

from msgspec.structs import replace

from abrviewer.analysis.fitting.modes import fitted_with
from abrviewer.io.protocols import RENAMED_SINCE_0_1
from abrviewer.io.readers.named_rows import NamedRow
from abrviewer.model.project import Project
from abrviewer.model.review import THRESHOLD_WORDS, Annotation, Frame, Mark, State, Threshold
from abrviewer.model.settings import Settings
from abrviewer.model.source import RESERVED
from abrviewer.model.waves import WAVES, Complex, Knot, Origin, Span, Status, Wave

_THRESHOLD_BY_WORD = dict(zip(THRESHOLD_WORDS, Threshold, strict=True))
_WAVES = {wave.name.lower(): wave for wave in WAVES} | {str(int(w)): w for w in WAVES[1:]} | {"ap": Wave.I}
_STATUSES = {status.name.lower(): status for status in Status} | {"open": Status.UNMARKED}
_ORIGINS = {origin.name.lower(): origin for origin in Origin}
_EDGE_ALLOWANCE_MS = 0.1  # a mark on the first or last sample may have been rounded outwards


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
    marked = _MarkedRow(row, shift_ms=0.0 if stated_ms is None else stated_ms - delay_ms)
    mark = marked.mark(recorded_ms=project.traces[position].span_ms.shifted(-delay_ms))
    if annotation.marks[wave] not in (Mark(), mark):
        raise row.fault(f"{wave.title} of {row.text('trace')} was marked differently in an earlier line")
    annotation = annotation.with_mark(wave, mark)
    mode = _mode(row, project.settings)
    group = fitted_with(project.settings, mode, wave)
    annotation = annotation.with_frame(group, marked.frame(annotation.frames[group], group))
    return replace(
        annotation,
        baseline_uv=row.number("baseline_uv") if marked.corrected("baseline") else annotation.baseline_uv,
        mode=mode,
        state=State.STARTED if marked.is_by_examiner and row.text("reviewed") == "0" else State.REVIEWED,
        # Any one of a trace's rows can give these two.
        threshold=_THRESHOLD_BY_WORD.get(row.word("threshold")) or annotation.threshold,
        note=row.text("note") or annotation.note,
    )


@dataclass(frozen=True)
class _MarkedRow:
    row: NamedRow
    shift_ms: float  # from the table's times to the project's

    @property
    def is_by_examiner(self) -> bool:
        return self.row.word("source") not in RESERVED

    def corrected(self, part: str) -> bool:
        """An export gives every bound and window, and names those that were set by hand."""
        return part in self.row.word("corrected").split()

    def mark(self, recorded_ms: Span) -> Mark:
        status, peak_ms, trough_ms = self._status_and_times(recorded_ms)
        bounds_ms = self._span_ms("bound_low_ms", "bound_high_ms") if self.corrected("bounds") else None
        baseline_uv = self.row.number("baseline_uv")
        knots = self._knot("knot_before", baseline_uv), self._knot("knot_after", baseline_uv)
        mark = Mark(bounds_ms=bounds_ms, knots=knots)
        if status is not Status.UNMARKED:
            mark = replace(
                mark,
                status=status,
                peak_ms=peak_ms,
                trough_ms=trough_ms,
                origin=self._origin("origin"),
                trough_origin=self._origin("trough_origin"),
                in_bulk=self.is_by_examiner and self.row.text("in_bulk") == "1",
            )
        # Another program's table may have a column of this name, but its marks were never our proposals.
        if status is Status.PRESENT and mark.origin <= Origin.ACCEPTED:
            probability = self.row.number("probability")
            if probability is not None and not 0 <= probability <= 1:
                raise self.row.fault(f"the probability {probability:g} does not lie between 0 and 1")
            mark = replace(mark, probability=probability)
        return mark

    def frame(self, frame: Frame, group: Complex) -> Frame:
        baseline_uv, floor_uv = self.row.number("baseline_uv"), self.row.number("floor_uv")
        if self.corrected("window"):
            window_ms = self._span_ms("window_start_ms", "window_end_ms")
            frame = replace(frame, window_ms=window_ms or frame.window_ms)
        has_floor = self.corrected("floor") and group is not Complex.WHOLE
        if has_floor and floor_uv is not None and baseline_uv is not None:
            frame = replace(frame, floor_uv=floor_uv + baseline_uv)
        return frame

    def _status_and_times(self, recorded_ms: Span) -> tuple[Status, float | None, float | None]:
        peak_ms, trough_ms = self._time_ms("peak_ms"), self._time_ms("trough_ms")
        status = _STATUSES.get(self.row.word("status") or ("unmarked" if peak_ms is None else "present"))
        if status is None:
            raise self.row.fault(f"“{self.row.text('status')[:40]}” is not present, absent or unscorable")
        if status is not Status.PRESENT:
            return status, None, None
        low, high = recorded_ms
        for time_ms in (peak_ms, trough_ms):
            if time_ms is not None and not low - _EDGE_ALLOWANCE_MS <= time_ms <= high + _EDGE_ALLOWANCE_MS:
                raise self.row.fault(f"{time_ms:g} ms lies outside the record ({low:.2f} to {high:.2f} ms)")
        return status, peak_ms, trough_ms

    def _origin(self, column: str) -> Origin:
        if not self.is_by_examiner:
            return Origin.IMPORTED
        return _ORIGINS.get(self.row.word(column), Origin.IMPORTED)

    def _time_ms(self, column: str) -> float | None:
        value = self.row.number(column)
        return None if value is None else round(value + self.shift_ms, 9)

    def _span_ms(self, low_column: str, high_column: str) -> Span | None:
        low, high = self._time_ms(low_column), self._time_ms(high_column)
        return None if low is None or high is None or low >= high else Span(low, high)

    def _knot(self, name: str, baseline_uv: float | None) -> Knot | None:
        time_ms, level_uv = self._time_ms(f"{name}_ms"), self.row.number(f"{name}_uv")
        if not self.corrected(name) or time_ms is None or level_uv is None or baseline_uv is None:
            return None
        return Knot(time_ms, level_uv + baseline_uv)
