"""The waterfalls of one stimulus. Its ears share their scales, and a level stands at one height in each."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from abrviewer.analysis.signal.artefact import artefact_of_ms
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.analysis.subject.page import EarSeries, Level, ShownTrace, Stimulus, level_unit
from abrviewer.io.report import axes
from abrviewer.io.report.axes import EAR_COLOURS, LINE_HEIGHT_PT, Scale, segment, unbroken
from abrviewer.io.report.drawing import INK, MUTED, PAPER, Drawing, Line, Shape, Words, paler
from abrviewer.model.waves import Floats, Landmark, Span, Status, Wave

KEY = (
    "Waterfalls: a filled triangle is a confirmed peak; an open triangle with “?” is a proposal that nobody "
    "has confirmed. A short bar is a confirmed trough. Pale lines are repeats, with smaller triangles. "
    "A dashed line lies under the lowest level that responds. A dotted stretch is stimulus artefact."
)
_LEFT_PT, _SCALE_BAR_PT, _X_AXIS_PT, _HEADROOM_PT = 34, 12, 26, 16
_USUAL_HEIGHT_PT = 220  # so that two stimuli share a page
_LEAST_SPACING_PT = 19
_MOST_SPACING = 0.2  # of a drawing's width
_MOST_LEVELS = 26  # in one drawing, which must fit on a page
_TALLEST_TRACE = 1.5  # in spacings of the levels
_WIDEST_VIEW_MS = Span(-1.0, 16.0)
_LEAST_RANGE_UV = 1e-3
_MARK_PT, _REPEAT_MARK_PT = 2.1, 1.3


@dataclass(frozen=True)
class _Frame:
    levels_db: Sequence[float | None]
    across: Scale
    spacing_pt: float
    pt_per_uv: float
    top_pt: float
    width_pt: float

    def height_of(self, level_db: float | None) -> float:
        return self.top_pt + _HEADROOM_PT + self.spacing_pt * (self.levels_db.index(level_db) + 0.75)

    @property
    def bottom_pt(self) -> float:
        return self.height_of(self.levels_db[-1]) + 0.85 * self.spacing_pt

    def placed(self, waveform: Waveform, level_db: float | None, values_uv: Floats) -> Floats:
        middle_uv = sum(_extent_uv(waveform, self.across.values)) / 2
        heights = self.height_of(level_db) - self.pt_per_uv * (values_uv - middle_uv)
        return np.asarray(np.clip(heights, self.top_pt, self.bottom_pt))


def waterfalls(stimulus: Stimulus, waves: Collection[Wave], width_pt: float) -> Iterator[list[Drawing]]:
    """A drawing per ear. A series too long for a page goes on in further such rows."""
    levels = [level for series in stimulus.series for level in series.levels]
    levels_db = sorted({level.level_db for level in levels}, key=lambda db: np.inf if db is None else -db)
    view_ms = _view_ms([level.traces[0].waveform for level in levels])
    extents = (_extent_uv(level.traces[0].waveform, view_ms) for level in levels)
    range_uv = max(_LEAST_RANGE_UV, *(extent.high - extent.low for extent in extents))
    spacing_pt = Span(_LEAST_SPACING_PT, _MOST_SPACING * width_pt).clip(_USUAL_HEIGHT_PT / len(levels_db))
    title_lines = max(len(_title(stimulus, series, width_pt)) for series in stimulus.series)
    for first in range(0, len(levels_db), _MOST_LEVELS):
        frame = _Frame(
            levels_db[first : first + _MOST_LEVELS],
            Scale(view_ms, _LEFT_PT, width_pt - _SCALE_BAR_PT),
            spacing_pt,
            _TALLEST_TRACE * spacing_pt / range_uv,
            LINE_HEIGHT_PT * (title_lines + 1) + 4,
            width_pt,
        )
        yield [_waterfall(stimulus, series, frame, waves) for series in stimulus.series]


def _view_ms(waveforms: Sequence[Waveform]) -> Span:
    record = Span(min(each.span_ms.low for each in waveforms), max(each.span_ms.high for each in waveforms))
    view = Span(record.clip(_WIDEST_VIEW_MS.low), record.clip(_WIDEST_VIEW_MS.high))
    return view if view.high - view.low > 1 else Span(record.low, max(record.high, record.low + 1))


def _extent_uv(waveform: Waveform, view_ms: Span) -> Span:
    """Without the stimulus artefact, which can dwarf the response."""
    artefact_ms = artefact_of_ms(waveform)
    inside = waveform.samples_uv[
        waveform.within(Span(artefact_ms, view_ms.high) if artefact_ms > 0 else view_ms)
    ]
    return Span(float(inside.min()), float(inside.max())) if len(inside) else Span(0, 0)


def _title(stimulus: Stimulus, series: EarSeries, width_pt: float) -> list[Words]:
    text = f"{series.title} · {stimulus.title}"
    return axes.title_lines(text, width_pt, EAR_COLOURS.get(series.ear, INK))


def _waterfall(stimulus: Stimulus, series: EarSeries, frame: _Frame, waves: Collection[Wave]) -> Drawing:
    title = _title(stimulus, series, frame.width_pt)
    time_ticks = axes.round_ticks(frame.across.values, 10)
    levels = [level for level in series.levels if level.level_db in frame.levels_db]
    level_ticks = [
        (frame.height_of(level.level_db), "" if level.level_db is None else axes.number_text(level.level_db))
        for level in levels
    ]
    down = Scale(Span(frame.top_pt, frame.bottom_pt), frame.top_pt, frame.bottom_pt)
    has_level = any(level.level_db is not None for level in series.levels)
    level_label = f"Level ({level_unit(series.fields)})" if has_level else "Level not known"
    shapes = [
        *title,
        *axes.upright_grid(frame.across, time_ticks, frame.top_pt, frame.bottom_pt),
        *axes.x_axis(frame.across, frame.bottom_pt, time_ticks, "Latency (ms)"),
        *axes.y_axis(down, _LEFT_PT, level_ticks, level_label),
        *_threshold(series, frame),
        *_scale_bar(frame),
    ]
    for level in levels:
        shapes += _curves(level, frame, EAR_COLOURS.get(series.ear, INK))
    for level in levels:
        for shown in reversed(level.traces):
            shapes += _marks(shown, level, frame, waves)
    description = f"Waveforms: {' '.join(line.text for line in title)}"
    return Drawing(description, frame.width_pt, frame.bottom_pt + _X_AXIS_PT, shapes)


def _threshold(series: EarSeries, frame: _Frame) -> Iterator[Shape]:
    if (threshold := series.threshold) is None:
        return
    origin = ", ".join(filter(None, (threshold.origin, "" if threshold.confirmed else "unconfirmed")))
    yield Words(
        frame.width_pt / 2, frame.top_pt - 4, f"Threshold: {threshold.verdict} ({origin})", colour=MUTED
    )
    level_db = threshold.verdict.level_db
    if level_db is not None and level_db in frame.levels_db:
        y = frame.height_of(level_db) + frame.spacing_pt / 2
        yield Line(np.array([_LEFT_PT, frame.across.end_pt]), np.array([y, y]), INK, 0.5, (4, 3))


def _scale_bar(frame: _Frame) -> Iterator[Shape]:
    length_uv = axes.round_step(Span(0, frame.spacing_pt / frame.pt_per_uv), 3)
    x, bottom = frame.across.end_pt + 3, frame.bottom_pt - 12
    top = bottom - length_uv * frame.pt_per_uv
    yield segment(x, top, x, bottom, INK, 1)
    yield Words(x + 7, (top + bottom) / 2, f"{length_uv:g} µV", size=6, upwards=True)


def _curves(level: Level, frame: _Frame, colour: str) -> Iterator[Shape]:
    first, *repeats = level.traces
    for shown in (*repeats, first):
        waveform = shown.waveform
        inside = waveform.within(frame.across.values)
        time_ms = waveform.time_ms[inside]
        x, y = frame.across(time_ms), frame.placed(waveform, level.level_db, waveform.recorded_uv[inside])
        ink, width = (colour, 0.8) if shown is first else (paler(colour, 0.4), 0.4)
        artefact_ms = artefact_of_ms(waveform)
        start = int(np.searchsorted(time_ms, artefact_ms)) if artefact_ms > 0 else 0
        yield from (Line(*part, ink, 0.4, (0.6, 1)) for part in unbroken(x[: start + 1], y[: start + 1]))
        yield from (Line(*part, ink, width) for part in unbroken(x[start:], y[start:]))


def _marks(shown: ShownTrace, level: Level, frame: _Frame, waves: Collection[Wave]) -> Iterator[Shape]:
    def spot(time_ms: float | None) -> tuple[float, float] | None:
        if time_ms is None or not frame.across.values.holds(time_ms):
            return None
        value_uv = shown.waveform.samples_uv[shown.waveform.index(time_ms)]
        return float(frame.across(time_ms)), float(frame.placed(shown.waveform, level.level_db, value_uv))

    is_repeat = shown is not level.traces[0]
    for wave in waves:
        mark, is_confirmed = shown.annotation.marks[wave], shown.is_confirmed(wave)
        if mark.status is not Status.PRESENT:
            continue
        if peak := spot(mark.peak_ms):
            yield from _peak(*peak, wave, is_confirmed, is_repeat)
        if not is_repeat and mark.confirmed(Landmark.TROUGH) and (trough := spot(mark.trough_ms)):
            x, y = trough
            yield segment(x, y + 0.5, x, y + 2 * _MARK_PT, INK, 0.7)


def _peak(x: float, y: float, wave: Wave, is_confirmed: bool, is_repeat: bool) -> Iterator[Shape]:
    half_width, ink = (_REPEAT_MARK_PT, MUTED) if is_repeat else (_MARK_PT, INK)
    tip = y - 0.6
    base = tip - 1.8 * half_width
    corners = np.array([x - half_width, x + half_width, x]), np.array([base, base, tip])
    yield Line(*corners, ink, 0.5, fill=ink if is_confirmed else PAPER)
    if not is_repeat:
        yield Words(
            x, base - 1.2, wave.name if is_confirmed else f"{wave.name}?", size=5.5, bold=is_confirmed
        )
