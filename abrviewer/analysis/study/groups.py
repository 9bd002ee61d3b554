"""Groups of traces side by side: their mean waveforms, and their measures by t test."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from abrviewer.analysis.factors import limited, split
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures import Measures, measure_titles
from abrviewer.analysis.study.inference import pearson_r, student_t
from abrviewer.analysis.study.request import Page, Request
from abrviewer.model.errors import NotComputable
from abrviewer.model.records import floors_under_waves
from abrviewer.model.waves import Floats, Ints, Wave

MOST_GROUPS = 12
_COMPARED = (
    "SP_amplitude_uv",
    "I_amplitude_uv",
    "I_latency_ms",
    "V_amplitude_uv",
    "V_latency_ms",
    "sp_ap_amplitude_ratio",
    "i_v_ms",
    "v_i_ratio",
)
_ONE = ("measure", "group", "n", "mean", "sd")
_TWO = ("measure", "a", "n_a", "mean_a", "sd_a", "b", "n_b", "mean_b", "sd_b", "t", "df", "p", "note")


def grand_averages(request: Request) -> list[Page]:
    groups = limited(split(request.project, request.by, request.positions), MOST_GROUPS, request.by)
    return [group_page(request, groups, f"Grand averages{f' by {request.by}' * bool(request.by)}")]


def sp_match(request: Request) -> list[Page]:
    marked, fitted = (
        Measures.of_source(request.project, request.source, basis)["SP_amplitude_uv"]
        for basis in (False, True)
    )
    at = request.positions[np.isfinite(marked + fitted)[request.positions]]
    if len(at) < 3:
        raise NotComputable(
            f"This needs three traces with a marked and a fitted SP, and there are {len(at)}."
        )
    # The mark is measured from the baseline, so the Gaussian is too.
    results = request.project.sources[request.source].results
    fitted = fitted + floors_under_waves(results)[:, Wave.SP] - results["baseline_uv"]
    sd = float(marked[at].std(ddof=1))
    good = np.abs(fitted - marked)[at] <= sd
    groups = {"good match": at[good], "poor match": at[~good]}
    page = group_page(
        request,
        groups,
        "Good against poor SP match",
        f"A good match is within one SD ({sd:.3g} µV) of the marked SP. ",
    )
    layers = [
        Layer(Kind.POINTS, marked[p], fitted[p], name, k, p) for k, (name, p) in enumerate(groups.items())
    ]
    ends = np.array([marked[at].min(), marked[at].max()])
    layers += [Layer(Kind.GUIDE, ends, ends + offset, colour=None) for offset in (-sd, sd)]
    figure = Figure("Fitted against marked SP", "Marked SP (µV)", "Fitted SP, from the baseline (µV)", layers)
    return [page, Page(figure, page.columns, page.rows, page.remark)]


def quartiles(request: Request) -> list[Page]:
    values = request.values(request.x)
    at = request.positions[np.isfinite(values[request.positions])]
    low, high = np.quantile(values[at], (0.25, 0.75)) if len(at) >= 4 else (0, 0)
    if not low < high:
        raise NotComputable(f"{request.title(request.x)} has too few different values among these traces.")
    groups = {f"bottom (≤ {low:.4g})": at[values[at] <= low], f"top (≥ {high:.4g})": at[values[at] >= high]}
    return [group_page(request, groups, f"Top against bottom quartile of {request.title(request.x)}")]


def t_test(request: Request) -> list[Page]:
    values, title = request.values(request.y), request.title(request.y)
    at = request.positions[np.isfinite(values[request.positions])]
    groups = limited(split(request.project, request.by, at), MOST_GROUPS, request.by)
    if len(groups) < 2 or not len(at):
        raise NotComputable(f"A t test needs two groups with values of {title}. Choose what to group by.")
    rng = np.random.default_rng(0)
    layers = [
        Layer(Kind.POINTS, k + rng.uniform(-0.15, 0.15, len(p)), values[p], "", k, p)
        for k, p in enumerate(groups.values())
    ]
    for k, members in enumerate(groups.values()):
        layers.append(
            Layer(Kind.LINE, k + np.array([-0.3, 0.3]), np.full(2, values[members].mean()), colour=None)
        )
    figure = Figure(f"{title} by {request.by}", request.by, title, layers, list(enumerate(groups)))
    return [Page(figure, _TWO, _pair_rows(title, values, groups), request.counted(at) + _uncorrected(groups))]


def correlation(request: Request) -> list[Page]:
    x, y = request.values(request.x), request.values(request.y)
    at = request.positions[np.isfinite(x + y)[request.positions]]
    r, titles = pearson_r(x[at], y[at]), (request.title(request.x), request.title(request.y))
    slope, intercept = np.polyfit(x[at], y[at], 1).tolist()
    ends = np.array([x[at].min(), x[at].max()])
    layers = [
        Layer(Kind.POINTS, x[at], y[at], positions=at),
        Layer(Kind.GUIDE, ends, intercept + slope * ends, colour=None),
    ]
    columns = ("x", "y", "n", "r", "p", "slope", "intercept", "left_out")
    row = (*titles, len(at), r.statistic, r.p, slope, intercept, len(request.positions) - len(at))
    return [
        Page(Figure(f"{titles[1]} against {titles[0]}", *titles, layers), columns, [row], request.counted(at))
    ]


def group_page(request: Request, groups: dict[str, Ints], title: str, remark: str = "") -> Page:
    titles = measure_titles(request.fitted)
    columns, rows = comparison({titles[name]: request.measures[name] for name in _COMPARED}, groups)
    layers = [mean_waveform(request, name, k, at) for k, (name, at) in enumerate(groups.items()) if len(at)]
    figure = Figure(title, "Latency (ms)", "Mean ± SD, from the baseline (µV)", layers)
    return Page(figure, columns, rows, remark + request.counted(np.concatenate(list(groups.values()))))


def comparison(
    values: Mapping[str, Floats], groups: dict[str, Ints]
) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """Two groups are tested; more are only described."""
    if len(groups) == 2:
        return _TWO, [row for title, each in values.items() for row in _pair_rows(title, each, groups)]
    return _ONE, [
        (title, name, *_summary(each[at])) for title, each in values.items() for name, at in groups.items()
    ]


def mean_layer(x: Floats, rows: Floats, name: str, colour: int) -> Layer:
    """Only where every row has a value, so that the mean never jumps."""
    spread = rows.std(axis=0, ddof=1) if len(rows) > 1 else None
    return Layer(Kind.LINE, x, rows.mean(axis=0), f"{name} (n = {len(rows)})", colour, spread=spread)


def mean_waveform(request: Request, name: str, colour: int, positions: Ints) -> Layer:
    baselines = request.project.column(request.source, "baseline_uv")[positions].tolist()
    usable = [
        (w, b if b == b else w.baseline_uv)
        for w, b in zip(request.waveforms(positions), baselines, strict=True)
        if w.usable
    ]
    start = max([-2.0, *(w.start_ms for w, _ in usable)])
    end = min([20.0, *(w.span_ms.high for w, _ in usable)])
    if not usable or end <= start:
        raise NotComputable(f"The traces of “{name}” are flat, or share no stretch of time.")
    time_ms = np.linspace(start, end, 400)
    return mean_layer(
        time_ms, np.array([np.interp(time_ms, w.time_ms, w.samples_uv) - b for w, b in usable]), name, colour
    )


def _summary(values: Floats) -> tuple[int, float | None, float | None]:
    known = values[np.isfinite(values)]
    return (
        len(known),
        float(known.mean()) if len(known) else None,
        float(known.std(ddof=1)) if len(known) > 1 else None,
    )


def _pair_rows(title: str, values: Floats, groups: dict[str, Ints]) -> list[tuple[object, ...]]:
    rows = []
    for (a, first), (b, second) in combinations(groups.items(), 2):
        try:
            tested: tuple[object, ...] = (
                *student_t(*(values[at][np.isfinite(values[at])] for at in (first, second))),
                "",
            )
        except NotComputable as why:
            tested = (None, None, None, str(why))
        rows.append((title, a, *_summary(values[first]), b, *_summary(values[second]), *tested))
    return rows


def _uncorrected(groups: dict[str, Ints]) -> str:
    return " No p is corrected for the number of comparisons." * (len(groups) > 2)
