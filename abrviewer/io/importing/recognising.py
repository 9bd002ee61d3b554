"""Whether a trace that is being imported is a recording that the project holds, and what differs if so."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from abrviewer.io.readers.naming import given_name
from abrviewer.model.trace import Trace, is_flat

_UNIT_RATIOS = [1000.0**power for power in range(-3, 4)]  # from V to nV, either way
_PRINTED_PRECISION = 1e-5  # of the largest sample
_SAME_START_MS = 1e-4
_SAME_STEP = 1e-5  # as a share of the step


def unit_ratio(old: Trace, new: Trace) -> float | None:
    """The new samples over the old, if they differ by no more than their unit."""
    if len(old.samples_uv) != len(new.samples_uv):
        return None
    old_size, new_size = (np.abs(t.samples_uv[np.isfinite(t.samples_uv)]).max(initial=0) for t in (old, new))
    if old_size == new_size == 0:
        return 1.0
    ratio = min(_UNIT_RATIOS, key=lambda each: abs(each * old_size - new_size))
    alike = np.allclose(
        old.samples_uv * ratio, new.samples_uv, rtol=0, atol=_PRINTED_PRECISION * new_size, equal_nan=True
    )
    return ratio if alike else None


def same_times(old: Trace, new: Trace) -> bool:
    return (
        abs(old.start_ms - new.start_ms) < _SAME_START_MS and abs(old.step_ms / new.step_ms - 1) < _SAME_STEP
    )


class Recordings:
    """A project's traces, arranged for finding the one that a file holds again."""

    def __init__(self, traces: Iterable[Trace]) -> None:
        self._by_id: dict[str, Trace] = {}
        self._by_name: dict[str, Trace] = {}
        self._by_origin: dict[tuple[str, str], list[Trace]] = defaultdict(list)
        for trace in traces:
            self._by_id[trace.id] = self._by_name[trace.name] = trace
            if not trace.parents:
                for origin in _origins(trace):
                    self._by_origin[origin].append(trace)

    def told_apart(self, trace: Trace, from_our_export: bool) -> Trace:
        """Equal samples do not make two flat traces one recording, so where they came from counts."""
        if not is_flat(trace.samples_uv):
            return trace
        holder, namesake = self._by_id.get(trace.id), self._by_name.get(trace.name)
        if from_our_export and namesake and _same_origin(namesake, trace):
            return trace  # an export's names are unique, so the name identifies it
        if holder and not _same_origin(holder, trace):
            origin = f"{trace.id}|{trace.file}|{trace.fields.subject}|{trace.fields.visit}"
            trace = replace(trace, id=hashlib.sha256(origin.encode()).hexdigest()[: len(trace.id)])
        if trace.id not in self._by_id and namesake:
            trace = replace(trace, name=f"{trace.name} #{trace.id[:8]}")
        self._by_id.setdefault(trace.id, trace)
        self._by_name.setdefault(trace.name, trace)
        return trace

    def earlier_import(self, trace: Trace, held_ids: dict[str, int]) -> Trace | None:
        """The same recording in any units. One that is in use comes before one that was removed."""
        exact = self._by_id[trace.id] if trace.id in held_ids else None
        if exact and not exact.fields.removed:
            return exact
        namesakes = [old for origin in _origins(trace) for old in self._by_origin.get(origin, ())]
        if (exported := self._by_name.get(trace.name)) and exported.id in held_ids:
            namesakes += [exported] if same_times(exported, trace) and _same_samples(exported, trace) else []
        for old in namesakes:
            if old.fields.removed or (is_flat(trace.samples_uv) and not _same_origin(old, trace)):
                continue
            converted = not (same_times(old, trace) and _same_samples(old, trace))
            if (converted or not is_flat(trace.samples_uv)) and unit_ratio(old, trace):
                return old
        return exact


def _origins(trace: Trace) -> set[tuple[str, str]]:
    """A file whose units were put right may have been saved under another name."""
    name = given_name(trace)
    return {(name, place) for place in (trace.file, trace.fields.subject) if place}


def _same_samples(old: Trace, new: Trace) -> bool:
    return np.array_equal(old.samples_uv, new.samples_uv, equal_nan=True)


def _same_origin(old: Trace, new: Trace) -> bool:
    visits = {old.fields.visit, new.fields.visit} - {""}
    alike = old.fields.series == new.fields.series and old.fields.level_db == new.fields.level_db
    return len(visits) <= 1 and (old.file == new.file or alike)
