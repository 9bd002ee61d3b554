"""How unlike the rest of its group each waveform is. No mark or proposal plays a part."""

import numpy as np

from abrviewer.analysis.signal.waveform import prepare
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project
from abrviewer.model.waves import Floats, Ints

_COMPARED_MS = np.arange(0.8, 12, 0.1)  # from after the stimulus artefact
_BATCH_TRACES = 500


def unlikeness(project: Project, positions: Ints, groups: Ints, progress: Progress) -> Floats:
    """1 less the correlation with the group's median shape: 0 if the same, 2 if upside down."""
    shapes = np.zeros((len(positions), len(_COMPARED_MS)))
    for first in range(0, len(positions), _BATCH_TRACES):
        traces = [project.traces[position] for position in positions[first : first + _BATCH_TRACES].tolist()]
        for row, waveform in enumerate(prepare(traces, project.settings.protocol), first):
            shapes[row] = np.interp(_COMPARED_MS, waveform.time_ms, waveform.samples_uv)
        progress(first, len(positions))
    shapes = _standardised(shapes)
    scores, by_group = np.zeros(len(positions)), np.argsort(groups, kind="stable")
    for members in np.split(by_group, np.flatnonzero(np.diff(groups[by_group])) + 1):
        if len(members):
            typical = _standardised(np.median(shapes[members], axis=0))
            scores[members] = 1 - shapes[members] @ typical
    return scores


def _standardised(shapes: Floats) -> Floats:
    """With no mean and a length of 1. A flat trace stays flat, and so is like nothing."""
    centred = shapes - shapes.mean(axis=-1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=-1, keepdims=True)
    return np.asarray(np.divide(centred, lengths, out=np.zeros_like(centred), where=lengths > 0))
