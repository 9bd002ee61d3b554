"""What an exported table is, and what it is made from."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from abrviewer.analysis.measures.values import source_names
from abrviewer.io.export.privacy import anonymous_traces, chosen_covariates, covariates_of
from abrviewer.model.column import About, Column, cells_of
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.source import CONSENSUS
from abrviewer.model.trace import Trace
from abrviewer.model.waves import Bools, Ints

Cells = Sequence[Any]  # text, numbers, and None where a value is missing


@dataclass(frozen=True)
class Table:
    name: str
    definitions: Sequence[Column]
    rows: Iterable[Cells]
    count: int  # of rows, for progress and limits

    @property
    def columns(self) -> list[str]:
        """Their names."""
        return [column.name for column in self.definitions]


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

    @property
    def review_count(self) -> int:
        """A trace counts once for each source that is exported for it."""
        return sum(int(is_exported.sum()) for is_exported in self.sources.values())

    def blocks(self, size: int = 500) -> Iterator[Ints]:
        for first in range(0, len(self.chosen), size):
            yield self.chosen[first : first + size]


def table_of(name: str, columns: Sequence[Column[About]], facts: Iterable[About]) -> Table:
    """A row for each of the facts."""
    rows = [cells_of(columns, about) for about in facts]
    return Table(name, columns, rows, len(rows))


def sample_rows(columns: Sequence[Column[About]], about: About, sample_count: int) -> Iterator[Cells]:
    """A row per sample. A column that has only one value repeats it."""
    values = cells_of(columns, about)
    filled = (value if isinstance(value, list) else repeat(value, sample_count) for value in values)
    return zip(*filled, strict=True)
