"""The analyses of level series: growth functions and profile maps."""

from collections import defaultdict
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.growth import GROWING, Estimate, Growth, decibels, growth_of, profile
from abrviewer.analysis.measures.growth_columns import GROWTH_COLUMNS, LEVELS_RULE
from abrviewer.analysis.measures.trace_columns import EAR, SUBJECT, VISIT, of_trace
from abrviewer.analysis.study.request import Page, Request
from abrviewer.model.column import Column, finite_or_none
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.shown import significant
from abrviewer.model.source import AUTO
from abrviewer.model.trace import Trace, conditions_of
from abrviewer.model.waves import Wave

_EAR_COLOURS = {"left": 0, "right": 6, "": 2}  # blue and red, as on an audiogram


class _Series(NamedTuple):
    trace: Trace  # at the highest level
    growth: Growth


class _Profile(NamedTuple):
    trace: Trace
    growth: Growth  # of wave V
    estimates: dict[str, Estimate]


def _stimulus_in_words(trace: Trace) -> str:
    return conditions_of(replace(trace.fields, ear="", visit=""), level=False)


def _estimate(name: str, heading: str, unit: str, meaning: str) -> Column[_Profile]:
    return Column(
        name,
        heading,
        unit,
        meaning,
        lambda row: finite_or_none(row.estimates[name].value),
        shown_as=significant,
    )


def _sd_of(column: Column[_Profile]) -> Column[_Profile]:
    return Column(
        f"{column.name}_sd",
        f"{column.heading}, SD",
        column.unit,
        f"The SD of the column “{column.heading}”.",
        lambda row: finite_or_none(row.estimates[column.name].sd),
        shown_as=significant,
    )


_WHOSE = of_trace(
    SUBJECT,
    EAR,
    Column(
        "stimulus",
        "Stimulus",
        "",
        "The stimulus, and the conditions that the levels share.",
        _stimulus_in_words,
    ),
)
_SERIES_COLUMNS = (*_WHOSE, *(column.of(attrgetter("growth")) for column in GROWTH_COLUMNS), *of_trace(VISIT))

_WAVE_I = _estimate("wave_i_uv", "Wave I amplitude", "µV", "At the highest level that has a wave V.")
_V_OVER_I = _estimate("v_i_ratio", "V/I", "", "The height of wave V over that of wave I, at that level.")
_I_TO_V = _estimate("i_v_ms", "I–V", "ms", "The latency of wave V less that of wave I, at that level.")
_RATIO = _estimate(
    "growth_ratio", "Growth ratio R of wave V", "", "Its latency slope over its amplitude slope."
)
_PROFILE_COLUMNS = (
    *_WHOSE,
    LEVELS_RULE.of(attrgetter("growth")),
    *(each for column in (_WAVE_I, _V_OVER_I, _I_TO_V, _RATIO) for each in (column, _sd_of(column))),
    *of_trace(VISIT),
)
_MAPS = ((_WAVE_I, _RATIO), (_V_OVER_I, _RATIO), (_I_TO_V, _RATIO), (_WAVE_I, _V_OVER_I))  # x and y


class _Cloud(NamedTuple):
    """The points of one colour on a map."""

    simulated: bool
    name: str


def growth(request: Request) -> list[Page]:
    project, growths = request.project, _growth(request)
    pages = []
    for wave in reversed(GROWING):
        own = [each for each in growths if each.wave is wave]
        rows = [_Series(project.traces[each.series[0]], each) for each in own]
        with_slopes = sum(each.used > 1 for each in own)
        remark = f"{with_slopes} of {len(own)} series have slopes. Compare only within one rule for levels."
        for quantity, word, y_label in (
            ("latency_ms", "latency", "Latency (ms)"),
            ("amplitude_uv", "amplitude", "Amplitude (dB re 1 µV)"),
        ):
            layers = [_functions(project, own, ear, quantity) for ear in _EAR_COLOURS]
            drawn = [layer for layer in layers if len(layer.x)]
            figure = Figure(f"Wave {wave.name} {word} against level", "Level (dB)", y_label, drawn)
            pages.append(Page(figure, _SERIES_COLUMNS, rows, remark))
    return pages


def profile_maps(request: Request) -> list[Page]:
    growths = _growth(request)
    of_wave_i = {each.series[0]: each for each in growths if each.wave is Wave.I}
    rows = [
        _Profile(
            request.project.traces[each.series[0]],
            each,
            profile(of_wave_i[each.series[0]], each) | {"growth_ratio": each.ratio},
        )
        for each in growths
        if each.wave is Wave.V
    ]
    clouds = _clouds(rows)
    remark = "At each series' top level; bars are SDs. The two rules give R on different scales. "
    if any(cloud.simulated for cloud in clouds):
        remark += (
            "Hollow points are simulated, and their lines follow growing gain loss: only relative positions "
            "compare with real ears."
        )
    else:
        remark += "File > Simulate adds the Verhulst model's grid of gain loss and synaptopathy."
    return [Page(_map(x, y, clouds), _PROFILE_COLUMNS, rows, remark) for x, y in _MAPS]


def _clouds(rows: list[_Profile]) -> dict[_Cloud, list[_Profile]]:
    """Real ears by their rule for levels, and then the model's ears by the last part of their names."""
    clouds = defaultdict(list)
    for row in rows:
        if row.growth.rule:
            simulated = bool(row.trace.hump)
            name = (
                f"simulated, {row.trace.fields.subject.rsplit(', ', 1)[-1]}" if simulated else row.growth.rule
            )
            clouds[_Cloud(simulated, name)].append(row)
    return {cloud: clouds[cloud] for cloud in sorted(clouds, key=attrgetter("simulated"))}


def _map(x: Column[_Profile], y: Column[_Profile], clouds: dict[_Cloud, list[_Profile]]) -> Figure:
    layers = [
        Layer(
            Kind.LINKED if cloud.simulated else Kind.POINTS,
            np.array([row.estimates[x.name].value for row in rows]),
            np.array([row.estimates[y.name].value for row in rows]),
            cloud.name,
            colour,
            np.array([row.growth.levels[0].position for row in rows]),
            spread=np.array([row.estimates[y.name].sd for row in rows]),
            hollow=cloud.simulated,
        )
        for colour, (cloud, rows) in enumerate(clouds.items())
    ]
    return Figure(f"{y.title} against {x.title}", x.title, y.title, layers)


def _growth(request: Request) -> list[Growth]:
    """A model's humps are measured at their maxima, whichever source is chosen for the recordings."""
    project = request.project
    humps = np.array([bool(trace.hump) for trace in project.traces])
    growths = growth_of(project, request.source, request.fitted, np.flatnonzero(project.included & ~humps))
    if humps.any():
        growths += growth_of(project, AUTO, fitted=False, positions=np.flatnonzero(project.included & humps))
    if not growths:
        raise NotComputable(
            f"{request.source} has marked no level series. A series is one subject's ear and stimulus at "
            "two or more levels; Edit > Edit the fields sets those."
        )
    return growths


def _functions(project: Project, growths: list[Growth], ear: str, quantity: str) -> Layer:
    points: list[tuple[float, float, int]] = []
    for each in growths:
        side = project.traces[each.series[0]].fields.ear
        if (side if side in ("left", "right") else "") == ear and each.levels:
            points += [
                (level.level_db, getattr(level, quantity).value, level.position) for level in each.levels
            ]
            points.append((np.nan, np.nan, 0))
    x, y, positions = np.array(points).reshape(-1, 3).T
    y = decibels(y) if quantity == "amplitude_uv" else y
    return Layer(
        Kind.LINKED,
        x,
        y,
        f"{ear} ears" if ear else "other or simulated",
        _EAR_COLOURS[ear],
        positions.astype(np.intp),
    )
