"""Small steps on samples that several readers share."""

from collections.abc import Sequence

import numpy as np

from abrviewer.model.waves import Floats

_ENOUGH_TRACES = 500


def trimmed(samples: Floats) -> Floats:
    """Without the empty cells that pad a shorter trace."""
    if not np.isnan(samples[-1]):
        return samples
    known = np.flatnonzero(~np.isnan(samples))
    return samples[: known[-1] + 1] if len(known) else samples


def mean_of(sweeps: Floats) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(sweeps.mean(axis=0))


def some_of(traces: Sequence[Floats]) -> Sequence[Floats]:
    """Enough to judge their unit by, spread evenly over them."""
    return traces[:: len(traces) // _ENOUGH_TRACES + 1]
