"""Which values two sides have from one origin, so that their agreement would mean nothing."""

from collections.abc import Sequence

import numpy as np

from abrviewer.model.project import Project
from abrviewer.model.source import AUTO, CONSENSUS, TRUTH
from abrviewer.model.waves import Bools, Origin


def why_circular(project: Project, sources: Sequence[str]) -> str:
    """Empty unless the whole comparison is circular."""
    if tuple(sources) == (AUTO,):
        return "Not rated: these fits are tied to these marks"
    if CONSENSUS in sources and set(sources) & set(project.examiners):
        return "Not rated: the consensus is made from this examiner's marks"
    return ""


def from_proposal(project: Project, source: str, trough: bool = False) -> Bools:
    """Traces × waves: where a source's peak, or its trough, is the program's proposal unchanged."""
    marks = project.sources[source].annotations
    origin, time = ("trough_origin", "trough_ms") if trough else ("origin", "peak_ms")
    if source in (AUTO, TRUTH):
        return np.full(marks[origin].shape, source == AUTO)
    if source != CONSENSUS:
        return np.asarray(marks[origin] <= Origin.ACCEPTED)
    proposed = np.zeros(marks[origin].shape, bool)
    for name in project.examiners:
        theirs = project.sources[name].annotations
        used = (marks[origin] != Origin.PLACED) | (marks[time] == theirs[time])  # averaged, or chosen
        proposed |= (theirs[origin] == Origin.ACCEPTED) & used
    return proposed


def shared_proposals(project: Project, sources: Sequence[str], column: str) -> Bools:
    """Traces × waves: where two or more of the sources owe a column of the waves table to the program."""

    def shared(trough: bool) -> Bools:
        return np.asarray(np.sum([from_proposal(project, name, trough) for name in sources], axis=0) > 1)

    if column.startswith("fit_"):
        return _shared_fits(project, sources)
    if column == "peak_to_trough_uv":
        return shared(trough=False) | shared(trough=True)
    return shared(trough=column.startswith("trough"))


def _shared_fits(project: Project, sources: Sequence[str]) -> Bools:
    def uncorrected(name: str) -> Bools:
        return np.asarray(np.isnan(project.sources[name].annotations["set_bound_low_ms"]))

    def spread(column: str) -> np.ndarray:
        return np.asarray(np.ptp([project.column(name, column) for name in sources], axis=0))

    proposed = np.sum([from_proposal(project, name) & uncorrected(name) for name in sources], axis=0) > 1
    # A protocol's fixed bounds give everyone the same fit, wherever they put their marks.
    fixed = (spread("bound_low_ms") == 0) & (spread("bound_high_ms") == 0) & (spread("peak_ms") > 0)
    return np.asarray(proposed | (fixed & np.all([uncorrected(name) for name in sources], axis=0)))
