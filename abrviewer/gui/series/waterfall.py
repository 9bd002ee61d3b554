"""An ear's levels, stacked from high to low. Repeats of a level lie on top of one another."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.plots import artefact
from abrviewer.gui.plots.canvas import Canvas, add_curve
from abrviewer.gui.plots.marks import MarkSet, usual_view_ms
from abrviewer.gui.plots.strokes import DASHED, pen, plot_font
from abrviewer.gui.series.rung import Level, Placement, Rung, RungItems, add_stored_curve
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.waves import WAVES, Landmark, Span, Status, Wave

# Heights count in the distance between two levels.
_TALLEST_HEIGHT, _NORMALISED_HEIGHT = 1.7, 0.95
_HEADROOM, _HEADROOM_PER_LEVEL = 1.2, 0.1  # for the names of the waves, which keep their size in pixels
_FOOTROOM = 0.8
_FEWEST_ROWS = 3  # a lone trace that filled the plot would look like another kind of response
_CAPTION_SMALLER_BY = 1.5
_WIDEST_CAPTIONS = ("■ inconclusive ✓", "you: inconclusive")
_CAPTION_MARGIN_PX = 10  # pyqtgraph leaves out a caption that does not fit
_LEVEL_AXIS_PX = 46


@dataclass(frozen=True)
class Frame:
    """The rows and the scale. Waterfalls that share a frame can be compared by eye."""

    levels_db: list[float | None]  # from high to low
    tallest_uv: float
    view_ms: Span

    @classmethod
    def around(cls, levels: Sequence[Level]) -> "Frame":
        views = [usual_view_ms(next(iter(level.waveforms.values()))) for level in levels]
        return cls(
            sorted({level.level_db for level in levels}, key=lambda db: (db is None, -(db or 0))),
            max(level.height_uv for level in levels),
            Span(min(view.low for view in views), max(view.high for view in views)),
        )

    @property
    def top(self) -> float:
        return _HEADROOM + _HEADROOM_PER_LEVEL * len(self.levels_db)

    @property
    def bottom(self) -> float:
        return 1 - max(len(self.levels_db), _FEWEST_ROWS) - _FOOTROOM

    def height(self, level: Level) -> float:
        return -self.levels_db.index(level.level_db)

    def placement(self, level: Level, normalised: bool, zoom: float) -> Placement:
        per_uv = _NORMALISED_HEIGHT / level.height_uv if normalised else _TALLEST_HEIGHT / self.tallest_uv
        height = self.height(level)
        return Placement(height, zoom * per_uv, self.view_ms, height + 0.5 if height else self.top)


class Waterfall(Canvas):
    def __init__(self, theme: Theme, name: str = "The levels of the series", on_screen: bool = False) -> None:
        super().__init__(theme, name)
        self.plot = self.add_time_plot(0, "Latency (ms)", "Level (dB)")
        self.rungs: list[Rung] = []
        self.rung_items: list[RungItems] = []
        self.wire: Callable[[int, MarkSet], None] = lambda index, marks: None
        self._on_screen = on_screen
        self._placements: list[Placement] = []
        self._axes_shown: object = None
        self._overlaid: list[pg.PlotCurveItem] = []
        self._overlay_shown: object = None
        self._threshold = add_curve(self.plot, pen(theme.warning, 1.5, DASHED))
        self.wave_lines = {wave: add_curve(self.plot, pen(theme.wave(wave)), 0.5) for wave in WAVES}
        self._artefact_name = pg.TextItem(artefact.NAME, theme.muted, anchor=(0, 0))
        self.plot.addItem(self._artefact_name, ignoreBounds=True)
        self.plot.getAxis("left").setWidth(_LEVEL_AXIS_PX)
        self._add_caption_axis()

    @property
    def mark_sets(self) -> list[MarkSet]:
        return [items.marks for items in self.rung_items]

    def show_rungs(
        self,
        rungs: Sequence[Rung],
        current: int,
        normalised: bool,
        zoom: float,
        reframe: bool,
        frame: Frame | None = None,
        overlaid: Sequence[Level] = (),
    ) -> None:
        """`overlaid` are the levels of another visit, which the frame must have rows for."""
        self.rungs = list(rungs)
        frame = frame or Frame.around([rung.level for rung in rungs])
        while len(self.rung_items) < len(rungs):
            self.rung_items.append(RungItems(self.plot, self.theme, self._on_screen))
            self.wire(len(self.rung_items) - 1, self.rung_items[-1].marks)
        for items in self.rung_items[len(rungs) :]:
            items.hide()
        self._placements = [frame.placement(rung.level, normalised, zoom) for rung in rungs]
        for items, rung, placement in zip(self.rung_items, rungs, self._placements, strict=False):
            items.show(rung, placement, rung.position == current)
        self._show_overlaid([(level, frame.placement(level, normalised, zoom)) for level in overlaid])
        self._artefact_name.setVisible(any(items.artefact.isVisible() for items in self.rung_items))
        self._artefact_name.setPos(0, frame.top)
        self._show_axes(frame, normalised)
        if reframe:
            self.plot.setXRange(*frame.view_ms, padding=0)

    def show_marks(
        self,
        index: int,
        waves: Collection[Wave],
        selected: tuple[Wave, Landmark] | None = None,
        review: Annotation | None = None,
    ) -> None:
        """`review` stands in for the rung's own while a mark is dragged."""
        rung, placement = self.rungs[index], self._placements[index]
        selected_wave, _landmark = selected or (None, None)
        self.rung_items[index].marks.place(
            rung.waveform,
            review or rung.review,
            waves,
            selected,
            gain=placement.per_uv,
            offset=placement.offset(rung.waveform),
            troughs=() if selected_wave is None else (selected_wave,),
            named=WAVES if selected else self.starting_at(index),
        )

    def starting_at(self, index: int) -> list[Wave]:
        """The waves that no line joins to the level above. Unnamed, only colour would tell them apart."""
        if index == 0:
            return list(WAVES)
        above = self.rungs[index - 1].review.marks
        return [
            wave for wave in WAVES if above[wave].status is not Status.PRESENT or above[wave].peak_ms is None
        ]

    def join_marks(self) -> None:
        """A line follows each wave's peak down the levels, and breaks where a level has no such wave."""
        for wave, line in self.wave_lines.items():
            points = np.full((len(self.rungs), 2), np.nan)
            for index, items in enumerate(self.rung_items[: len(self.rungs)]):
                marker = items.marks.markers[wave, Landmark.PEAK]
                if marker.isVisible():
                    points[index] = marker.x(), marker.y()
            if not np.array_equal(points.T, line.getData(), equal_nan=True):
                line.setData(*points.T, connect="finite")

    def show_threshold(self, verdict: Verdict | None) -> None:
        height = None if verdict is None else self.height_of(verdict)
        self._threshold.setVisible(height is not None)
        if height is not None:
            self._threshold.setData(list(self.rungs[0].waveform.span_ms), [height, height])

    def height_of(self, verdict: Verdict) -> float | None:
        """A verdict's line lies under the lowest level that responds. An inconclusive one has none."""
        heights = {rung.level_db: at.height for rung, at in zip(self.rungs, self._placements, strict=True)}
        if heights and verdict.kind is Threshold.NO_RESPONSE:
            return max(heights.values()) + 1
        if verdict.level_db is None or verdict.level_db not in heights:
            return None
        return heights[verdict.level_db] - 0.5

    def rung_at(self, height: float) -> int:
        distances = [abs(placement.height - height) for placement in self._placements]
        return distances.index(min(distances))

    def _add_caption_axis(self) -> None:
        self.plot.showAxis("right")
        axis, font = self.plot.getAxis("right"), plot_font(_CAPTION_SMALLER_BY)
        width_px = _CAPTION_MARGIN_PX + max(map(QFontMetrics(font).horizontalAdvance, _WIDEST_CAPTIONS))
        axis.setPen(self.theme.paper)
        axis.setTextPen(self.theme.ink)
        axis.setStyle(tickLength=0, hideOverlappingLabels=False, tickFont=font, tickTextWidth=width_px)
        axis.setWidth(width_px)

    def _show_axes(self, frame: Frame, normalised: bool) -> None:
        """Only if they differ, since pyqtgraph lays the whole plot out again."""
        captions = [(at.height, rung.caption) for rung, at in zip(self.rungs, self._placements, strict=True)]
        between_uv = 1 / self._placements[0].per_uv
        if len(frame.levels_db) == 1:
            scale = f"the plot is {between_uv * (frame.top - frame.bottom):.2g} µV high"
        else:
            scale = "each to its own scale" if normalised else f"{between_uv:.2g} µV between levels"
        unit = f"dB {self.rungs[0].waveform.trace.fields.level_reference}".strip()
        if self._axes_shown == (frame, captions, scale, unit):
            return
        self._axes_shown = (frame, captions, scale, unit)
        levels = [(-row, "?" if db is None else f"{db:g}") for row, db in enumerate(frame.levels_db)]
        self.plot.getAxis("left").setTicks([levels])
        self.plot.getAxis("right").setTicks([captions])
        self.plot.setYRange(frame.bottom, frame.top, padding=0)
        self.name_axes(self.plot, "", f"Level ({unit}); {scale}")

    def _show_overlaid(self, placed: list[tuple[Level, Placement]]) -> None:
        if placed == self._overlay_shown:
            return
        self._overlay_shown = placed
        while len(self._overlaid) < len(placed):
            line = pen(self.theme.ink, 1, DASHED)
            self._overlaid.append(add_stored_curve(self.plot, line, 0.5, self._on_screen))
        for curve in self._overlaid[len(placed) :]:
            curve.hide()
        for curve, (level, placement) in zip(self._overlaid, placed, strict=False):
            waveform = next(iter(level.waveforms.values()))
            curve.setData(waveform.time_ms, placement.heights(waveform, waveform.recorded_uv))
            curve.show()
