"""One page of the contact sheet as plain values, so that painting never has to ask the project."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.gui.overview.arrangement import Arrangement
from abrviewer.gui.plots.marks import usual_view_ms
from abrviewer.gui.session.editor import Shown
from abrviewer.gui.session.listing import DOUBTFUL, trace_name
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.flags import doubt, reasons
from abrviewer.model.protocol import Species
from abrviewer.model.review import State
from abrviewer.model.waves import WAVES, Landmark, Span, Status, Wave

_AFTER_ARTEFACT_MS = 0.6  # what comes earlier does not set the scale
_LEAST_RANGE_UV = 1e-3
_OUTSIZED = 1.8  # times the upper quartile of a group's ranges: a larger trace would flatten the others
_BESIDE_MARK_MS = 0.3
_RODENT_END_MS = 10.0  # their waves are over by then, and would be crowded on a longer axis
_NO_VIEW_MS = Span(0, 1)  # of an empty page


@dataclass(frozen=True)
class Tile:
    position: int
    group: int
    name: str
    shown: Shown
    waves: tuple[Wave, ...]  # those that the study marks
    is_doubtful: bool
    is_withheld: bool

    @property
    def is_excluded(self) -> bool:
        return self.shown.waveform.trace.fields.excluded

    @property
    def is_reviewed(self) -> bool:
        return self.shown.annotation.state is State.REVIEWED

    @property
    def is_to_do(self) -> bool:
        return not (self.is_reviewed or self.is_excluded or self.shown.waveform.trace.fields.is_difference)

    @property
    def lacks_marks(self) -> bool:
        """Where proposals are withheld, a trace is finished only once every wave has an answer."""
        return self.is_withheld and bool(self.with_status(Status.UNMARKED))

    def with_status(self, status: Status) -> list[Wave]:
        return [wave for wave in self.waves if self.shown.annotation.marks[wave].status is status]

    @cached_property
    def marks_ms(self) -> dict[tuple[Wave, Landmark], float]:
        marks = self.shown.annotation.marks
        return {
            (wave, landmark): time_ms
            for wave in self.with_status(Status.PRESENT)
            for landmark in (Landmark.PEAK, Landmark.TROUGH)
            if (time_ms := marks[wave].time_ms(landmark)) is not None
        }

    def state_words(self) -> str:
        if self.is_excluded:
            return "✗ excluded"
        if self.is_reviewed:
            return "✓ in bulk" if any(mark.in_bulk for mark in self.shown.annotation.marks) else "✓ reviewed"
        return "? doubtful" if self.is_doubtful else ""

    def missing_words(self) -> str:
        """Accepting confirms that a wave is absent too, so that must be seen as well as a marker is."""
        parts = []
        for status in (Status.ABSENT, Status.UNSCORABLE):
            if waves := self.with_status(status):
                names = "all" if len(waves) == len(self.waves) else ", ".join(wave.name for wave in waves)
                parts.append(f"{names} {status.name.lower()}")
        return "; ".join(parts)

    def description(self) -> list[str]:
        """All that the tile shows, and the reasons for doubt, in words."""
        marks = self.shown.annotation.marks
        peaks = [f"{wave.name} {marks[wave].peak_ms or 0:.2f}" for wave in self.with_status(Status.PRESENT)]
        by_reason = defaultdict(list)
        for wave in self.waves:
            for reason in reasons(self.shown.reading(wave).flags):
                by_reason[reason].append(wave.name)
        lines = [self.name, self.state_words() or "to do", f"{', '.join(peaks)} ms" if peaks else ""]
        lines += [self.missing_words(), *(f"{', '.join(names)}: {why}" for why, names in by_reason.items())]
        return list(filter(None, lines))


@dataclass(frozen=True)
class Page:
    tiles: list[Tile] = field(default_factory=list)
    view_ms: Span = _NO_VIEW_MS  # the one time axis
    extents_uv: list[Span] = field(default_factory=list)  # of each tile's waveform
    ranges_uv: dict[int, float] = field(default_factory=dict)  # by group: what fills a tile's height
    headings: dict[int, str] = field(default_factory=dict)  # by group


def read_page(session: ReviewSession, arrangement: Arrangement, rows: slice) -> Page:
    project, options = session.project, session.project.settings.options
    positions, groups = arrangement.positions[rows], arrangement.groups[rows].tolist()
    if not len(positions):
        return Page()
    waveforms = prepare([project.traces[at] for at in positions.tolist()], project.settings.protocol)
    reviews = session.reviews.of_many(positions)
    all_shown = [Shown(waveform, *review) for waveform, review in zip(waveforms, reviews, strict=True)]
    flags = [
        [each.reading(wave).flags if wave in options.waves else 0 for wave in WAVES] for each in all_shown
    ]
    doubtful = (doubt(np.array(flags, np.uint32)) >= DOUBTFUL).tolist()
    tiles = [
        Tile(
            at, group, trace_name(project, at), shown, options.waves, is_doubtful, options.withhold_proposals
        )
        for at, group, shown, is_doubtful in zip(positions.tolist(), groups, all_shown, doubtful, strict=True)
    ]
    view_ms = _view_ms(tiles)
    extents_uv = [_extent_uv(waveform, view_ms) for waveform in waveforms]
    headings = {
        group: f"{arrangement.heading(group)} ({arrangement.sizes[group]:,})" for group in set(groups)
    }
    return Page(tiles, view_ms, extents_uv, _ranges_uv(groups, extents_uv), headings)


def _view_ms(tiles: list[Tile]) -> Span:
    """Wide enough for every mark, since none may be accepted unseen."""
    times_ms = [edge_ms for tile in tiles for edge_ms in usual_view_ms(tile.shown.waveform)]
    if tiles[0].shown.waveform.species is not Species.HUMAN and min(times_ms) < _RODENT_END_MS:
        times_ms = [min(time_ms, _RODENT_END_MS) for time_ms in times_ms]
    usual = Span(min(times_ms), max(times_ms))
    for tile in tiles:
        for time_ms in tile.marks_ms.values():
            if not usual.holds(time_ms):
                times_ms += [time_ms - _BESIDE_MARK_MS, time_ms + _BESIDE_MARK_MS]
    return Span(min(times_ms), max(times_ms))


def _extent_uv(waveform: Waveform, view_ms: Span) -> Span:
    inside = waveform.samples_uv[waveform.within(Span(_AFTER_ARTEFACT_MS, view_ms.high))]
    values = inside if len(inside) else waveform.samples_uv
    return Span(float(values.min()), max(float(values.max()), float(values.min()) + _LEAST_RANGE_UV))


def _ranges_uv(groups: list[int], extents_uv: list[Span]) -> dict[int, float]:
    by_group = defaultdict(list)
    for group, extent_uv in zip(groups, extents_uv, strict=True):
        by_group[group].append(extent_uv.high - extent_uv.low)
    ranges_uv = {}
    for group, own_uv in by_group.items():
        limit_uv = _OUTSIZED * np.quantile(own_uv, 0.75)
        ranges_uv[group] = max(each for each in own_uv if each <= limit_uv)
    return ranges_uv
