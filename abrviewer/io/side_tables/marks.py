"""Marks from a table, such as our own `waves` export, taken in as an examiner's."""

from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from abrviewer.analysis.fitting.modes import fitted_with
from abrviewer.io.cells.named_rows import NamedRow, read_records
from abrviewer.io.protocols import RENAMED_SINCE_0_1
from abrviewer.io.side_tables.amplitude_check import amplitude_mismatches
from abrviewer.io.side_tables.matching import TraceFinder
from abrviewer.model.errors import FileError, Question
from abrviewer.model.project import Project
from abrviewer.model.review import THRESHOLD_WORDS, Annotation, Mark, State, Threshold
from abrviewer.model.settings import Settings
from abrviewer.model.source import RESERVED
from abrviewer.model.waves import WAVES, Complex, Knot, Origin, Span, Status, Wave

_VERDICTS = dict(zip(THRESHOLD_WORDS, Threshold, strict=True))
_WAVES = {wave.name.lower(): wave for wave in WAVES} | {str(int(w)): w for w in WAVES[1:]} | {"ap": Wave.I}
_STATUSES = {status.name.lower(): status for status in Status} | {"open": Status.UNMARKED}
_ORIGINS = {origin.name.lower(): origin for origin in Origin}
_SHOWN = 30


@dataclass
class MarksReport:
    examiner: str
    traces: int = 0
    kept: int = 0
    unmatched: list[str] = field(default_factory=list)
    mismatched: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [f"Imported marks on {self.traces} traces for {self.examiner}."]
        if self.kept:
            lines.append(
                f"{self.kept} marks that {self.examiner} made in this project differ, and were kept."
            )
        if self.unmatched:
            lines += [f"{len(self.unmatched)} names match no trace:", *_first_few(self.unmatched)]
        if self.mismatched:
            lines.append(
                f"{len(self.mismatched)} amplitudes in the table do not match the trace. The marks may have "
                "been made on another recording, or with another filter, delay or unit:"
            )
            lines += _first_few(self.mismatched)
        return "\n".join([*lines, *self.file_notes])


def _first_few(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _SHOWN else [*lines[:_SHOWN], f"and {len(lines) - _SHOWN} more"]


def import_marks(
    project: Project,
    path: Path,
    examiner: str,
    source: str | None = None,
    encoding: str | None = None,
    *,
    file: str | None = None,
    visit: str | None = None,
) -> MarksReport:
    """`source` picks the rows of a table that holds several people's marks. A fault changes nothing.

    `file` and `visit` say which recordings were marked, where several have the same name.
    """
    examiner = project.spelled(examiner)
    records = _of_source(
        list(read_records(path, ("trace", "wave"), encoding)), path, source or examiner, source
    )
    if not any("status" in record.cells or "peak_ms" in record.cells for record in records):
        raise FileError(path, "expected a column status or peak_ms")
    finder, marked_rows = TraceFinder(project, file, visit), []
    found: dict[int, Annotation] = {}
    unmatched: dict[str, list[int]] = {}
    for record in records:
        name = record.text("trace")
        at = finder.position(record)
        if at is None:
            unmatched.setdefault(name, []).append(record.row.line)
        else:
            found[at] = _with_row(found.get(at, Annotation(state=State.REVIEWED)), record, project, at)
            marked_rows.append((record, at, found[at].marks[_wave_of(record)]))
    if not found:
        raise FileError(path, f"no row names a trace of the project; the first is “{next(iter(unmatched))}”")
    mismatched = amplitude_mismatches(project, marked_rows)
    report = add_marks(project, examiner, found)
    report.mismatched = mismatched
    report.file_notes = records[0].file_notes()
    report.unmatched = [
        f"{name} (line {', '.join(map(str, lines[:8]))})" for name, lines in unmatched.items()
    ]
    return report


def add_marks(project: Project, examiner: str, annotations: dict[int, Annotation]) -> MarksReport:
    """What the examiner did in this project stands. Earlier imports give way."""
    report = MarksReport(project.spelled(examiner))
    changes = []
    for position, new in annotations.items():
        old = project.annotation(report.examiner, position)
        if old:
            marks = []
            for mine, theirs in zip(old.marks, new.marks, strict=True):
                own = not {mine.origin, mine.trough_origin} <= {Origin.PROPOSED, Origin.IMPORTED}
                said = theirs.status is not Status.UNMARKED
                report.kept += own and said and _landmarks(mine) != _landmarks(theirs)
                marks.append(
                    mine if own or not said else replace(theirs, bounds_ms=mine.bounds_ms or theirs.bounds_ms)
                )
            new = replace(
                old, marks=tuple(marks), note=old.note or new.note, threshold=old.threshold or new.threshold
            )
        if new != old:
            changes.append(project.annotate(report.examiner, position, new))
    if changes:
        project.apply(project.draft(report.examiner, "Import marks", changes))
    report.traces = len(changes)
    return report


def _landmarks(mark: Mark) -> tuple[object, ...]:
    return mark.status, mark.peak_ms, mark.trough_ms


def _of_source(records: list[NamedRow], path: Path, wanted: str, chosen: str | None) -> list[NamedRow]:
    sources = tuple(dict.fromkeys(record.text("source") for record in records))
    if len(sources) == 1 and chosen is None:
        return records
    if own := [record for record in records if record.text("source").casefold() == wanted.casefold()]:
        return own
    raise Question(path, f"the table holds the marks of {', '.join(sources[:_SHOWN])}", "source", sources)


def _mode(record: NamedRow, settings: Settings) -> str:
    """Empty for the study's own protocol, and for one that the project does not know."""
    mode = record.text("fit_mode")
    names = {mode} if "fit_verdict" in record.cells else {mode, RENAMED_SINCE_0_1.get(mode, mode)}
    return mode if mode in settings.library and settings.protocol.name not in names else ""


def _wave_of(record: NamedRow) -> Wave:
    wave = _WAVES.get(record.word("wave").removeprefix("wave").strip(" _"))
    if wave is None:
        raise record.fault(f"“{record.text('wave')[:40]}” is not SP or a wave from I to VI")
    return wave


def _with_row(annotation: Annotation, record: NamedRow, project: Project, position: int) -> Annotation:
    wave = _wave_of(record)
    # An export says what delay it had taken off. Its marks keep their place on the waveform.
    delay_ms, stated_ms = float(project.delays_ms[position]), record.number("delay_ms")
    shift_ms = 0.0 if stated_ms is None else stated_ms - delay_ms

    def time(column: str) -> float | None:
        value = record.number(column)
        return None if value is None else round(value + shift_ms, 9)

    def span(low: str, high: str) -> Span | None:
        ends = time(low), time(high)
        return None if ends[0] is None or ends[1] is None or ends[0] >= ends[1] else Span(ends[0], ends[1])

    peak, trough = time("peak_ms"), time("trough_ms")
    status = _STATUSES.get(record.word("status") or ("unmarked" if peak is None else "present"))
    if status is None:
        raise record.fault(f"“{record.text('status')[:40]}” is not present, absent or unscorable")
    if status is not Status.PRESENT:
        peak = trough = None
    recorded = project.traces[position].span_ms.shifted(-delay_ms)
    for time_ms in (peak, trough):
        if time_ms is not None and not recorded.low - 0.1 <= time_ms <= recorded.high + 0.1:
            raise record.fault(
                f"{time_ms:g} ms lies outside the record ({recorded.low:.2f} to {recorded.high:.2f} ms)"
            )
    own = record.word("source") not in RESERVED
    origins = [_ORIGINS.get(record.word(name) * own, Origin.IMPORTED) for name in ("origin", "trough_origin")]
    corrected = record.word("corrected").split()
    bounds = span("bound_low_ms", "bound_high_ms") if "bounds" in corrected else None
    baseline, floor = record.number("baseline_uv"), record.number("floor_uv")

    def knot(name: str) -> Knot | None:
        time_ms, level_uv = time(f"{name}_ms"), record.number(f"{name}_uv")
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
        probability = record.number("probability")
        if probability is not None and not 0 <= probability <= 1:
            raise record.fault(f"the probability {probability:g} does not lie between 0 and 1")
        mark = replace(mark, probability=probability)
    if annotation.marks[wave] not in (Mark(), mark):
        raise record.fault(
            f"{wave.title} of {record.text('trace')} was marked differently in an earlier line"
        )
    annotation = annotation.with_mark(wave, mark)
    mode, verdict = _mode(record, project.settings), record.word("threshold")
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
        state=State.STARTED if own and record.text("reviewed") == "0" else State.REVIEWED,
        threshold=_VERDICTS.get(verdict) or annotation.threshold,  # any one of a trace's rows can give it
        note=record.text("note") or annotation.note,
    )
