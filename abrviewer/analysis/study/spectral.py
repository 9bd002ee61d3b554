"""The analyses of spectra: by group, per trace, and clustered."""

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
from abrviewer.analysis.study.factors import limited, split
from abrviewer.analysis.study.groups import MOST_GROUPS, comparison, group_page, mean_layer, tests_in_words
from abrviewer.analysis.study.request import Page, Request
from abrviewer.analysis.study.subjects import by_subject, subject_means
from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Floats, Ints, or_none

_AXES = ("Frequency (Hz)", "Amplitude (µV)")
_MOST_DRAWN, _MOST_LEAVES = 150, 60
_CIRCULAR = "The clusters were made from these recordings, so p only describes them. "


def spectra(request: Request) -> list[Page]:
    found, at = _spectra(request)
    groups = limited(split(request.project, request.by, at), MOST_GROUPS, request.by)
    layers = []
    for k, (name, members) in enumerate(groups.items()):
        drawn = members[:: len(at) // _MOST_DRAWN + 1]
        x, y = (
            np.tile(np.append(FREQUENCY_HZ, np.nan), len(drawn)),
            np.pad(found.amplitude_uv[drawn], ((0, 0), (0, 1)), constant_values=np.nan),
        )
        layers.append(Layer(Kind.LINE, x, y.ravel(), colour=k, hollow=True))
        heights = np.concatenate([found.at(hz)[members] for hz in REPORTED_HZ])
        places = np.repeat(np.array(REPORTED_HZ, float), len(members))
        layers.append(Layer(Kind.POINTS, places, heights, name, k, np.tile(members, len(REPORTED_HZ))))
    each = Page(
        Figure("Each trace's spectrum", *_AXES, layers),
        *_trace_rows(request, found, groups),
        _resolution(found, at),
    )
    return [_mean_page(request, found, groups, "Mean spectra"), each]


def clusters(request: Request) -> list[Page]:
    found, usable = _spectra(request)
    features_uv, basis = found.amplitude_uv, RULES[request.rule]
    if request.peaks_hz:
        features_uv = np.array([found.at(hz) for hz in request.peaks_hz]).T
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
        Page(_dendrogram(tree, labels, at), *_trace_rows(request, found, groups), remark),
        group_page(request, groups, "Mean waveform of each cluster", remark + _CIRCULAR),
        _mean_page(request, found, groups, "Mean spectrum of each cluster", remark + _CIRCULAR),
    ]


def peaks_title(peaks_hz: tuple[int, ...]) -> str:
    return f"{' and '.join(map(str, peaks_hz))} Hz" if peaks_hz else "the whole spectrum"


def _spectra(request: Request) -> tuple[Spectra, Ints]:
    """Indexed by position in the project, and the traces that have one."""
    count, positions = len(request.project.traces), request.positions
    found = Spectra(np.full((count, len(FREQUENCY_HZ)), np.nan), np.full(count, np.nan))
    found.amplitude_uv[positions], found.resolution_hz[positions] = spectra_of(request.waveforms(positions))
    at = positions[np.isfinite(found.resolution_hz[positions])]
    if not len(at):
        raise NotComputable("None of these traces has unbroken samples after the stimulus.")
    return found, at


def _resolution(found: Spectra, at: Ints) -> str:
    finest, coarsest = (
        f"{value:.0f}" for value in (found.resolution_hz[at].min(), found.resolution_hz[at].max())
    )
    span = finest if finest == coarsest else f"{finest} to {coarsest}"
    return (
        f"The first {WINDOW_MS:g} ms resolve only {span} Hz. A value is empty where the record is too short "
        "for it."
    )


def _mean_page(
    request: Request, found: Spectra, groups: dict[str, Ints], title: str, remark: str = ""
) -> Page:
    project, everybody = request.project, np.concatenate(list(groups.values()))
    layers = [
        mean_layer(FREQUENCY_HZ, subject_means(found.amplitude_uv, by_subject(project, at).values()), name, k)
        for k, (name, at) in enumerate(groups.items())
    ]
    columns, rows = comparison(project, {f"{hz} Hz (µV)": found.at(hz) for hz in REPORTED_HZ}, groups)
    remark += f"{tests_in_words(columns, rows)}{request.counted(everybody)} {_resolution(found, everybody)}"
    return Page(Figure(title, _AXES[0], "Mean ± SD (µV)", layers), columns, rows, remark)


def _trace_rows(
    request: Request, found: Spectra, groups: dict[str, Ints]
) -> tuple[list[str], list[tuple[object, ...]]]:
    numbers = np.array([*(found.at(hz) for hz in REPORTED_HZ), found.resolution_hz]).T
    rows = [
        (request.project.traces[position].name, name, *cells)
        for name, at in groups.items()
        for position, cells in zip(at.tolist(), or_none(numbers[at]), strict=True)
    ]
    return ["trace", "group", *(f"at_{hz}_hz_uv" for hz in REPORTED_HZ), "resolution_hz"], rows


def _dendrogram(tree: Floats, labels: Ints, at: Ints) -> Figure:
    from scipy.cluster.hierarchy import dendrogram

    drawn = dendrogram(tree, _MOST_LEAVES, "lastp", no_plot=True)
    x, y = (
        np.pad(drawn[name], ((0, 0), (0, 1)), constant_values=np.nan).ravel() for name in ("icoord", "dcoord")
    )
    members = []
    for node in drawn["leaves"]:  # a folded branch is stood for by one of its traces
        while node >= len(at):
            node = int(tree[node - len(at), 0])
        members.append(node)
    places, layers = 5.0 + 10 * np.arange(len(members)), [Layer(Kind.LINE, x, y, colour=None)]
    for k in (0, 1):
        own = labels[members] == k
        layers.append(
            Layer(
                Kind.POINTS,
                places[own],
                0 * places[own],
                f"cluster {k + 1} (n = {(labels == k).sum()})",
                k,
                at[members][own],
            )
        )
    folded = f", folded into {_MOST_LEAVES} branches" * (len(at) > _MOST_LEAVES)
    return Figure("Dendrogram", f"Traces{folded}", "Distance", layers, ())
