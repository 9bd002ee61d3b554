"""A clinic's own normative ranges: finding the one that applies, and deriving them from a group."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from abrviewer.analysis.measures.ratios import Measures, measure_titles
from abrviewer.analysis.study.visits import Visits, at_visit, visit_names
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.settings import Norm
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Ints

LEAST_EARS = 5
_SDS = 2
_CONDITIONS = ("level_db", "stimulus", "frequency_hz", "rate_hz")

_Condition = tuple[tuple[str, Any], ...]  # each of _CONDITIONS with its value


def norm_for(norms: Sequence[Norm], measure: str, fields: Fields) -> Norm | None:
    """Of the ranges whose conditions all hold, the one that names the most."""

    def named(norm: Norm) -> list[str]:
        return [name for name in _CONDITIONS if getattr(norm, name) not in (None, "")]

    def applies(norm: Norm) -> bool:
        return norm.measure == measure and all(
            getattr(norm, name) == getattr(fields, name) for name in named(norm)
        )

    return max(filter(applies, norms), key=lambda norm: len(named(norm)), default=None)


def derive_norms(
    project: Project, source: str, positions: Ints, origin: str, visit: str | Visits = Visits.FIRST
) -> tuple[Norm, ...]:
    """Mean ± 2 SD of the marks, for each condition that enough ears share. An ear counts once."""
    if len(visit_names(project)) > 1:
        origin += f", visit: {visit.value if isinstance(visit, Visits) else visit}"
    conditions = _ears_by_condition(project, at_visit(project, positions, visit))
    measures, norms = Measures.of_source(project, source, fitted=False), []
    for name in measure_titles(fitted=False):
        values = measures[name].tolist()
        for condition, ears in conditions.items():
            means = _ear_means(values, ears.values())
            if len(means) >= LEAST_EARS:
                mean, reach = float(np.mean(means)), _SDS * float(np.std(means, ddof=1))
                words = f"{origin}: mean ± {_SDS} SD of {len(means)} ears, marks by {source}"
                norms.append(Norm(name, mean - reach, mean + reach, origin=words, **dict(condition)))
    if not norms:
        raise NotComputable(f"No unmasked condition has marks on {LEAST_EARS} or more ears of this group.")
    return tuple(norms)


def _ears_by_condition(project: Project, positions: Ints) -> dict[_Condition, dict[object, list[int]]]:
    """The unmasked traces of each ear."""
    conditions: dict[_Condition, dict[object, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position in positions.tolist():
        fields = project.traces[position].fields
        if not fields.masker:
            condition = tuple((name, getattr(fields, name)) for name in _CONDITIONS)
            conditions[condition][fields.subject or position, fields.ear].append(position)
    return conditions


def _ear_means(values: list[float], ears: Iterable[list[int]]) -> list[float]:
    """Of the ears that have a value."""
    known = ([values[at] for at in repeats if not math.isnan(values[at])] for repeats in ears)
    return [sum(of_ear) / len(of_ear) for of_ear in known if of_ear]
