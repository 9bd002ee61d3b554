"""Which traces were combined from which, and so which of them stand in for others."""

from collections.abc import Mapping, Sequence

from abrviewer.model.trace import Trace


def lineage(traces: Sequence[Trace], positions: Mapping[str, int], position: int) -> set[int]:
    """A trace, its parents, their parents and so on."""
    members, waiting = {position}, [position]
    while waiting:
        parents = {positions[parent] for parent in traces[waiting.pop()].parents} - members
        members |= parents
        waiting += parents
    return members


def displacements(traces: Sequence[Trace], positions: Mapping[str, int]) -> dict[int, int]:
    """For each trace that a sum stands in for, that sum. No recording counts twice.

    Sums made in different copies may share recordings. The one that holds the most stands, and ids settle a
    tie, so the order of merging does not matter. Excluding a sum does not bring its parents back.
    """
    sums = {
        position: lineage(traces, positions, position)
        for position, trace in enumerate(traces)
        if trace.parents and not trace.fields.removed and not trace.fields.is_difference
    }

    def precedence(position: int) -> tuple[int, int, str]:
        recordings = sum(not traces[member].parents for member in sums[position])
        return -recordings, -len(sums[position]), traces[position].id

    counted_in: dict[int, int] = {}
    for position in sorted(sums, key=precedence):
        if rivals := [counted_in[member] for member in sorted(sums[position]) if member in counted_in]:
            counted_in.setdefault(position, rivals[0])
        else:
            counted_in.update(dict.fromkeys(sums[position], position))
    return {position: standing for position, standing in counted_in.items() if position != standing}
