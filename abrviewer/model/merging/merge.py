"""Bringing the work in one copy of a study into another.

Every version of everything is kept, and an edit replaces only what it had seen. Merging is therefore a
union: it can be repeated, and neither its order nor any clock matters. docs/merging.md has the rules.
"""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from abrviewer.model.merging.report import MergeReport
from abrviewer.model.merging.reviews import absorb_reviews, review_conflicts
from abrviewer.model.merging.thresholds import separate_decisions, separate_verdicts
from abrviewer.model.merging.values import merge_values
from abrviewer.model.project import Project
from abrviewer.model.source import RESERVED, TRUTH, Source
from abrviewer.model.waves import Ints


def merge(project: Project, other: Project) -> MergeReport:
    """`other` is left as it is."""
    counted = np.flatnonzero(project.included)
    report = MergeReport(traces=_merge_traces(project, other))
    positions = np.array(project.positions_of(other.traces), np.intp)
    ids = {trace.id: project.traces[at].id for trace, at in zip(other.traces, positions, strict=True)}
    modes = merge_values(project, other, ids, report)
    report.conflicts += separate_decisions(project)
    before = {name: project.sources[name].annotations.copy() for name in project.examiners}
    for name, source in sorted(other.sources.items()):
        if name == TRUTH:
            _merge_truth(project.source(TRUTH), source, positions)
        elif name not in RESERVED:
            _merge_reviews(project, project.spelled(other.first_name(name)), source, positions, modes, report)
    for examiner in project.examiners:
        report.conflicts += review_conflicts(project, examiner, before.get(examiner))
    project.add_to_log(other.log)
    _report_uncounted(project, np.union1d(counted, positions[other.included]), report)
    return report


def _merge_truth(ours: Source, theirs: Source, positions: Ints) -> None:
    known = theirs.covered
    ours.annotations[positions[known]] = theirs.annotations[known]
    ours.results[positions[known]] = theirs.results[known]
    ours.annotations["trace"][positions[known]] = positions[known]


def _merge_reviews(
    project: Project,
    examiner: str,
    theirs: Source,
    positions: Ints,
    modes: Mapping[str, str],
    report: MergeReport,
) -> None:
    versions, standing = theirs.versions(), theirs.annotations[theirs.annotations["revision"] != 0]
    for rows in (versions, standing):
        rows["trace"] = positions[rows["trace"]]
        for their_name, our_name in modes.items():
            rows["mode"][rows["mode"] == their_name] = our_name
    if merged := absorb_reviews(project.source(examiner), versions, standing):
        report.reviews[examiner] = len(merged)
        report.conflicts += separate_verdicts(project, examiner, merged)
    if removed := [project.traces[at].name for at in merged if project.traces[at].fields.removed]:
        report.differences.append(
            f"{examiner} marked traces that were removed, or replaced by a correction: {', '.join(removed)}."
        )


def _merge_traces(project: Project, other: Project) -> int:
    """Returns how many are new. A recording may go by another id here, which its sums must then name."""
    recordings = [trace for trace in other.traces if not trace.parents]
    added = project.add_traces(recordings)
    ids = {
        trace.id: project.traces[position].id
        for trace, position in zip(recordings, project.positions_of(recordings), strict=True)
    }
    added += project.add_traces(
        replace(trace, parents=tuple(ids.get(parent, parent) for parent in trace.parents))
        for trace in other.traces
        if trace.parents
    )
    return sum(not project.traces[position].fields.removed for position in added)


def _report_uncounted(project: Project, counted_before: Ints, report: MergeReport) -> None:
    marked = counted_before[project.marked()[counted_before]].tolist()
    if uncounted := sum(at in project.displaced or project.traces[at].fields.removed for at in marked):
        report.differences.append(
            f"Traces were combined, taken apart or removed in one of the copies, so the marks on "
            f"{uncounted} traces are kept but not counted."
        )
