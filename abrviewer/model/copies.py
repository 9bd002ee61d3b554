"""A copy of a study for one examiner to mark elsewhere."""

import numpy as np
from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.revisions import NOTHING, Kind
from abrviewer.model.source import AUTO


def copy_for(project: Project, examiner: str, share: float = 1.0) -> Project:
    """It holds that examiner's own work, and no one else's marks, lessons, decisions or known answers.

    The share is drawn by a digest of the study and the traces, so every examiner gets the same traces.
    A sum takes its parents along, and a difference of polarities goes where its parents go.
    """
    name, included = project.spelled(examiner), np.flatnonzero(project.included)
    if not 0 < share <= 1 or not len(included):
        raise EditRefused("A copy needs at least one trace.")
    lots = np.random.default_rng(list(project.study_id.encode())).permutation(len(included))
    by_id = sorted(included.tolist(), key=lambda position: project.traces[position].id)
    drawn = np.array(by_id)[lots[: max(round(share * len(included)), 1)]]
    held = {member for position in drawn.tolist() for member in project.lineage(position)}
    for position, trace in enumerate(project.traces):
        shown = trace.fields.is_difference and not (trace.fields.removed or trace.fields.excluded)
        if shown and held.issuperset(project.parents(position)):
            held.add(position)
    at = np.array(sorted(held))
    pupils = (AUTO, project.pupil_key(name))
    teachings = {
        pupil: teaching
        for pupil, teaching in project.settings.teachings.items()
        if pupil in pupils and project.may_reach(teaching, name)
    }
    copy = Project(replace(project.settings, teachings=teachings), project.study_id)
    copy.add_traces(project.traces[position] for position in at)
    first_name = project.first_name(name)
    if first_name in project.renamed:
        copy.renamed[first_name] = name
    for key, history in project.revisions.items():
        of_other_trace = key.kind is Kind.FIELD and key.item not in copy.positions
        of_other_examiner = key.kind is Kind.EXAMINER and key.item != first_name
        if key.kind is Kind.TEACHING:
            if key.item in pupils and teachings.get(key.item) == project.settings.teachings.get(key.item):
                copy.revisions[key] = tuple(
                    each
                    for each in history
                    if each.value == NOTHING or project.may_reach(parts.teaching_from(each.value), name)
                )
        elif not (of_other_trace or of_other_examiner or key.kind is Kind.DECISION):
            copy.revisions[key] = history
    if name in project.sources:
        versions = project.sources[name].versions()
        versions = versions[np.isin(versions["trace"], at)]
        versions["trace"] = np.searchsorted(at, versions["trace"])
        copy.source(name).absorb(versions)
    return copy
