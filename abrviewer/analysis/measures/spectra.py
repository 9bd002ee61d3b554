"""Amplitude spectra of the first 8 ms, and their hierarchical clustering (Hancock 2021)."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.signal.phasors import phasors
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Floats, Ints, Span

WINDOW_MS = 8.0
REPORTED_HZ = (120, 310, 840)
FREQUENCY_HZ = np.arange(110.0, 2001.0, 10.0)
RULES = {"ward": "Ward, Euclidean distance", "complete": "Complete linkage, Spearman distance"}
PEAK_SETS_HZ = ((120,), (310,), (840,), (120, 310))  # what the paper clusters by, beside whole spectra
_LEAST_CYCLES = 0.85  # so that a record of about 8 ms gives the paper's 120 Hz, and a shorter one does not
_LEAST_SAMPLES = 2
_LEAST_CLUSTERED, _MOST_CLUSTERED = 4, 6000
_LEAST_RANKED = 3  # frequencies
_MS_PER_S = 1000


class Spectra(NamedTuple):
    amplitude_uv: Floats  # traces × FREQUENCY_HZ; NaN where the record is too short or too coarse
    resolution_hz: Floats

    def at(self, frequency_hz: float) -> Floats:
        return self.amplitude_uv[:, int(np.abs(FREQUENCY_HZ - frequency_hz).argmin())]


def spectra_of(waveforms: Sequence[Waveform]) -> Spectra:
    """The mean is taken off, and there is no taper. A sine of 1 µV in whole cycles reads 1 µV."""
    spectra = Spectra(np.full((len(waveforms), len(FREQUENCY_HZ)), np.nan), np.full(len(waveforms), np.nan))
    axes = defaultdict(list)
    for row, waveform in enumerate(waveforms):
        if waveform.usable and waveform.missing is None:
            axes[waveform.start_ms, waveform.step_ms, len(waveform.samples_uv)].append(row)
    for (_, step_ms, _), rows in axes.items():
        part = waveforms[rows[0]].within(Span(0, WINDOW_MS - step_ms / 2))
        time_s = waveforms[rows[0]].time_ms[part] / _MS_PER_S
        if len(time_s) < _LEAST_SAMPLES:
            continue
        samples = np.array([waveforms[row].samples_uv[part] for row in rows])
        samples -= samples.mean(axis=1, keepdims=True)
        amplitude = 2 * np.abs(samples @ phasors(-time_s[:, None] * FREQUENCY_HZ)) / len(time_s)
        resolution_hz = _MS_PER_S / (len(time_s) * step_ms)
        nyquist_hz = _MS_PER_S / 2 / step_ms
        resolved = (_LEAST_CYCLES * resolution_hz <= FREQUENCY_HZ) & (nyquist_hz > FREQUENCY_HZ)
        spectra.amplitude_uv[rows] = np.where(resolved, amplitude, np.nan)
        spectra.resolution_hz[rows] = resolution_hz
    return spectra


def two_clusters(amplitude_uv: Floats, rule: str) -> tuple[Ints, Floats]:
    """Each spectrum's cluster, 0 being the larger, and SciPy's linkage matrix.

    One or two peaks have no ranks to correlate, so there complete linkage uses the Euclidean distance too.
    """
    from scipy.cluster.hierarchy import linkage, to_tree
    from scipy.spatial.distance import squareform

    if not _LEAST_CLUSTERED <= len(amplitude_uv) <= _MOST_CLUSTERED:
        raise NotComputable(
            f"Clustering needs from {_LEAST_CLUSTERED} to {_MOST_CLUSTERED:,} whole spectra, and there are "
            f"{len(amplitude_uv):,}."
        )
    if rule == "ward" or amplitude_uv.shape[1] < _LEAST_RANKED:
        tree = linkage(amplitude_uv, rule)
    else:
        ranks = amplitude_uv.argsort(axis=1).argsort(axis=1)
        tree = linkage(np.maximum(squareform(1 - np.corrcoef(ranks), checks=False), 0), "complete")
    root = to_tree(tree)
    labels = np.zeros(len(amplitude_uv), np.intp)
    labels[min(root.left, root.right, key=lambda branch: branch.count).pre_order()] = 1
    return labels, tree
