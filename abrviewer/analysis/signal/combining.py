"""Adding repeats, and the sum and difference of two stimulus polarities."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.signal.aligning import Aligned, align
from abrviewer.analysis.signal.combinable import (
    require_alike,
    require_uncombined,
    require_usable,
    spelt,
    unknowns,
)
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.edits import AddTrace, SetFields
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.trace import CONDITION, DIFFERENCE, Buffers, Trace, new_trace
from abrviewer.model.waves import Floats

_RAREFACTION, _CONDENSATION = ("rar", "neg", "-"), ("con", "pos", "+")  # how their names begin
_POLARITY_WEIGHTS = (0.5, 0.5)
_ROUNDING = 0.02  # of a trace's range: instruments round an average and its buffers separately


class Weighting(StrEnum):
    SWEEPS = "sweeps"
    NOISE = "noise"


@dataclass(frozen=True)
class Combination:
    """A trace that is not yet in the project, with what the user should know before it is."""

    trace: Trace
    parts: Aligned
    weights: Floats
    notes: tuple[str, ...]

    @property
    def change(self) -> AddTrace:
        return AddTrace.of(self.trace)


def add_repeats(project: Project, positions: Sequence[int], weighting: Weighting) -> Combination:
    """The weighted mean of recordings of one condition, with two independent halves as its buffers."""
    if len(set(positions)) <= 1:
        raise EditRefused("Select two or more repeats in the list, with Ctrl or Shift held down.")
    positions = sorted(set(positions), key=lambda position: project.traces[position].id)
    parents = [project.traces[position] for position in positions]
    require_alike(parents, CONDITION)
    require_usable(project, positions)
    require_uncombined(project, positions)
    parts = align(parents, project.settings.protocol)
    weights, basis = _weights(project, positions, weighting)
    halves_uv = (
        _split_in_two(parts.samples_uv, weights)
        if parts.halves_uv is None
        else np.tensordot(weights, parts.halves_uv, 1)
    )
    trace = _derived(
        parents,
        parts,
        weights,
        title=f"sum of {len(parents)}",
        method=f"repeats weighted {basis}",
        polarity=parents[0].fields.polarity,
        buffers=(Buffers.REPLICATES, halves_uv),
    )
    notes = [*parts.notes, *unknowns(parents[0])]
    if weighting is Weighting.SWEEPS and trace.fields.sweep_count is None:
        notes.append("Not every number of sweeps is known, so the recordings weigh the same.")
    return Combination(trace, parts, weights, tuple(notes))


def repeats_among(project: Project, positions: Sequence[int]) -> list[list[int]]:
    """Groups of counted traces that share their subject, visit, ear and condition, and have a level."""
    groups = defaultdict(list)
    for position in positions:
        trace = project.traces[position]
        fields = trace.fields
        if project.included[position] and fields.subject and fields.level_db is not None and not trace.hump:
            groups[fields.series, fields.level_db].append(position)
    return [members for members in groups.values() if len(members) > 1]


def polarity_sum(project: Project, positions: Sequence[int]) -> Combination:
    """The polarities weigh the same whatever their sweeps, or the microphonic would not cancel."""
    parents, parts = _polarities(project, positions)
    require_uncombined(project, positions)
    if len(parents) == 1 and _is_mean_of_buffers(parents[0]):
        raise EditRefused("This trace already is the sum of its two polarities.")
    weights = np.array(_POLARITY_WEIGHTS)
    buffers = (Buffers.POLARITIES, parts.samples_uv)
    if parts.halves_uv is not None:
        buffers = (Buffers.REPLICATES, np.tensordot(weights, parts.halves_uv, 1))
    method = "mean of two polarities"
    trace = _derived(
        parents, parts, weights, title="sum", method=method, polarity="alternating", buffers=buffers
    )
    return Combination(trace, parts, weights, (*parts.notes, *unknowns(parents[0])))


def polarity_difference(project: Project, positions: Sequence[int]) -> Combination:
    """Halved, so that the microphonic has the size that it has in either polarity."""
    parents, parts = _polarities(project, positions)
    weights = np.array([0.5, -0.5])
    buffers = None
    if parts.halves_uv is not None:
        buffers = (Buffers.REPLICATES, np.tensordot(weights, parts.halves_uv, 1))
    order = "first polarity less second" if len(parents) == 1 else "rarefaction less condensation"
    trace = _derived(
        parents,
        parts,
        weights,
        title=DIFFERENCE,
        method=f"{order}, halved",
        polarity=DIFFERENCE,
        buffers=buffers,
    )
    if trace.id in project.positions and not project.traces[project.positions[trace.id]].fields.removed:
        raise EditRefused("The difference has been made already.")
    return Combination(trace, parts, weights, (*parts.notes, *unknowns(parents[0])))


def take_apart(project: Project, positions: Sequence[int]) -> list[SetFields]:
    """Remove the combined traces among these, so that their parents count again."""
    chosen = {project.traces[p].id: project.traces[p] for p in positions if project.traces[p].parents}
    if not chosen:
        raise EditRefused("None of the selected traces was combined from others.")
    for trace in project.traces:
        if not trace.fields.removed and trace.id not in chosen and chosen.keys() & trace.parents:
            raise EditRefused("Another trace was made from this one. Take that apart first.")
    return [SetFields(trace.id, replace(trace.fields, removed=True)) for trace in chosen.values()]


def marked_parents(project: Project, combinations: Sequence[Combination]) -> int:
    """How many traces with an examiner's work on them would stop being counted."""
    sums = (each.trace for each in combinations if not each.trace.fields.is_difference)
    parents = [project.positions[parent] for trace in sums for parent in trace.parents]
    return int(project.marked()[parents].sum())


def _weights(project: Project, positions: Sequence[int], weighting: Weighting) -> tuple[Floats, str]:
    """They add up to one. The words say what they rest on."""
    parents = [project.traces[position] for position in positions]
    if weighting is Weighting.NOISE:
        noise_uv = Prepared.of(parents, project.settings.protocol).noise.rms_uv()
        if not (noise_uv > 0).all():
            raise EditRefused("The noise of one of these traces cannot be measured. Weight them by sweeps.")
        weights, basis = noise_uv**-2, "by noise"
    elif all(parent.fields.sweep_count for parent in parents):
        weights, basis = np.array([parent.fields.sweep_count for parent in parents], float), "by sweeps"
    else:
        recordings = [sum(not project.traces[p].parents for p in project.lineage(at)) for at in positions]
        weights, basis = np.array(recordings, float), "equally"
    return weights / weights.sum(), basis


def _split_in_two(samples_uv: Floats, weights: Floats) -> Floats:
    """The means of two groups of whole recordings, as near in weight as they can be dealt."""
    groups: tuple[list[int], list[int]] = ([], [])
    for row in np.argsort(-weights, kind="stable").tolist():
        min(groups, key=lambda group: weights[group].sum()).append(row)
    return np.array([np.average(samples_uv[group], axis=0, weights=weights[group]) for group in groups])


def _polarities(project: Project, positions: Sequence[int]) -> tuple[list[Trace], Aligned]:
    """The parents, and the two polarities on one time axis. Of two traces, rarefaction comes first."""
    parents, protocol = [project.traces[position] for position in positions], project.settings.protocol
    require_usable(project, positions)
    if len(parents) == 1 and parents[0].buffers is Buffers.POLARITIES and parents[0].buffers_uv is not None:
        pair = [
            replace(parents[0], samples_uv=row, buffers=Buffers.NONE, buffers_uv=None)
            for row in parents[0].buffers_uv
        ]
        return parents, align(pair, protocol)
    if len(parents) != len(_POLARITY_WEIGHTS):
        raise EditRefused(
            "Select a rarefaction and a condensation trace, or one trace that holds both polarities apart."
        )
    require_alike(parents, [name for name in CONDITION if name != "polarity"])
    rarefaction = [each for each in parents if each.fields.polarity.casefold().startswith(_RAREFACTION)]
    condensation = [each for each in parents if each.fields.polarity.casefold().startswith(_CONDENSATION)]
    if not (rarefaction and condensation):
        said = " and ".join(spelt(parent.fields.polarity) for parent in parents)
        raise EditRefused(
            f"One polarity must be rarefaction and the other condensation, but they are {said}. "
            "Edit > Edit the fields sets them."
        )
    ordered = rarefaction + condensation
    return ordered, align(ordered, protocol)


def _is_mean_of_buffers(trace: Trace) -> bool:
    if trace.buffers_uv is None:
        return False
    gap_uv = np.abs(trace.samples_uv - trace.buffers_uv.mean(axis=0))
    return not (gap_uv > _ROUNDING * (np.nanmax(trace.samples_uv) - np.nanmin(trace.samples_uv))).any()


def _derived(
    parents: Sequence[Trace],
    parts: Aligned,
    weights: Floats,
    *,
    title: str,
    method: str,
    polarity: str,
    buffers: tuple[Buffers, Floats] | None,
) -> Trace:
    counts = [parent.fields.sweep_count or 0.0 for parent in parents]
    ids = tuple(parent.id for parent in parents)
    kind, buffers_uv = buffers or (Buffers.NONE, None)
    trace = new_trace(
        f"{min(parent.name for parent in parents)} ({title})",
        parts.start_ms,
        parts.reference.step_ms,
        np.where(parts.missing, np.nan, weights @ parts.samples_uv),
        replace(parts.reference.fields, polarity=polarity, sweep_count=sum(counts) if all(counts) else None),
        label=" ".join((method, *ids)),  # the same combination, made in two copies, is one trace
        buffers=kind,
        buffers_uv=buffers_uv,
        simulation="combined from simulated traces" if parents[0].simulation else "",
    )
    return replace(trace, parents=ids, method=method)
