"""Whose marks and thresholds a page shows. An examiner never sees another's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.batch import refresh_proposal, refresh_traces
from abrviewer.analysis.measures.threshold import (
    detected_threshold,
    is_finished,
    marked_threshold,
    provisional_threshold,
    set_threshold,
)
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result
from abrviewer.model.rows import unpack_annotations, unpack_results
from abrviewer.model.source import AUTO, RESERVED, Source

Reviews = dict[int, tuple[Annotation, Result]]  # by position


class SeriesThreshold(NamedTuple):
    verdict: Verdict
    origin: str  # such as "set", "from the marks" or "proposed"
    confirmed: bool


@dataclass(frozen=True)
class Viewpoint:
    source: str  # an examiner, or one of the program's own sources
    agreed_threshold: Callable[[list[int]], SeriesThreshold] | None = None  # of a series, for the consensus

    def is_offered_proposals(self, project: Project) -> bool:
        return self.source not in RESERVED and not project.settings.options.withhold_proposals

    def reviews(self, project: Project, positions: list[int]) -> Reviews:
        """The source's own, else the proposals that it is offered, else nothing."""
        reviews: Reviews = dict.fromkeys(positions, (Annotation(), Result()))
        own: list[int] = []
        if self.source in project.sources:
            refresh_traces(project, self.source, positions)
            table = project.sources[self.source]
            own = [position for position in positions if table.annotations["state"][position]]
            reviews |= _unpacked(project, table, own)
        if self.is_offered_proposals(project):
            untouched = sorted(set(positions) - set(own))
            refresh_traces(project, AUTO, positions)  # detection, which a proposed threshold rests on
            for position in untouched:
                refresh_proposal(project, self.source, position)
            reviews |= _unpacked(project, project.proposals_for(self.source), untouched)
        return reviews

    def threshold(self, project: Project, series: list[int]) -> SeriesThreshold:
        """`reviews` must have been asked for first, so that detection is up to date."""
        if self.agreed_threshold:
            return self.agreed_threshold(series)
        if self.source == AUTO:
            return SeriesThreshold(detected_threshold(project, series), "detected", confirmed=False)
        if verdict := set_threshold(project, self.source, series):
            return SeriesThreshold(verdict, "set", confirmed=True)
        finished = is_finished(project, self.source, series)
        if finished or not self.is_offered_proposals(project):
            return SeriesThreshold(marked_threshold(project, self.source, series), "from the marks", finished)
        verdict = provisional_threshold(project, self.source, series)
        return SeriesThreshold(verdict, "proposed", confirmed=False)


def _unpacked(project: Project, table: Source, positions: list[int]) -> Reviews:
    if not positions:
        return {}
    at = np.array(positions, np.intp)
    annotations = unpack_annotations(project.shown(table.annotations[at], at))
    results = unpack_results(project.shown(table.results[at], at))
    return dict(zip(positions, zip(annotations, results, strict=True), strict=True))
