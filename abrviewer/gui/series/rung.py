"""One level of a waterfall: what it holds, and the items that draw it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsItem

from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots.artefact import artefact_band
from abrviewer.gui.plots.canvas import add_curve
from abrviewer.gui.plots.marks import MarkSet
from abrviewer.gui.plots.strokes import DOTTED, pen
from abrviewer.model.review import Annotation
from abrviewer.model.waves import Floats, Span

_WIDTH_PX, _CURRENT_WIDTH_PX = 1.2, 2.4
_REPEAT_OPACITY, _REPLICATE_OPACITY = 0.2, 0.35
_EXPECTED_REACH = 0.3  # of the distance between levels, to either side


@dataclass(frozen=True, eq=False)
class Level:
    """The traces at one level, with the one of most sweeps first."""

    level_db: float | None
    waveforms: dict[int, Waveform]  # by position
    height_uv: float  # the median, from the lowest sample in view to the highest


@dataclass(frozen=True)
class Rung:
    """A level, and the one of its traces whose marks are shown."""

    level: Level
    position: int
    review: Annotation
    caption: str  # whether the level responds
    expected_v_ms: float | None
    artefact_end_ms: float

    @property
    def level_db(self) -> float:
        return self.level.level_db or 0.0

    @property
    def waveform(self) -> Waveform:
        return self.level.waveforms[self.position]


@dataclass(frozen=True)
class Placement:
    """Where a level is drawn. Heights count in the distance between two levels."""

    height: float
    per_uv: float
    view_ms: Span
    ceiling: float  # the top of its share of the plot

    def offset(self, waveform: Waveform) -> float:
        """Centres the part in view on the level's own height."""
        in_view = waveform.samples_uv[waveform.within(self.view_ms)]
        return self.height - self.per_uv * (float(in_view.mean()) if len(in_view) else waveform.baseline_uv)

    def heights(self, waveform: Waveform, samples_uv: Floats) -> Floats:
        return self.offset(waveform) + self.per_uv * samples_uv


class RungItems:
    """A step changes two traces of perhaps a hundred, so each curve is set only when it has changed."""

    def __init__(self, plot: pg.PlotItem, theme: Theme, on_screen: bool) -> None:
        self._theme = theme
        self._repeats = add_stored_curve(plot, pen(theme.muted), 0, on_screen)
        self._replicates = add_stored_curve(plot, pen(theme.muted), 0, on_screen)
        self._trace = add_stored_curve(plot, pen(theme.ink, _WIDTH_PX), 1, on_screen)
        self._expected_line = add_curve(plot, pen(theme.ink, 1, DOTTED), 2)
        self._expected_name = pg.TextItem("V?", theme.ink, anchor=(0, 0.5))
        self.artefact = artefact_band(theme, 0, 0, 0)
        for item in (self._expected_name, self.artefact):
            plot.addItem(item, ignoreBounds=True)
        self.marks = MarkSet(plot, theme)
        self._level_drawn: tuple[Level, Placement] | None = None
        self._trace_drawn: tuple[Waveform, Placement] | None = None

    def show(self, rung: Rung, placement: Placement, current: bool) -> None:
        colour = self._theme.ear(rung.waveform.trace.fields.ear)
        if self._level_drawn != (rung.level, placement):
            self._level_drawn = (rung.level, placement)
            self._draw_repeats(rung.level, placement, colour)
        if self._trace_drawn != (rung.waveform, placement):
            self._trace_drawn = (rung.waveform, placement)
            self._draw_trace(rung.waveform, placement, colour)
            self._shade_artefact(rung.artefact_end_ms, placement)
        line = pen(colour, _CURRENT_WIDTH_PX if current else _WIDTH_PX)
        if line != self._trace.opts["pen"]:
            self._trace.setPen(line)
        self._show_expected(rung.expected_v_ms, placement.height)

    def hide(self) -> None:
        self._level_drawn = self._trace_drawn = None
        for item in (self._repeats, self._replicates, self._trace, self.artefact, self.marks):
            item.hide()
        self._show_expected(None, 0)

    def _draw_repeats(self, level: Level, placement: Placement, colour: str) -> None:
        """All of them, the marked one too, so that stepping through them leaves this curve as it is."""
        repeats = list(level.waveforms.values()) if len(level.waveforms) > 1 else []
        times_ms = [each.time_ms[each.within(placement.view_ms)] for each in repeats]
        heights = [
            placement.heights(each, each.recorded_uv[each.within(placement.view_ms)]) for each in repeats
        ]
        _set_faint_lines(self._repeats, times_ms, heights, pen(translucent(colour, _REPEAT_OPACITY)))

    def _draw_trace(self, waveform: Waveform, placement: Placement, colour: str) -> None:
        self._trace.setData(waveform.time_ms, placement.heights(waveform, waveform.recorded_uv))
        self._trace.show()
        halves_uv = [] if waveform.halves_uv is None else list(waveform.halves_uv)
        _set_faint_lines(
            self._replicates,
            [waveform.time_ms for _ in halves_uv],
            [placement.heights(waveform, half_uv) for half_uv in halves_uv],
            pen(translucent(colour, _REPLICATE_OPACITY)),
        )

    def _shade_artefact(self, end_ms: float, placement: Placement) -> None:
        """Each level has its own span, since the artefact fades with the stimulus."""
        floor = placement.height - 0.5
        self.artefact.setRect(QRectF(0, floor, end_ms, placement.ceiling - floor))
        self.artefact.setVisible(end_ms > 0)

    def _show_expected(self, time_ms: float | None, height: float) -> None:
        for item in (self._expected_line, self._expected_name):
            item.setVisible(time_ms is not None)
        if time_ms is not None:
            top = height + _EXPECTED_REACH
            self._expected_line.setData([time_ms, time_ms], [height - _EXPECTED_REACH, top])
            self._expected_name.setPos(time_ms, top)


def add_stored_curve(plot: pg.PlotItem, line: QPen, z: float, on_screen: bool) -> pg.PlotCurveItem:
    """On screen, Qt keeps its pixels for when a neighbour changes. A saved drawing needs the line itself."""
    curve = add_curve(plot, line, z)
    if on_screen:
        curve.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    return curve


def _set_faint_lines(
    curve: pg.PlotCurveItem, times_ms: Sequence[Floats], heights: Sequence[Floats], line: QPen
) -> None:
    def joined(lines: Sequence[Floats]) -> Floats:
        return np.concatenate([np.append(each, np.nan) for each in lines])

    drawn = any(len(each) for each in times_ms)
    curve.setVisible(drawn)
    if drawn:
        curve.setData(joined(times_ms), joined(heights), pen=line, antialias=False, connect="finite")
