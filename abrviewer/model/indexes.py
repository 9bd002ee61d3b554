"""What follows from the traces' fields: which traces count, and how they group. `Project` caches these."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from abrviewer.model.protocol import Protocol
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Bools, Floats, Ints


def delays_ms(traces: Sequence[Trace], protocol: Protocol) -> Floats:
    return np.array([trace.fields.delay_ms for trace in traces], float) + protocol.delay_ms


def signs(traces: Sequence[Trace], protocol: Protocol) -> Ints:
    """−1 for a trace that is shown upside down, else 1. Inverting twice turns it upright again."""
    inverted = np.array([trace.fields.inverted for trace in traces], bool)
    return np.where(inverted != protocol.inverted, -1, 1)


def included(traces: Sequence[Trace], displaced: Iterable[int]) -> Bools:
    all_fields = (trace.fields for trace in traces)
    counts = np.array(
        [not (each.excluded or each.removed or each.is_difference) for each in all_fields], bool
    )
    counts[list(displaced)] = False
    return counts


def level_series(traces: Sequence[Trace], counts: Bools) -> dict[object, list[int]]:
    """The positions in each series from the highest level down, by `Fields.series`."""
    series: dict[object, list[int]] = defaultdict(list)
    for position in np.flatnonzero(counts).tolist():
        trace = traces[position]
        if trace.fields.in_series and not trace.hump:
            series[trace.fields.series].append(position)
    for positions in series.values():
        positions.sort(key=lambda position: traces[position].fields.level_db or 0, reverse=True)
    return dict(series)


def by_subject(traces: Sequence[Trace]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, trace in enumerate(traces):
        if trace.fields.subject:
            positions[trace.fields.subject].append(position)
    return dict(positions)
