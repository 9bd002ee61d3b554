"""Which of the traces offered to a project are new to it, and the unique names that they get."""

from collections.abc import Iterable, Sequence

import numpy as np
from msgspec.structs import replace

from abrviewer.model.trace import Trace

# An export rounds its times, so those of a trace that comes back differ a little.
_START_TOLERANCE_MS = 1e-4
_RELATIVE_STEP_TOLERANCE = 1e-5
_REPEAT_NUMBERS = range(2, 100)  # "name #2" and so on; after these, the id tells traces apart
_ID_CHARACTERS_IN_NAME = 8


def new_traces(offered: Iterable[Trace], held: Sequence[Trace]) -> list[Trace]:
    """Those that are not yet held, each once, and renamed where their name is taken."""
    ids = {trace.id for trace in held}
    by_name = {trace.name: trace for trace in held}
    admitted = []
    for trace in offered:
        namesake = by_name.get(trace.name)
        if trace.id in ids or (namesake is not None and _is_same_recording(trace, namesake)):
            continue
        named = trace if namesake is None else replace(trace, name=_free_name(trace, by_name))
        ids.add(named.id)
        by_name[named.name] = named
        admitted.append(named)
    return admitted


def _is_same_recording(trace: Trace, namesake: Trace) -> bool:
    """An export that comes back has lost the label in its id, but not its name and samples."""
    return (
        not trace.parents
        and abs(trace.start_ms - namesake.start_ms) < _START_TOLERANCE_MS
        and abs(trace.step_ms / namesake.step_ms - 1) < _RELATIVE_STEP_TOLERANCE
        and np.array_equal(trace.samples_uv, namesake.samples_uv, equal_nan=True)
    )


def _free_name(trace: Trace, taken: dict[str, Trace]) -> str:
    stem = trace.file.rsplit(".", 1)[0]
    if stem and taken[trace.name].file != trace.file and f"{trace.name} ({stem})" not in taken:
        return f"{trace.name} ({stem})"
    numbered = (f"{trace.name} #{number}" for number in _REPEAT_NUMBERS)
    return next(
        (name for name in numbered if name not in taken), f"{trace.name} #{trace.id[:_ID_CHARACTERS_IN_NAME]}"
    )
