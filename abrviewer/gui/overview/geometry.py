"""Where a page's tiles and headings lie, and where a time and a voltage fall in a tile."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize

from abrviewer.gui.overview.tiles import Page, Tile
from abrviewer.model.waves import Landmark, Span, Wave

COLUMNS = {20: 5, 30: 6, 42: 7, 48: 8, 60: 10}  # by the number of tiles on a page
MARKER_PX = 6
_LEAST_ROWS = 4  # the tiles of a page that is not full grow taller, up to a point
_GAP_PX, _PADDING_PX = 4, 3
_TICK_BOX_PX = 10


@dataclass(frozen=True)
class Cell:
    frame: QRectF
    caption: QRectF
    plot: QRectF
    view_ms: Span
    middle_uv: float
    px_per_uv: float
    reduction: int  # an outsized trace is drawn this many times smaller than its group

    @property
    def tick_box(self) -> QRectF:
        """At the start of the caption. With it a mouse alone can select traces that lie apart."""
        return QRectF(self.caption.left(), self.frame.top() + _PADDING_PX, _TICK_BOX_PX, _TICK_BOX_PX)

    def x(self, time_ms: Any) -> Any:
        low, high = self.view_ms
        return self.plot.left() + (time_ms - low) / (high - low) * self.plot.width()

    def y(self, level_uv: Any) -> Any:
        return self.plot.center().y() - (level_uv - self.middle_uv) * self.px_per_uv

    def time_ms(self, x: float) -> float:
        low, high = self.view_ms
        return low + (x - self.plot.left()) / self.plot.width() * (high - low)

    def tips(self, tile: Tile) -> dict[tuple[Wave, Landmark], QPointF]:
        """Where each marker touches the waveform. One on an artefact that leaves the tile stays in sight."""
        waveform, times_ms = tile.shown.waveform, np.array(list(tile.marks_ms.values()))
        levels_uv = np.interp(times_ms, waveform.time_ms, waveform.samples_uv)
        ys = self.y(levels_uv).clip(self.plot.top(), self.plot.bottom())
        return dict(zip(tile.marks_ms, map(QPointF, self.x(times_ms).tolist(), ys.tolist()), strict=True))


class Heading(NamedTuple):
    group: int
    frame: QRectF
    px_per_uv: float | None  # None while each trace has a scale of its own


class Layout(NamedTuple):
    cells: list[Cell]
    headings: list[Heading]
    columns: int


def lay_out(page: Page, count: int, size: QSize, line_px: int, normalised: bool) -> Layout:
    """Groups follow one another without a break, and a row has headings where its groups are new."""
    columns, groups = COLUMNS[count], [tile.group for tile in page.tiles]
    rows = [groups[first : first + columns] for first in range(0, len(groups), columns)]
    headed = [number == 0 or set(row) != set(rows[number - 1]) for number, row in enumerate(rows)]
    heading_px, axis_px = line_px + _GAP_PX, line_px
    step_px = (size.width() - _GAP_PX) / columns
    height_px = (size.height() - axis_px - sum(headed) * heading_px) / max(len(rows), _LEAST_ROWS) - _GAP_PX
    cells: list[Cell] = []
    headings, top = [], 0.0
    for row, is_headed in zip(rows, headed, strict=True):
        top += heading_px if is_headed else 0
        left = float(_GAP_PX)
        for group, members in groupby(row):
            length = len(list(members))
            for place in range(length):
                frame = QRectF(left + place * step_px, top, step_px - _GAP_PX, height_px)
                cells.append(_cell(page, len(cells), frame, line_px, normalised))
            if is_headed:
                frame = QRectF(left, top - heading_px, length * step_px - _GAP_PX, heading_px)
                scale = None if normalised else cells[-1].px_per_uv * cells[-1].reduction
                headings.append(Heading(group, frame, scale))
            left += length * step_px
        top += height_px + _GAP_PX
    return Layout(cells, headings, columns)


def _cell(page: Page, index: int, frame: QRectF, line_px: int, normalised: bool) -> Cell:
    frame = QRectF(frame.toRect())
    caption = QRectF(frame.left() + _PADDING_PX, frame.top() + 1, frame.width() - 2 * _PADDING_PX, line_px)
    above_px = line_px + MARKER_PX + line_px  # the caption, and a marker with its name
    plot = frame.adjusted(_PADDING_PX, above_px, -_PADDING_PX, -MARKER_PX - _PADDING_PX)
    plot.setHeight(max(plot.height(), 1))
    low_uv, high_uv = page.extents_uv[index]
    range_uv = high_uv - low_uv if normalised else page.ranges_uv[page.tiles[index].group]
    reduction = math.ceil((high_uv - low_uv) / range_uv)
    px_per_uv = plot.height() / (range_uv * reduction)
    return Cell(frame, caption, plot, page.view_ms, (low_uv + high_uv) / 2, px_per_uv, reduction)
