"""A copy of a study for one examiner to mark elsewhere."""

import numpy as np

from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project


def copy_for(project: Project, examiner: str, share: float = 1.0) -> Project:
    """It holds that examiner's own work, and no one else's marks, decisions or known answers.

    The share is drawn by a digest of the study and the traces, so every examiner gets the same traces.
    """
    name, included = project.spelled(examiner), np.flatnonzero(project.included)
    if not 0 < share <= 1 or not len(included):
        raise EditRefused("A copy needs at least one trace.")
    lots = np.random.default_rng(list(project.study_id.encode())).permutation(len(included))
    by_id = sorted(included.tolist(), key=lambda position: project.traces[position].id)
    at = np.sort(np.array(by_id)[lots[: max(round(share * len(included)), 1)]])
    copy = Project(project.settings, project.study_id)
    copy.add_traces(project.traces[position] for position in at)
    if name in project.sources:
        versions = project.sources[name].versions()
        versions = versions[np.isin(versions["trace"], at)]
        versions["trace"] = np.searchsorted(at, versions["trace"])
        copy.source(name).absorb(versions)
    return copy
