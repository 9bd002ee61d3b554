"""Whether a matrix of numbers can be recordings, or has labels, times or the wrong direction in it."""

from collections.abc import Sequence

import numpy as np

from abrviewer.model.waves import Floats

_LEAST_SAMPLES = 16  # fewer have no shape to judge
_MOST_LABELS = 12  # looked for at either end of the traces
_MOST_TRACES = 400  # judged closely; labels are shared by all traces, so these speak for the rest
_FAR_OUTSIDE = 30  # times the span of the other samples. A stimulus artefact stays well under it.
_STRAIGHT = 0.004  # of a line's span, which allows for rounding in print
_LEVEL_STEP_DB = 5
_LEAST_TRACES_FOR_DIRECTION = 32
_ROUGH = 0.3  # on a scale where a smooth curve is near 0 and white noise is 1
_TOO_MANY_PER_SAMPLE = 4  # traces for each sample of the longest
_SAMPLES_JUDGED = 200  # of each trace, to see how common whole numbers are
_RARE_SHARE = 0.2
_WHOLE_BY_CHANCE = 3  # so many values can all be whole numbers, and still be samples
_OUTSIDE = 2  # times the span of the other samples, which is enough where the values are whole numbers


def implausibility(traces: Floats | Sequence[Floats]) -> str:
    """Why these cannot be recordings, or nothing if they can. A row per trace, in any one unit."""
    with np.errstate(all="ignore"):
        for count, trace in enumerate(traces, 1):
            if is_straight(trace):
                return f"trace {count} is a straight line, like a column of times or a count"
        some = [trace[np.isfinite(trace)] for trace in traces[:: len(traces) // _MOST_TRACES + 1]]
        some = [trace for trace in some if len(trace) >= _LEAST_SAMPLES]
        if _label_count(some):
            return "the first values of the traces are unlike the rest, and look like labels such as levels"
        if _label_count([trace[::-1] for trace in some]):
            return "the last values of the traces are unlike the rest, and look like labels such as levels"
        if _has_trace_of_labels(some):
            return "one trace keeps to a few whole numbers, like a column of levels, and the others do not"
        if runs_across(traces):
            return "the values are smoother across the traces than along them, so they may run the other way"
    return ""


def leading_labels(traces: Floats | Sequence[Floats]) -> int:
    """How many values at the start of each trace look like labels."""
    some = [trace[np.isfinite(trace)] for trace in traces[:: len(traces) // _MOST_TRACES + 1]]
    with np.errstate(all="ignore"):
        return _label_count([trace for trace in some if len(trace) >= _LEAST_SAMPLES])


def is_straight(values: Floats) -> bool:
    """Rising or falling evenly. A flat trace is a dead channel, and does not count."""
    if len(values) < _LEAST_SAMPLES:
        return False
    first, last, middle = float(values[0]), float(values[-1]), len(values) // 2
    step, allowed = (last - first) / (len(values) - 1), _STRAIGHT * abs(last - first)
    if not abs(first + step * middle - float(values[middle])) < allowed:  # settles nearly all, cheaply
        return False
    return bool(np.abs(first + step * np.arange(len(values)) - values).max() < allowed)


def runs_across(traces: Floats | Sequence[Floats]) -> bool:
    """Whether the values are much smoother from one trace to the next than along the traces."""
    some = traces[:_MOST_TRACES]
    if len(some) < _LEAST_TRACES_FOR_DIRECTION:
        return False
    length = min(map(len, some))
    matrix = np.array([trace[:length] for trace in some])
    matrix = matrix[:, np.isfinite(matrix).all(axis=0)]
    if matrix.shape[1] < _LEAST_SAMPLES:
        return len(traces) > _TOO_MANY_PER_SAMPLE * max(map(len, some))
    with np.errstate(all="ignore"):
        # Repeats of one response are alike from trace to trace, so what they share is taken off first.
        matrix = matrix - matrix.mean(axis=0)
        matrix -= matrix.mean(axis=1, keepdims=True)
        across, along = (np.mean(np.diff(matrix, axis=axis) ** 2) / (2 * matrix.var()) for axis in (0, 1))
    return bool(along > _ROUGH and across < along / 2)


def _has_trace_of_labels(traces: list[Floats]) -> bool:
    are_whole = [not (trace % 1).any() for trace in traces]
    if 2 * sum(are_whole) > len(traces):  # counts of a converter, or nanovolts
        return False
    whole = (trace for trace, is_whole in zip(traces, are_whole, strict=True) if is_whole)
    return any(trace.any() and not (trace % _LEVEL_STEP_DB).any() for trace in whole)


def _label_count(traces: list[Floats]) -> int:
    if not traces:
        return 0
    most = min(_MOST_LABELS, min(map(len, traces)) // 4)
    heads = np.array([trace[: most + 1] for trace in traces])
    low = np.array([trace[most:].min() for trace in traces])
    high = np.array([trace[most:].max() for trace in traces])
    rest = np.concatenate([trace[most : most + _SAMPLES_JUDGED] for trace in traces])
    whole_is_rare = np.mean(rest[rest != 0] % 1 == 0) < _RARE_SHARE if rest.any() else False
    for at in reversed(range(most)):
        values = heads[:, at]
        # An artefact dies away over several samples, whereas labels end at once.
        jump = np.abs(values - heads[:, at + 1])
        following = np.ptp(np.column_stack([heads[:, at + 1 :], low, high]), axis=1)
        times_the_span = (jump / following)[following > 0]
        if not len(times_the_span):
            continue
        are_whole = whole_is_rare and values.any() and (values % 1 == 0).all()
        are_levels = (values % _LEVEL_STEP_DB == 0).all() or np.count_nonzero(values) > _WHOLE_BY_CHANCE
        if np.median(times_the_span) > _FAR_OUTSIDE:
            return at + 1
        if are_whole and (times_the_span.max() > _OUTSIDE or (at == 0 and len(values) > 1 and are_levels)):
            return at + 1
    return 0
