"""The pages of a study: one for each visit of each subject."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from abrviewer.analysis.study.visits import visit_order
from abrviewer.model.project import Project

_CODE_LENGTH = 6  # of a trace's id, which stands in for a hidden name


class SubjectVisit(NamedTuple):
    subject: str
    visit: str
    lone_trace: str = ""  # the id of a trace that has no subject, and so shares its page with no other


class _Listing(NamedTuple):
    by_subject: dict[str, list[int]]  # the project makes a new one whenever its traces change
    hide_identity: bool
    visits: tuple[SubjectVisit, ...]


_listings: WeakKeyDictionary[Project, _Listing] = WeakKeyDictionary()


def subject_visits(project: Project) -> Sequence[SubjectVisit]:
    """Those that have a trace that counts. While identities are hidden, the order tells nothing either."""
    hidden, known = project.settings.options.hide_identity, _listings.get(project)
    if known is None or known.by_subject is not project.by_subject or known.hide_identity != hidden:
        subjects = sorted(project.by_subject, key=_natural_order)
        visits = [visit for subject in subjects for visit in _visits_of(project, subject)]
        if hidden:
            visits.sort(key=lambda visit: visit_title(project, visit))
        known = _listings[project] = _Listing(project.by_subject, hidden, tuple(visits))
    return known.visits


def visit_of(project: Project, position: int) -> SubjectVisit:
    trace = project.traces[position]
    return SubjectVisit(trace.fields.subject, trace.fields.visit, "" if trace.fields.subject else trace.id)


def other_visits(project: Project, visit: SubjectVisit) -> list[SubjectVisit]:
    """None while identities are hidden: another visit would tell an examiner what to expect."""
    if project.settings.options.hide_identity:
        return []
    return [other for other in _visits_of(project, visit.subject) if other != visit]


def visit_title(project: Project, visit: SubjectVisit) -> str:
    hidden = project.settings.options.hide_identity
    if visit.lone_trace:
        trace = project.trace_with_id(visit.lone_trace)
        return f"Trace {trace.id[:_CODE_LENGTH]}" if hidden else trace.name
    if hidden:
        ids = (project.traces[position].id for position in recorded_at(project, visit))
        return f"Subject {min(ids, default='')[:_CODE_LENGTH]}"
    return " · ".join(filter(None, (visit.subject, visit.visit)))


def recorded_at(project: Project, visit: SubjectVisit) -> list[int]:
    """Every trace of the visit, whether it counts or not."""
    if visit.lone_trace:
        return [project.positions[visit.lone_trace]]
    of_subject = project.by_subject.get(visit.subject, [])
    return [position for position in of_subject if project.traces[position].fields.visit == visit.visit]


def positions_of(project: Project, visit: SubjectVisit) -> list[int]:
    """The traces that its page shows."""
    return [position for position in recorded_at(project, visit) if _is_shown(project, position)]


def _is_shown(project: Project, position: int) -> bool:
    """A model's separate hump is no recording."""
    return bool(project.included[position]) and not project.traces[position].hump


def _visits_of(project: Project, subject: str) -> list[SubjectVisit]:
    positions = project.by_subject.get(subject, [])
    names = {project.traces[position].fields.visit for position in positions if _is_shown(project, position)}
    return [SubjectVisit(subject, name) for name in sorted(sorted(names), key=visit_order)]


def _natural_order(subject: str) -> tuple[list[str | int], str]:
    """S2 comes before S10."""
    parts = re.split(r"(\d+)", subject.casefold())
    return [int(part) if part.isdecimal() else part for part in parts], subject
