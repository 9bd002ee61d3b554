"""Groups of traces side by side: their mean waveforms, and their measures by t test."""

import math
from dataclasses import replace

import numpy as np

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.ratios import Measures, measure_titles
from abrviewer.analysis.study.comparisons import comparison, tested_in_pairs
from abrviewer.analysis.study.factors import FIELDS, limited, split
from abrviewer.analysis.study.request import Page, Request
from abrviewer.analysis.study.subjects import (
    by_subject,
    subject_means,
    traces_of,
    with_values,
)
from abrviewer.model.errors import NotComputable
from abrviewer.model.rows import floors_under_waves
from abrviewer.model.waves import Floats, Ints, Span, Wave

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
_LEAST_FOR_MATCH = 3  # traces
_LEAST_FOR_QUARTILES = 4  # values
_JITTER, _MEAN_LINE_REACH = 0.15, 0.3  # either side of a group's place; groups are 1 apart
_AVERAGED_MS = Span(-2.0, 20.0)  # at most
_AVERAGED_POINTS = 400


def grand_averages(request: Request) -> list[Page]:
    groups = limited(split(request.project, request.by, request.positions), MOST_GROUPS, request.by)
    title = f"Grand averages by {request.title(request.by)}" if request.by else "Grand averages"
    return [group_page(request, groups, title)]


def sp_match(request: Request) -> list[Page]:
    marked, fitted = (
        Measures.of_source(request.project, request.source, basis)["SP_amplitude_uv"]
        for basis in (False, True)
    )
    at = request.positions[np.isfinite(marked + fitted)[request.positions]]
    if len(at) < _LEAST_FOR_MATCH:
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
    return [page, replace(page, figure=figure)]


def quartiles(request: Request) -> list[Page]:
    values = request.values(request.x)
    at = with_values(values, request.positions)
    ranked = values[at]
    if request.x not in FIELDS:  # subjects are ranked, unless it is by a level or rate that they all share
        subjects = by_subject(request.project, at).values()
        ranked, values = subject_means(values, subjects), values.copy()
        for ears, mean in zip(subjects, ranked, strict=True):
            values[traces_of(ears)] = mean
    low, high = np.quantile(ranked, (0.25, 0.75)) if len(ranked) >= _LEAST_FOR_QUARTILES else (0, 0)
    if not low < high:
        raise NotComputable(f"{request.title(request.x)} has too few different values among these subjects.")
    groups = {f"bottom (≤ {low:.4g})": at[values[at] <= low], f"top (≥ {high:.4g})": at[values[at] >= high]}
    return [group_page(request, groups, f"Top against bottom quartile of {request.title(request.x)}")]


def t_test(request: Request) -> list[Page]:
    values, title = request.values(request.y), request.title(request.y)
    at = with_values(values, request.positions)
    groups = limited(split(request.project, request.by, at), MOST_GROUPS, request.by)
    if len(groups) <= 1 or not len(at):
        raise NotComputable(f"A t test needs two groups with values of {title}. Choose what to group by.")
    rng, layers = np.random.default_rng(0), []
    for k, members in enumerate(groups.values()):
        subjects = by_subject(request.project, members).values()
        means, opened = subject_means(values, subjects), np.array([traces_of(ears)[0] for ears in subjects])
        layers.append(
            Layer(Kind.POINTS, k + rng.uniform(-_JITTER, _JITTER, len(means)), means, "", k, opened)
        )
        layers.append(
            Layer(
                Kind.LINE,
                k + np.array([-_MEAN_LINE_REACH, _MEAN_LINE_REACH]),
                np.full(2, means.mean()),
                colour=None,
            )
        )
    by = request.title(request.by)
    figure = Figure(f"{title} by {by}", by, title, layers, list(enumerate(groups)))
    table = tested_in_pairs(request.project, {title: values}, groups)
    return [
        Page(figure, table.columns, table.facts, table.tests_in_words + request.counted(at), table.condensed)
    ]


def group_page(request: Request, groups: dict[str, Ints], title: str, remark: str = "") -> Page:
    titles = measure_titles(request.fitted)
    values = {titles[name]: request.measures[name] for name in _COMPARED}
    table = comparison(request.project, values, groups)
    layers = [mean_waveform(request, name, k, at) for k, (name, at) in enumerate(groups.items()) if len(at)]
    figure = Figure(title, "Latency (ms)", "Mean ± SD, from the baseline (µV)", layers)
    counted = request.counted(np.concatenate(list(groups.values())))
    return Page(figure, table.columns, table.facts, remark + table.tests_in_words + counted, table.condensed)


def mean_layer(x: Floats, rows: Floats, name: str, colour: int) -> Layer:
    """Of a row per subject. Only where every row has a value, so that the mean never jumps."""
    spread = rows.std(axis=0, ddof=1) if len(rows) > 1 else None
    return Layer(Kind.LINE, x, rows.mean(axis=0), f"{name} (n = {len(rows)})", colour, spread=spread)


def mean_waveform(request: Request, name: str, colour: int, positions: Ints) -> Layer:
    baselines = request.project.column(request.source, "baseline_uv")
    usable = {
        position: waveform
        for position, waveform in zip(positions.tolist(), request.waveforms(positions), strict=True)
        if waveform.usable
    }
    start = max([_AVERAGED_MS.low, *(w.start_ms for w in usable.values())])
    end = min([_AVERAGED_MS.high, *(w.span_ms.high for w in usable.values())])
    if not usable or end <= start:
        raise NotComputable(f"The traces of “{name}” are flat, or share no stretch of time.")
    time_ms = np.linspace(start, end, _AVERAGED_POINTS)
    rows = np.empty((max(usable) + 1, len(time_ms)))
    for position, waveform in usable.items():
        baseline_uv = waveform.baseline_uv if math.isnan(baselines[position]) else baselines[position]
        rows[position] = np.interp(time_ms, waveform.time_ms, waveform.samples_uv) - baseline_uv
    subjects = by_subject(request.project, np.array(list(usable)))
    return mean_layer(time_ms, subject_means(rows, subjects.values()), name, colour)
