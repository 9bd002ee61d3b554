"""The analyses of level series: growth functions and profile maps."""

from collections import defaultdict

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.growth import GROWING, Estimate, Growth, growth_of, profile
from abrviewer.analysis.study.request import Page, Request
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.source import AUTO
from abrviewer.model.trace import conditions_of
from abrviewer.model.waves import or_none

GROWTH_COLUMNS = {
    "wave": "I or V.",
    "n_levels": "How many levels the slopes rest on.",
    "latency_slope_ms_per_db": "The slope of latency against level.",
    "amplitude_slope_db_per_db": "The slope of amplitude, in dB re 1 µV, against level.",
    "growth_ratio": "The latency slope over the amplitude slope.",
    "latency_slope_sd_ms_per_db": "The SD of the latency slope.",
    "amplitude_slope_sd_db_per_db": "The SD of the amplitude slope.",
    "growth_ratio_sd": "The SD of the growth ratio, propagated from those two.",
    "levels_rule": "all levels, or two highest if some level was not measurable. Never pool the two kinds.",
    "levels_db": "The levels that were used.",
    "sd_from": "What the SDs come from.",
    "remark": "Why something is missing, or to be read with care.",
}
_PROFILE = {
    "wave_i_uv": "Wave I amplitude (µV)",
    "v_i_ratio": "V/I",
    "i_v_ms": "I–V (ms)",
    "growth_ratio": "Growth ratio R of wave V",
}
_MAPS = (
    ("wave_i_uv", "growth_ratio"),
    ("v_i_ratio", "growth_ratio"),
    ("i_v_ms", "growth_ratio"),
    ("wave_i_uv", "v_i_ratio"),
)


def growth_cells(grown: Growth) -> list[object]:
    used = grown.levels[: grown.used]
    numbers = np.array([grown.latency_slope, grown.amplitude_slope, grown.ratio]).T.ravel()
    origins = (
        " and ".join(sorted({level.errors_from for level in used})) if np.isfinite(numbers[3:]).any() else ""
    )
    levels = " ".join(f"{level.level_db:g}" for level in used)
    return [grown.wave.name, grown.used, *or_none(numbers), grown.rule, levels, origins, grown.remark]


def growth(request: Request) -> list[Page]:
    project, found = request.project, _growth(request)
    pages = []
    for wave in reversed(GROWING):
        own = [each for each in found if each.wave is wave]
        rows = [[*_identity(project, each), *growth_cells(each), _visit(project, each)] for each in own]
        for quantity, title in (("latency_ms", "Latency (ms)"), ("amplitude_uv", "Amplitude (dB re 1 µV)")):
            layers = [_functions(project, own, ear, quantity) for ear in ("left", "right", "")]
            figure = Figure(
                f"Wave {wave.name} {title.split()[0].lower()} against level",
                "Level (dB)",
                title,
                [e for e in layers if len(e.x)],
            )
            remark = (
                f"{sum(each.used > 1 for each in own)} of {len(own)} series have slopes. Compare only those "
                "of one levels_rule."
            )
            pages.append(Page(figure, ["subject", "ear", "stimulus", *GROWTH_COLUMNS, "visit"], rows, remark))
    return pages


def profile_maps(request: Request) -> list[Page]:
    project, found = request.project, _growth(request)
    kinds: dict[tuple[bool, str], list[tuple[int, dict[str, Estimate]]]] = defaultdict(list)
    rows = []
    for first, fifth in zip(found[::2], found[1::2], strict=True):
        point, trace = profile(first, fifth) | {"growth_ratio": fifth.ratio}, project.traces[fifth.series[0]]
        rows.append(
            [
                *_identity(project, fifth),
                fifth.rule,
                *or_none(np.array(list(point.values())).ravel()),
                _visit(project, fifth),
            ]
        )
        if fifth.rule:
            kind = f"simulated, {trace.fields.subject.split(', ')[-1]}" if trace.hump else fifth.rule
            kinds[bool(trace.hump), kind].append((fifth.levels[0].position, point))
    remark = "At each series' top level; bars are SDs. The two rules give R on different scales. " + (
        "Hollow points are simulated, and their lines follow growing gain loss: only relative positions "
        "compare with real ears."
        if any(simulated for simulated, _ in kinds)
        else "File > Simulate adds the Verhulst model's grid of gain loss and synaptopathy."
    )
    columns = [
        "subject",
        "ear",
        "stimulus",
        "levels_rule",
        *(f"{name}{sd}" for name in _PROFILE for sd in ("", "_sd")),
        "visit",
    ]
    pages = []
    for x, y in _MAPS:
        layers = [
            Layer(
                Kind.LINKED if simulated else Kind.POINTS,
                np.array([point[x].value for _, point in points]),
                np.array([point[y].value for _, point in points]),
                name,
                k,
                np.array([position for position, _ in points]),
                spread=np.array([point[y].sd for _, point in points]),
                hollow=simulated,
            )
            for k, ((simulated, name), points) in enumerate(
                sorted(kinds.items(), key=lambda item: item[0][0])
            )
        ]
        pages.append(
            Page(
                Figure(f"{_PROFILE[y]} against {_PROFILE[x]}", _PROFILE[x], _PROFILE[y], layers),
                columns,
                rows,
                remark,
            )
        )
    return pages


def _growth(request: Request) -> list[Growth]:
    """A model's humps are measured at their maxima, whichever source is chosen for the recordings."""
    project = request.project
    humps = np.array([bool(trace.hump) for trace in project.traces])
    found = growth_of(project, request.source, request.fitted, np.flatnonzero(project.included & ~humps))
    found += growth_of(project, AUTO, False, np.flatnonzero(project.included & humps)) if humps.any() else []
    if not found:
        raise NotComputable(
            f"{request.source} has marked no level series. A series is one subject's ear and stimulus at "
            "two or more levels; Edit > Edit the fields sets those."
        )
    return found


def _identity(project: Project, grown: Growth) -> tuple[str, str, str]:
    fields = project.traces[grown.series[0]].fields
    return fields.subject, fields.ear, conditions_of(replace(fields, ear="", visit=""), level=False)


def _visit(project: Project, grown: Growth) -> str:
    return project.traces[grown.series[0]].fields.visit


def _functions(project: Project, found: list[Growth], ear: str, quantity: str) -> Layer:
    points: list[tuple[float, float, int]] = []
    for each in found:
        side = project.traces[each.series[0]].fields.ear
        if (side if side in ("left", "right") else "") == ear and each.levels:
            points += [
                (level.level_db, getattr(level, quantity).value, level.position) for level in each.levels
            ]
            points.append((np.nan, np.nan, 0))
    x, y, positions = np.array(points).reshape(-1, 3).T
    y = 20 * np.log10(y) if quantity == "amplitude_uv" else y
    return Layer(
        Kind.LINKED,
        x,
        y,
        f"{ear} ears" if ear else "other or simulated",
        {"left": 0, "right": 6, "": 2}[ear],
        positions.astype(np.intp),
    )
