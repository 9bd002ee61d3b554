"""What an exported table is, and what it is made from."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from abrviewer.analysis.measures.values import source_names
from abrviewer.io.export.subjects import anonymous_traces, chosen_covariates, covariates_of
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.source import CONSENSUS
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Bools, Ints, or_none

Cells = Sequence[Any]  # text, numbers, and None where a value is missing


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, str]  # each with its meaning
    rows: Iterable[Cells]
    count: int  # of rows, for progress and limits


@dataclass(frozen=True)
class Selection:
    """By default, every source's work on every trace that counts. A sum never goes out beside its parents."""

    project: Project
    positions: Sequence[int] | None = None
    source_names: Sequence[str] | None = None
    prefer_consensus: bool = False  # a trace that has a consensus gives that alone
    anonymous: bool = False  # subjects get new codes; notes and the names of traces and files are dropped
    covariates: Sequence[str] | None = None  # by default all of them, or none if anonymous

    @cached_property
    def chosen(self) -> Ints:
        """The order of import could tell who is who, so an anonymous export goes by the codes."""
        project = self.project
        if self.positions is None:
            counted = np.flatnonzero(project.included).tolist()
        else:
            asked = {position for position in self.positions if not project.traces[position].fields.removed}
            counted = sorted(p for p in asked if project.displaced.get(p) not in asked)
        if self.anonymous:
            counted.sort(key=lambda p: self.traces[p].fields.subject or self.traces[p].name)
        return np.array(counted, np.intp)

    @cached_property
    def covariate_names(self) -> list[str]:
        if self.covariates is not None:
            return chosen_covariates(self.project, self.covariates)
        return [] if self.anonymous else covariates_of(self.project)

    @cached_property
    def sources(self) -> dict[str, Bools]:
        """Which of the project's traces each source is exported for."""
        project = self.project
        known = source_names(project)
        spelt = {name.casefold(): name for name in known}
        names = (
            known if self.source_names is None else [spelt.get(n.casefold(), n) for n in self.source_names]
        )
        if unknown := [name for name in names if name not in known]:
            raise AbrError(f"The project has no source “{unknown[0]}”. Its sources are: {', '.join(known)}.")
        wanted = np.zeros(len(project.traces), bool)
        wanted[self.chosen] = True
        covered = {name: wanted & project.sources[name].covered for name in names}
        if self.prefer_consensus and CONSENSUS in known:
            agreed = wanted & project.sources[CONSENSUS].covered
            covered = {name: mask & ~agreed for name, mask in covered.items()} | {CONSENSUS: agreed}
        return covered

    @cached_property
    def traces(self) -> list[Trace]:
        """All of the project's, as the export may show them."""
        return anonymous_traces(self.project) if self.anonymous else self.project.traces

    def blocks(self, size: int = 500) -> Iterator[Ints]:
        for first in range(0, len(self.chosen), size):
            yield self.chosen[first : first + size]


IDENTITY = {
    "trace": "The trace's name, unique in the project.",
    "subject": "The subject's code.",
    "ear": "left, right or both.",
    "stimulus": "click, tone, chirp or other text.",
    "frequency_hz": "The frequency of a tone burst.",
    "level_db": "The stimulus level, in the dB of level_reference.",
    "rate_hz": "Stimuli per second.",
}
CONDITIONS = {
    "level_reference": "nHL, SPL, peSPL and so on, where known.",
    "masker": "The masker, if there was one.",
    "channel": "The recording channel.",
    "polarity": "The polarity of the stimulus.",
    "simulated": "1 for a simulated trace, else 0.",
}
# It goes after a table's older columns, which scripts may find by their place.
VISIT = {"visit": "The sitting in which the trace was recorded, where the study has visits."}


def identity(trace: Trace) -> Cells:
    fields = trace.fields
    return (
        trace.name,
        fields.subject,
        fields.ear,
        fields.stimulus,
        fields.frequency_hz,
        fields.level_db,
        fields.rate_hz,
    )


def conditions(trace: Trace) -> Cells:
    fields = trace.fields
    return fields.level_reference, fields.masker, fields.channel, fields.polarity, int(bool(trace.simulation))


def cells_of(values: np.ndarray, decimals: int = 6) -> list[Any]:
    """Rounded well below any recording's precision, with None for NaN."""
    rounded = np.round(values.astype(float), decimals) + 0.0
    return or_none(rounded)


def readable(cell: object) -> str:
    """A cell as a person reads it, on screen or in a report."""
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1e4 else f"{cell:.4g}".replace("-", "−")
    return "" if cell is None else str(cell)
