"""The viewpoint of any source on a subject's page. Only here are the consensus's thresholds known."""

from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.analysis.subject.viewpoint import SeriesThreshold, Viewpoint
from abrviewer.model.project import Project
from abrviewer.model.review import Threshold
from abrviewer.model.source import CONSENSUS


def viewpoint_of(project: Project, source: str) -> Viewpoint:
    """The consensus must be up to date, and its viewpoint holds until the next edit."""
    if source != CONSENSUS:
        return Viewpoint(source)
    thresholds = Thresholds(project)

    def agreed_threshold(series: list[int]) -> SeriesThreshold:
        if finding := thresholds.of(CONSENSUS, series):
            return SeriesThreshold(finding.verdict, finding.origin, finding.final)
        return SeriesThreshold(Verdict(Threshold.NONE), "", confirmed=False)

    return Viewpoint(CONSENSUS, agreed_threshold)
