"""Averaging the traces that repeat one level of a series, so that the level is judged as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from abrviewer.analysis.picking.candidates import SMOOTHING_MS
from abrviewer.analysis.signal.filters import smooth
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS, Gridded
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Bools, Floats, Ints, Span

_RESPONSE_MS = Span(1.0, 15.0)
_TINY_UV = 1e-9  # a simulated trace may have no noise at all


@dataclass(frozen=True)
class Pool:
    """A row per trace, followed by a row for each repeated level."""

    samples_uv: Floats
    recorded: Bools
    noise_uv: Floats  # a low estimate
    most_noise_uv: Floats  # a high one
    fields: list[Fields]
    leader: Ints  # the row that speaks for each row's level
    chains: list[Ints]  # per series, its levels' leaders from the highest down


def pool_levels(
    gridded: Gridded, noise_uv: Floats, fields: list[Fields], series: Sequence[Sequence[int]]
) -> Pool:
    """`noise_uv` has a low and a high estimate for each trace."""
    _, most_noise_uv = noise_uv.T
    samples, recorded, noise = [gridded.samples_uv], [gridded.recorded], [noise_uv]
    fields, leader, chains = list(fields), list(range(len(fields))), []
    for members in series:
        chain = []
        for _, same_level in groupby(members, lambda row: fields[row].level_db):
            rows = list(same_level)
            if len(rows) > 1:
                shared = np.asarray(gridded.recorded[rows].all(axis=0))
                mean, scatter_uv = _average(gridded.samples_uv[rows], most_noise_uv[rows], shared)
                samples.append(mean[None])
                recorded.append(shared[None])
                noise.append(np.full((1, 2), scatter_uv))
                fields.append(fields[rows[0]])
                leader.append(len(leader))
                for row in rows:
                    leader[row] = leader[-1]
            chain.append(leader[rows[0]])
        if len(chain) > 1:
            chains.append(np.array(chain))
    low, high = np.concatenate(noise).T
    return Pool(
        np.concatenate(samples), np.concatenate(recorded), low, high, fields, np.array(leader), chains
    )


def _average(samples_uv: Floats, noise_uv: Floats, shared: Bools) -> tuple[Floats, float]:
    """The mean, weighted against noise, and its noise as judged from the repeats' scatter."""
    weights = 1 / (noise_uv + _TINY_UV) ** 2
    weights /= weights.sum()
    mean = (weights[:, None] * samples_uv).sum(axis=0)
    during = shared & (_RESPONSE_MS.low < TIME_MS) & (_RESPONSE_MS.high > TIME_MS)
    if not during.any():
        return mean, float(noise_uv.min())
    scatter = smooth(samples_uv - mean, STEP_MS, SMOOTHING_MS)[:, during].var(axis=1)
    return mean, float(np.sqrt(weights @ scatter / (len(weights) - 1)))
