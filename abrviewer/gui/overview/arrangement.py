"""Which traces the contact sheet holds, in what groups and in what order."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from operator import attrgetter
from typing import Any

import numpy as np

from abrviewer.gui.overview.unlikeness import unlikeness
from abrviewer.gui.session.listing import Listing, Show, states_of
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project
from abrviewer.model.source import Source
from abrviewer.model.trace import Fields, conditions_of
from abrviewer.model.waves import Floats, Ints, Status, Wave


class Sort(Enum):
    DOUBT = "Most doubtful first"
    UNLIKENESS = "Most unlike the rest first"
    LATENCY = "Latest first"
    AMPLITUDE = "Smallest first"
    NONE = "In the study's order"

    @property
    def is_by_wave(self) -> bool:
        return self in (Sort.LATENCY, Sort.AMPLITUDE)


class Grouping(Enum):
    CONDITION = "By condition and visit"
    ACROSS_VISITS = "By condition, all visits"
    SERIES = "By level series"
    NONE = "In one group"


_STIMULUS = ("stimulus", "frequency_hz", "rate_hz", "masker", "channel", "polarity", "level_reference")
_SHARED_FIELDS = {
    Grouping.CONDITION: ("visit", *_STIMULUS, "level_db"),
    Grouping.ACROSS_VISITS: (*_STIMULUS, "level_db"),
    Grouping.SERIES: ("subject", "visit", "ear", *_STIMULUS),
}


@dataclass(frozen=True)
class Wish:
    search: str
    show: Show
    grouping: Grouping
    sort: Sort
    wave: Wave  # whose latency or amplitude is sorted by


@dataclass(frozen=True)
class Arrangement:
    """It holds still while the examiner works, so that no trace moves under their hands."""

    positions: Ints
    groups: Ints  # of each of those traces, as an index into `shared`
    shared: list[Fields]  # what each group's traces have in common
    sizes: Ints  # of the groups

    def heading(self, group: int) -> str:
        fields = self.shared[group]
        parts = (fields.subject, fields.visit, conditions_of(fields))
        return " · ".join(filter(None, parts)) or "All traces"

    def index_of(self, position: int) -> int | None:
        found = np.flatnonzero(self.positions == position)
        return int(found[0]) if len(found) else None


def groupings(project: Project) -> list[Grouping]:
    """A visit or a series would give away whose traces belong together."""
    if project.settings.options.hide_identity:
        return [Grouping.ACROSS_VISITS, Grouping.NONE]
    return list(Grouping)


def arrange(project: Project, examiner: str, wish: Wish, progress: Progress) -> Arrangement:
    listing = Listing(search=wish.search, show=wish.show, doubtful_first=wish.sort is Sort.DOUBT)
    positions = listing.positions(project, examiner)
    groups, shared = _grouped(project, positions, wish.grouping)
    match wish.sort:
        case Sort.UNLIKENESS:
            ranks = -unlikeness(project, positions, groups, progress)
        case Sort.LATENCY:
            ranks = -_as_shown(project, examiner, positions, wish.wave, _latencies_ms)
        case Sort.AMPLITUDE:
            ranks = _as_shown(project, examiner, positions, wish.wave, _amplitudes_uv)
        case Sort.NONE if wish.grouping is Grouping.SERIES:
            ranks = -np.array([project.traces[at].fields.level_db for at in positions.tolist()], float)
        case _:
            ranks = np.zeros(len(positions))
    order = np.lexsort((ranks, groups))  # stable, and with NaN last
    return Arrangement(positions[order], groups[order], shared, np.bincount(groups))


def _grouped(project: Project, positions: Ints, grouping: Grouping) -> tuple[Ints, list[Fields]]:
    if grouping is Grouping.NONE:
        return np.zeros(len(positions), np.intp), [Fields()]
    names, traces = _SHARED_FIELDS[grouping], project.traces
    key_of = attrgetter(*names)
    keys = [key_of(traces[position].fields) for position in positions.tolist()]
    distinct = sorted(set(keys), key=lambda key: list(map(_place, names, key)))
    numbers = {key: number for number, key in enumerate(distinct)}
    shared = [Fields(**dict(zip(names, key, strict=True))) for key in distinct]
    return np.array([numbers[key] for key in keys], np.intp), shared


def _place(name: str, value: Any) -> tuple[bool, Any]:
    """The highest level comes first, as in a waterfall, and what is unknown last."""
    if value is None:
        return True, 0
    return False, -value if name == "level_db" else value


_Measure = Callable[[Project, Source, Ints, Wave], Floats]


def _as_shown(project: Project, examiner: str, positions: Ints, wave: Wave, measure: _Measure) -> Floats:
    """Of the examiner's own mark, or else of the proposal unless that is withheld."""

    def of(source: Source) -> Floats:
        present = source.annotations["status"][positions, wave] == Status.PRESENT
        known = present & (source.results["current"][positions] > 0)
        return np.where(known, measure(project, source, positions, wave), np.nan)

    values = np.full(len(positions), np.nan)
    if not project.settings.options.withhold_proposals:
        values = of(project.proposals_for(examiner))
    if examiner in project.sources:
        values = np.where(states_of(project, examiner, positions) > 0, of(project.sources[examiner]), values)
    return values


def _latencies_ms(project: Project, source: Source, positions: Ints, wave: Wave) -> Floats:
    return np.asarray(source.annotations["peak_ms"][positions, wave] - project.delays_ms[positions])


def _amplitudes_uv(_: Project, source: Source, positions: Ints, wave: Wave) -> Floats:
    """From peak to trough, or from the baseline where there is no trough, as for an SP."""
    peaks_uv, troughs_uv = (source.results[name][positions, wave] for name in ("peak_uv", "trough_uv"))
    return np.where(np.isnan(troughs_uv), peaks_uv, peaks_uv - troughs_uv)
