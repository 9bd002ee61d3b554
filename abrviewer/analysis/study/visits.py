"""Which of the subjects' visits an analysis looks at."""

import re
from enum import Enum

import numpy as np

from abrviewer.model.project import Project
from abrviewer.model.waves import Ints

_OPENING = re.compile(r"(?:base\s?line|bl|pre|pretest|before|screening|initial|first)(?![a-z])")


class Visits(Enum):
    """What can be asked for besides one visit by its name."""

    FIRST = "each subject's first"
    ALL = "all visits together"


def visit_order(visit: str) -> tuple[bool, list[str | int]]:
    """Names such as "baseline" and "pre" come first, and "week 2" comes before "week 10"."""
    name = visit.casefold()
    opens_the_study = not name or bool(_OPENING.match(name))
    return not opens_the_study, [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def visit_names(project: Project) -> list[str]:
    counted = np.flatnonzero(project.included).tolist()
    return _in_order({project.traces[position].fields.visit for position in counted})


def visit_choices(project: Project) -> list[tuple[str, str | Visits]]:
    """With their titles. The first pools no visits, and suits visits that are named by date too."""
    named = [(name or "not named", name) for name in visit_names(project)]
    return [(Visits.FIRST.value, Visits.FIRST), *named, (Visits.ALL.value, Visits.ALL)]


def at_visit(project: Project, positions: Ints, visit: str | Visits) -> Ints:
    if visit is Visits.ALL:
        return positions
    first = _first_visits(project) if visit is Visits.FIRST else {}

    def is_wanted(position: int) -> bool:
        fields = project.traces[position].fields
        if visit is Visits.FIRST:
            return fields.visit == first.get(fields.subject, fields.visit)
        return fields.visit == visit

    return np.array([position for position in positions.tolist() if is_wanted(position)], np.intp)


def _first_visits(project: Project) -> dict[str, str]:
    """Excluded traces count here, or a follow-up would stand in for a spoilt baseline."""
    visits: dict[str, set[str]] = {}
    for trace in project.traces:
        if trace.fields.subject and not trace.fields.removed:
            visits.setdefault(trace.fields.subject, set()).add(trace.fields.visit)
    return {subject: _in_order(names)[0] for subject, names in visits.items()}


def _in_order(visits: set[str]) -> list[str]:
    return sorted(visits, key=lambda visit: (visit_order(visit), visit))
