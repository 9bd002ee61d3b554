"""What dragging each handle of the Review plot does to the review."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt

from abrviewer.analysis.editing import marking
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.plots.handles import Handle
from abrviewer.gui.review.plot import ReviewPlot
from abrviewer.gui.session.editor import Gesture, Shown
from abrviewer.model.waves import Complex, Knot, Landmark, Side, Span, Wave

Meaning = Callable[[float, float, bool], tuple[str, Gesture]]


class Drags:
    def __init__(self, plot: ReviewPlot, context: Context) -> None:
        self._context, self._editor, self._plot = context, context.editor, plot
        self._start: Shown
        for (wave, landmark), marker in plot.marks.markers.items():
            self._connect(marker, partial(self._mark, wave, landmark))
            marker.pressed = partial(context.session.cursor.point_at, wave, landmark)
        for (wave, end), knob in plot.lanes.knobs.items():
            self._connect(knob, partial(self._bound, wave, end))
        for wave, bar in plot.lanes.bounds.items():
            self._connect(bar, partial(self._both_bounds, wave))
        for (group, end), edge in plot.edges.items():
            self._connect(edge, partial(self._edge, group, end))
        for group, floor in plot.floors.items():
            self._connect(floor, partial(self._floor, group))
        for (wave, side), knot in plot.knots.items():
            self._connect(knot, partial(self._knot, wave, side))
        self._connect(
            plot.baseline, lambda _x, y, _free: ("Move the baseline", partial(replace, baseline_uv=y))
        )
        plot.scene().sigMouseClicked.connect(self._clicked)

    def _connect(self, handle: Handle, meaning: Meaning) -> None:
        def begin() -> None:
            self._start = self._editor.shown()
            self._context.attempt(self._editor.begin)

        handle.started = begin
        handle.moved = lambda x, y, free: self._editor.preview(*meaning(x, y, free))
        handle.dropped = lambda: self._context.attempt(self._editor.finish)

    def _clicked(self, event: Any) -> None:
        view, session = self._plot.main.vb, self._context.session
        if event.double() and view.sceneBoundingRect().contains(event.scenePos()):
            free = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            placing = self._mark(
                session.cursor.wave,
                session.cursor.landmark,
                view.mapSceneToView(event.scenePos()).x(),
                0,
                free,
            )
            self._context.attempt(lambda: self._editor.edit(*placing))

    def _mark(self, wave: Wave, landmark: Landmark, x: float, _y: float, free: bool) -> tuple[str, Gesture]:
        return self._editor.placing(wave, landmark, x, snap=not free)

    def _bound(self, wave: Wave, end: int, x: float, _y: float, _free: bool) -> tuple[str, Gesture]:
        record = self._start.waveform.span_ms
        before = self._start.result.readings[wave].bounds_ms or record
        return self._bounds(wave, _dragged_end(before, end, record.clip(x), marking.LEAST_BOUNDS_MS))

    def _both_bounds(self, wave: Wave, by_ms: float, _y: float, _free: bool) -> tuple[str, Gesture]:
        record = self._start.waveform.span_ms
        before = self._start.result.readings[wave].bounds_ms or record
        room = Span(record.low - before.low, record.high - before.high)
        return self._bounds(wave, before.shifted(round(room.clip(by_ms), 3)))

    def _bounds(self, wave: Wave, bounds_ms: Span) -> tuple[str, Gesture]:
        record = self._start.waveform.span_ms
        return f"Move the bounds of {wave.title}", lambda old: marking.set_bounds(
            old, wave, bounds_ms, record
        )

    def _edge(self, group: Complex, end: int, x: float, _y: float, _free: bool) -> tuple[str, Gesture]:
        record = self._start.waveform.span_ms
        window = _dragged_end(
            self._start.result.fits[group].window_ms or record, end, x, marking.LEAST_WINDOW_MS
        )
        return f"Move the window of {group.title}", lambda old: marking.set_window(old, group, window, record)

    def _floor(self, group: Complex, _x: float, y: float, _free: bool) -> tuple[str, Gesture]:
        return f"Move the floor of complex {group.name}", lambda old: marking.set_floor(old, group, y)

    def _knot(self, wave: Wave, side: Side, x: float, y: float, _free: bool) -> tuple[str, Gesture]:
        knot = Knot(self._start.waveform.span_ms.clip(round(x, 3)), y)
        action = f"Move the floor {side.name.lower()} {wave.title}"
        return action, lambda old: marking.set_knot(old, wave, side, knot)


def _dragged_end(span: Span, end: int, time_ms: float, least_ms: float) -> Span:
    """One end stops short of the other."""
    time_ms = round(time_ms, 3)
    if end:
        return Span(span.low, max(time_ms, span.low + least_ms))
    return Span(min(time_ms, span.high - least_ms), span.high)
