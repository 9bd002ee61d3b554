"""A level series has one threshold, which two copies may have put on different traces.

The one at the highest level stands until someone chooses, and the others are withdrawn into the history.
"""

from collections import defaultdict
from functools import partial

import numpy as np
from msgspec.structs import replace

from abrviewer.model.decisions import Decision
from abrviewer.model.merging.report import Conflict
from abrviewer.model.merging.reviews import next_version
from abrviewer.model.merging.wording import decision_words
from abrviewer.model.project import Project
from abrviewer.model.review import THRESHOLD_WORDS, Threshold
from abrviewer.model.revisions import digest
from abrviewer.model.source import Source
from abrviewer.model.waves import Status


def separate_verdicts(project: Project, examiner: str, merged: list[int]) -> list[Conflict]:
    """Of an examiner's own thresholds, in the series of the traces that were merged."""
    source, conflicts = project.sources[examiner], []
    kinds = np.where(source.covered, source.annotations["threshold"], Threshold.NONE)
    for series in sorted({tuple(project.series(position)) for position in merged if kinds[position]}):
        given = [(position, int(kinds[position])) for position in series if kinds[position]]
        if len(given) > 1:
            words = tuple(f"“{THRESHOLD_WORDS[kind]}” on {project.traces[at].name}" for at, kind in given)
            conflicts.append(
                Conflict(f"{examiner}'s threshold", words, partial(_keep_verdict, source, given))
            )
            _keep_verdict(source, given, 0, "a merge")
    return conflicts


def separate_decisions(project: Project) -> list[Conflict]:
    """Of arbiters' decisions between the same thresholds."""
    by_dispute = defaultdict(list)
    for decision in project.standing_decisions.values():
        if decision.status and decision.landmark.is_verdict:
            series = tuple(project.series(project.positions[decision.trace]))
            by_dispute[series, decision.basis].append(decision)
    conflicts = []
    for (series, _), rivals in sorted(by_dispute.items()):
        if len(rivals) > 1:
            rivals.sort(key=lambda each: (series.index(project.positions[each.trace]), each.landmark))
            words = tuple(f"{decision_words(project, each)} (by {each.arbiter})" for each in rivals)
            conflicts.append(
                Conflict("The decision on a threshold", words, partial(_keep_decision, project, rivals))
            )
            _keep_decision(project, rivals, 0, "a merge")
    return conflicts


def _keep_verdict(source: Source, given: list[tuple[int, int]], choice: int, author: str) -> None:
    for number, (position, kind) in enumerate(given):
        wanted, standing = kind if number == choice else Threshold.NONE, source.annotations[position]
        if standing["threshold"] != wanted:
            revision = digest(int(standing["revision"]), int(wanted), author)
            row = next_version(source, position, f"Threshold settled by {author}", revision)
            row["threshold"] = wanted
            source.record(row)


def _keep_decision(project: Project, rivals: list[Decision], choice: int, author: str) -> None:
    for number, decision in enumerate(rivals):
        standing = project.standing_decisions[decision.key]
        if bool(standing.status) != (number == choice):
            wanted = (
                decision if number == choice else replace(decision, status=Status.UNMARKED, arbiter=author)
            )
            project.record_decisions(
                [replace(wanted, time_us=standing.time_us + 1, edit=digest(standing.edit, author))]
            )
