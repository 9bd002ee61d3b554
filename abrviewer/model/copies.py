"""A copy of a study for one examiner to mark elsewhere."""

import numpy as np
from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.revisions import NOTHING, Kind
from abrviewer.model.source import AUTO


def copy_for(project: Project, examiner: str, share: float = 1.0) -> Project:
    """It holds that examiner's own work, and no one else's marks, lessons, decisions or known answers."""
    name = project.spelled(examiner)
    positions = _with_relatives(project, _drawn(project, share))
    pupils = (AUTO, project.pupil_key(name))
    teachings = {
        pupil: teaching
        for pupil, teaching in project.settings.teachings.items()
        if pupil in pupils and project.may_reach(teaching, name)
    }
    copy = Project(replace(project.settings, teachings=teachings), project.study_id)
    copy.add_traces(project.traces[position] for position in positions)
    first_name = project.first_name(name)
    if first_name in project.renamed:
        copy.renamed[first_name] = name
    _copy_revisions(project, copy, name)
    if name in project.sources:
        versions = project.sources[name].versions()
        versions = versions[np.isin(versions["trace"], positions)]
        versions["trace"] = np.searchsorted(positions, versions["trace"])
        copy.source(name).absorb(versions)
    return copy


def _drawn(project: Project, share: float) -> list[int]:
    """The draw depends on the study and its traces alone, so every examiner gets the same traces."""
    included = np.flatnonzero(project.included).tolist()
    if not 0 < share <= 1 or not included:
        raise EditRefused("A copy needs at least one trace.")
    lots = np.random.default_rng(list(project.study_id.encode())).permutation(len(included))
    by_id = sorted(included, key=lambda position: project.traces[position].id)
    count = max(round(share * len(included)), 1)
    return [by_id[lot] for lot in lots[:count]]


def _with_relatives(project: Project, positions: list[int]) -> list[int]:
    """A sum takes its parents along, and a difference of polarities goes where its parents go."""
    held = {member for position in positions for member in project.lineage(position)}
    for position, trace in enumerate(project.traces):
        shown = trace.fields.is_difference and not (trace.fields.removed or trace.fields.excluded)
        if shown and held.issuperset(project.parents(position)):
            held.add(position)
    return sorted(held)


def _copy_revisions(project: Project, copy: Project, examiner: str) -> None:
    """Only the history of what the copy holds, and of that only what the examiner may see."""
    first_name, pupils = project.first_name(examiner), (AUTO, project.pupil_key(examiner))
    for key, history in project.revisions.items():
        of_other_trace = key.kind is Kind.FIELD and key.item not in copy.positions
        of_other_examiner = key.kind is Kind.EXAMINER and key.item != first_name
        if key.kind is Kind.TEACHING:
            is_kept = copy.settings.teachings.get(key.item) == project.settings.teachings.get(key.item)
            if key.item in pupils and is_kept:
                copy.revisions[key] = tuple(
                    each
                    for each in history
                    if each.value == NOTHING or project.may_reach(parts.teaching_from(each.value), examiner)
                )
        elif not (of_other_trace or of_other_examiner or key.kind is Kind.DECISION):
            copy.revisions[key] = history
