"""Which visits a report is about, and whose marks it shows."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.measures.values import source_names
from abrviewer.analysis.subject.page import SubjectPage
from abrviewer.analysis.subject.visits import SubjectVisit, positions_of, subject_visits, visit_of
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.review import State
from abrviewer.model.source import AUTO, CONSENSUS, TRUTH, name_key

_NOBODY = ""  # an examiner with no marks, from whom the proposals are withheld too
_MOST_NAMED = 12  # subjects, in an error


def all_visits(project: Project) -> list[SubjectVisit]:
    """A trace with no subject comes last, on a page of its own."""
    counted = np.flatnonzero(project.included).tolist()
    lone = [
        visit_of(project, position) for position in counted if not project.traces[position].fields.subject
    ]
    return [*subject_visits(project), *(visit for visit in lone if positions_of(project, visit))]


def visits_of_subject(project: Project, subject: str) -> list[SubjectVisit]:
    visits = subject_visits(project)
    if own := [visit for visit in visits if visit.subject == subject]:
        return own
    raise AbrError(f"The project has no subject “{subject}”.{_subjects_hint(project, visits)}")


def _subjects_hint(project: Project, visits: Sequence[SubjectVisit]) -> str:
    codes = list(dict.fromkeys(visit.subject for visit in visits))
    if not codes or project.settings.options.hide_identity:
        return ""
    more = f" and {len(codes) - _MOST_NAMED} more" if len(codes) > _MOST_NAMED else ""
    return f" Its subjects are: {', '.join(codes[:_MOST_NAMED])}{more}."


def spelled_source(project: Project, typed: str) -> str:
    known = source_names(project)
    for name in known:
        if name_key(name) == name_key(typed):
            return name
    raise AbrError(f"The project has no source “{typed}”. Its sources are: {', '.join(known)}.")


def usual_source(project: Project, visit: SubjectVisit) -> str:
    """The consensus, if it leaves out no marked trace; else the examiner who marked most; else `auto`."""
    at = positions_of(project, visit)
    marked = {name: project.sources[name].covered[at] for name in project.examiners}
    marked = {name: covered for name, covered in marked.items() if covered.any()}
    if not marked:
        return _NOBODY if project.settings.options.withhold_proposals else AUTO
    if len(marked) > 1 and CONSENSUS in project.sources:
        by_anyone = np.any(list(marked.values()), axis=0)
        if project.sources[CONSENSUS].covered[at][by_anyone].all():
            return CONSENSUS
    return max(marked, key=lambda name: int(marked[name].sum()))


def source_words(page: SubjectPage) -> str:
    """What stands after “Examiner”. A name alone would vouch for proposals that its bearer never saw."""
    project, source = page.project, page.source
    if source == CONSENSUS:
        return f"the consensus of the study's examiners ({', '.join(project.examiners)})"
    if source == TRUTH:
        return "none: these are the known answers of a simulation"
    if source == AUTO:
        return "none: these are the program's own proposals"
    if not source:
        return "none"
    own = project.sources.get(source)
    positions = [trace.position for trace in page.traces]
    reviewed = np.count_nonzero(own.annotations["state"][positions] == State.REVIEWED) if own else 0
    return f"{source} (traces reviewed: {reviewed} of {len(positions)})"
