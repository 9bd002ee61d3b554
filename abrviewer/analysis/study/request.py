"""What an analysis is asked, and what it answers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from abrviewer.analysis.figure import Figure
from abrviewer.analysis.measures.ratios import Measures, measure_titles
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.analysis.study.factors import factor_numbers, factor_title, subjects_in
from abrviewer.analysis.study.visits import Visits, at_visit, visit_names
from abrviewer.model.column import Column, cells_of
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.shown import ShownTable
from abrviewer.model.trace import CONDITION, Fields
from abrviewer.model.waves import Floats, Ints

_VISITS_LISTED = 4


@dataclass(frozen=True)
class Page:
    """A plot, and the table under it."""

    figure: Figure
    definitions: Sequence[Column]
    facts: Sequence[Any]  # what the columns read, for each row
    remark: str = ""
    condensed: Sequence[Column] = ()  # shown in place of the definitions, where those are too many to read

    @property
    def columns(self) -> list[str]:
        """Their names."""
        return [column.name for column in self.definitions]

    @cached_property
    def rows(self) -> list[tuple[Any, ...]]:
        return [cells_of(self.definitions, about) for about in self.facts]

    @cached_property
    def shown(self) -> ShownTable:
        """For people, who need no column that is empty throughout."""
        columns = self.condensed or self.definitions
        texts = [[column.shown(column.exported(about)) for about in self.facts] for column in columns]
        filled = [(column, cells) for column, cells in zip(columns, texts, strict=True) if any(cells)]
        return ShownTable(
            [column.title for column, _ in filled],
            [column.meaning for column, _ in filled],
            list(zip(*(cells for _, cells in filled), strict=True)),
        )


@dataclass(frozen=True)
class Request:
    project: Project
    source: str = "auto"
    fitted: bool = False
    like: Fields | None = None  # only traces of this condition, but for the field that is being compared
    by: str = ""
    x: str = ""
    y: str = ""
    rule: str = "ward"
    peaks_hz: tuple[int, ...] = ()  # the spectral peaks to cluster by; none means the whole spectrum
    visit: str | Visits = Visits.FIRST  # ignored when visits are what is being compared

    @cached_property
    def positions(self) -> Ints:
        positions = at_visit(
            self.project, self._of_condition, Visits.ALL if self.by == "visit" else self.visit
        )
        if not len(positions):
            raise NotComputable("No recording of this visit is of this condition.")
        return positions

    @cached_property
    def _of_condition(self) -> Ints:
        names = [name for name in CONDITION if name not in (self.by, self.x, self.y)] if self.like else []
        wanted = [getattr(self.like, name) for name in names]
        positions = [
            position
            for position, trace in enumerate(self.project.traces)
            if self.project.included[position]
            and not trace.hump
            and [getattr(trace.fields, n) for n in names] == wanted
        ]
        if not positions:
            raise NotComputable("No recording is of this condition.")
        return np.array(positions, np.intp)

    @cached_property
    def measures(self) -> Measures:
        return Measures.of_source(self.project, self.source, self.fitted)

    def values(self, name: str) -> Floats:
        """A measure or a covariate, for all of the project's traces."""
        return (
            self.measures[name] if name in measure_titles(self.fitted) else factor_numbers(self.project, name)
        )

    def title(self, name: str) -> str:
        return measure_titles(self.fitted).get(name) or factor_title(name)

    def waveforms(self, positions: Ints) -> list[Waveform]:
        return prepare(
            [self.project.traces[position] for position in positions], self.project.settings.protocol
        )

    def counted(self, positions: Ints) -> str:
        """What an answer rests on, in words."""
        fields = [self.project.traces[position].fields for position in positions.tolist()]
        subjects = subjects_in(self.project, positions)
        words = [f"{len(positions)} traces of {subjects} subjects."]
        if subjects < len(positions):
            words.append("Each subject counts once in a group: repeats, and then ears, are averaged.")
        if unnamed := sum(not each.subject for each in fields):
            words.append(f"{unnamed} traces name no subject, and each is taken for another person.")
        if self.by != "visit" and len(visit_names(self.project)) > 1:
            words.append(self._visits_in_words({each.visit for each in fields}))
        return " ".join(words)

    def _visits_in_words(self, visits: set[str]) -> str:
        if len(visits) == 1:
            return f"Visit: {min(visits) or 'not named'}."
        if self.visit is Visits.ALL:
            return f"{len(visits)} visits are pooled."
        names = sorted(visit or "not named" for visit in visits)
        listed = ", ".join(names[:_VISITS_LISTED]) + (" …" if len(names) > _VISITS_LISTED else "")
        return f"Each subject's first visit: {listed}."


def conditions_in(project: Project) -> list[tuple[Fields, int]]:
    """With their numbers of traces: the commonest first, and then the loudest and slowest."""
    counted = (project.traces[position] for position in np.flatnonzero(project.included).tolist())
    recordings = (trace.fields for trace in counted if not trace.hump)
    counts = Counter(tuple(getattr(fields, name) for name in CONDITION) for fields in recordings)
    conditions = [(Fields(**dict(zip(CONDITION, key, strict=True))), count) for key, count in counts.items()]
    kinds_at_level = Counter(fields.level_db for fields, _ in conditions)

    def rank(entry: tuple[Fields, int]) -> tuple[int, int, float, str, float]:
        fields, count = entry
        return (
            -count,
            -kinds_at_level[fields.level_db],
            -(fields.level_db or 0),
            fields.masker,
            fields.rate_hz or 0,
        )

    return sorted(conditions, key=rank)
