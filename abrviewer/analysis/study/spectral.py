"""The analyses of spectra: by group, per trace, and clustered."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.spectra import (
    FREQUENCY_HZ,
    REPORTED_HZ,
    RULES,
    WINDOW_MS,
    Spectra,
    spectra_of,
    two_clusters,
)
from abrviewer.analysis.measures.trace_columns import TRACE
from abrviewer.analysis.study.comparisons import comparison
from abrviewer.analysis.study.factors import limited, split
from abrviewer.analysis.study.groups import MOST_GROUPS, group_page, mean_layer
from abrviewer.analysis.study.request import Page, Request
from abrviewer.analysis.study.subjects import by_subject, subject_means
from abrviewer.model.column import Column, finite_or_none
from abrviewer.model.errors import NotComputable
from abrviewer.model.shown import significant
from abrviewer.model.waves import Floats, Ints

_FREQUENCY_LABEL = "Frequency (Hz)"
_LEAF_SPACING = 10.0  # on the axis of SciPy's dendrogram
_MOST_DRAWN, _MOST_LEAVES = 150, 60
_CIRCULAR = "The clusters were made from these recordings, so p only describes them. "


class _Row(NamedTuple):
    trace: str
    group: str
    all_spectra: Spectra
    position: int


def _amplitude_at(hz: int) -> Column[_Row]:
    return Column(
        f"at_{hz}_hz_uv",
        f"At {hz} Hz",
        "µV",
        f"The spectrum's amplitude at {hz} Hz; empty if the record is too short.",
        lambda row: finite_or_none(row.all_spectra.at(hz)[row.position]),
        shown_as=significant,
    )


_TRACE_COLUMNS: tuple[Column[_Row], ...] = (
    TRACE.reading(lambda row: row.trace),
    Column("group", "Group", "", "The trace's group or cluster.", lambda row: row.group),
    *map(_amplitude_at, REPORTED_HZ),
    Column(
        "resolution_hz",
        "Resolution",
        "Hz",
        "One over the length of the samples that were analysed.",
        lambda row: finite_or_none(row.all_spectra.resolution_hz[row.position]),
        shown_decimals=0,
    ),
)


def spectra(request: Request) -> list[Page]:
    all_spectra, at = _spectra(request)
    groups = limited(split(request.project, request.by, at), MOST_GROUPS, request.by)
    layers = []
    for k, (name, members) in enumerate(groups.items()):
        drawn = members[:: len(at) // _MOST_DRAWN + 1]
        x, y = (
            np.tile(np.append(FREQUENCY_HZ, np.nan), len(drawn)),
            np.pad(all_spectra.amplitude_uv[drawn], ((0, 0), (0, 1)), constant_values=np.nan),
        )
        layers.append(Layer(Kind.LINE, x, y.ravel(), colour=k, hollow=True))
        heights = np.concatenate([all_spectra.at(hz)[members] for hz in REPORTED_HZ])
        places = np.repeat(np.array(REPORTED_HZ, float), len(members))
        layers.append(Layer(Kind.POINTS, places, heights, name, k, np.tile(members, len(REPORTED_HZ))))
    each = Page(
        Figure("Each trace's spectrum", _FREQUENCY_LABEL, "Amplitude (µV)", layers),
        _TRACE_COLUMNS,
        _trace_rows(request, all_spectra, groups),
        _resolution(all_spectra, at),
    )
    return [_mean_page(request, all_spectra, groups, "Mean spectra"), each]


def clusters(request: Request) -> list[Page]:
    all_spectra, usable = _spectra(request)
    features_uv, basis = all_spectra.amplitude_uv, RULES[request.rule]
    if request.peaks_hz:
        features_uv = np.array([all_spectra.at(hz) for hz in request.peaks_hz]).T
        basis = (
            f"By the amplitude at {peaks_title(request.peaks_hz)}: {basis.replace('Spearman', 'Euclidean')}"
        )
    at = usable[np.isfinite(features_uv[usable]).all(axis=1)]
    labels, tree = two_clusters(features_uv[at], request.rule)
    groups = {f"cluster {k + 1}": at[labels == k] for k in (0, 1)}
    left_out = len(request.positions) - len(at)
    remark = f"{basis}, cut into two. "
    if left_out:
        remark += f"{left_out} traces are too short or faulty. "
    return [
        Page(
            _dendrogram(tree, labels, at), _TRACE_COLUMNS, _trace_rows(request, all_spectra, groups), remark
        ),
        group_page(request, groups, "Mean waveform of each cluster", remark + _CIRCULAR),
        _mean_page(request, all_spectra, groups, "Mean spectrum of each cluster", remark + _CIRCULAR),
    ]


def peaks_title(peaks_hz: tuple[int, ...]) -> str:
    return f"{' and '.join(map(str, peaks_hz))} Hz" if peaks_hz else "the whole spectrum"


def _spectra(request: Request) -> tuple[Spectra, Ints]:
    """Indexed by position in the project, and the traces that have one."""
    count, positions = len(request.project.traces), request.positions
    all_spectra = Spectra(np.full((count, len(FREQUENCY_HZ)), np.nan), np.full(count, np.nan))
    all_spectra.amplitude_uv[positions], all_spectra.resolution_hz[positions] = spectra_of(
        request.waveforms(positions)
    )
    at = positions[np.isfinite(all_spectra.resolution_hz[positions])]
    if not len(at):
        raise NotComputable("None of these traces has unbroken samples after the stimulus.")
    return all_spectra, at


def _resolution(all_spectra: Spectra, at: Ints) -> str:
    finest, coarsest = (
        f"{value:.0f}" for value in (all_spectra.resolution_hz[at].min(), all_spectra.resolution_hz[at].max())
    )
    span = finest if finest == coarsest else f"{finest} to {coarsest}"
    return (
        f"The first {WINDOW_MS:g} ms resolve only {span} Hz. A value is empty where the record is too short "
        "for it."
    )


def _mean_page(
    request: Request, all_spectra: Spectra, groups: dict[str, Ints], title: str, remark: str = ""
) -> Page:
    project, everybody = request.project, np.concatenate(list(groups.values()))
    layers = [
        mean_layer(
            FREQUENCY_HZ, subject_means(all_spectra.amplitude_uv, by_subject(project, at).values()), name, k
        )
        for k, (name, at) in enumerate(groups.items())
    ]
    table = comparison(project, {f"{hz} Hz (µV)": all_spectra.at(hz) for hz in REPORTED_HZ}, groups)
    remark += f"{table.tests_in_words}{request.counted(everybody)} {_resolution(all_spectra, everybody)}"
    return Page(
        Figure(title, _FREQUENCY_LABEL, "Mean ± SD (µV)", layers),
        table.columns,
        table.facts,
        remark,
        table.condensed,
    )


def _trace_rows(request: Request, all_spectra: Spectra, groups: dict[str, Ints]) -> list[_Row]:
    return [
        _Row(request.project.traces[position].name, name, all_spectra, position)
        for name, positions in groups.items()
        for position in positions.tolist()
    ]


def _dendrogram(tree: Floats, labels: Ints, at: Ints) -> Figure:
    from scipy.cluster.hierarchy import dendrogram

    drawn = dendrogram(tree, _MOST_LEAVES, "lastp", no_plot=True)
    x, y = (
        np.pad(drawn[name], ((0, 0), (0, 1)), constant_values=np.nan).ravel() for name in ("icoord", "dcoord")
    )
    members = []
    for leaf in drawn["leaves"]:  # a folded branch is stood for by one of its traces
        node = leaf
        while node >= len(at):
            node = int(tree[node - len(at), 0])
        members.append(node)
    places, layers = _LEAF_SPACING * (np.arange(len(members)) + 0.5), [Layer(Kind.LINE, x, y, colour=None)]
    for k in (0, 1):
        own = labels[members] == k
        layers.append(
            Layer(
                Kind.POINTS,
                places[own],
                np.zeros_like(places[own]),
                f"cluster {k + 1} (n = {(labels == k).sum()})",
                k,
                at[members][own],
            )
        )
    folded = f", folded into {_MOST_LEAVES} branches" if len(at) > _MOST_LEAVES else ""
    return Figure("Dendrogram", f"Traces{folded}", "Distance", layers, ())
