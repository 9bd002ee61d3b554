"""Each source's threshold, where examiners' thresholds differ, and what their consensus is."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from abrviewer.agreement.disputes import digest
from abrviewer.analysis.measures.threshold import (
    detected_threshold,
    is_finished,
    level_of,
    level_series,
    marked_answers,
    marked_threshold,
    set_threshold,
    stated_threshold,
    telling_waves,
    verdict_at,
)
from abrviewer.analysis.measures.threshold_rule import Verdict, doubts_about
from abrviewer.model.decisions import VERDICT_TOPICS, Decision
from abrviewer.model.project import Project
from abrviewer.model.review import Threshold
from abrviewer.model.source import AUTO, CONSENSUS
from abrviewer.model.waves import Status, Wave

_KINDS = {topic: kind for kind, topic in VERDICT_TOPICS.items()}


class Finding(NamedTuple):
    verdict: Verdict
    origin: str
    final: bool = True  # else it awaits an examiner or an arbiter, and no statistic counts it


class ThresholdOpinions(NamedTuple):
    """What two or more examiners say of a series on which at least one of them has set a threshold."""

    series: list[int]
    verdicts: dict[str, Verdict]

    def basis(self, project: Project) -> int:
        """A digest of the verdicts, the same in every copy of the study."""
        return digest(
            f"{project.first_name(name).casefold()} {int(verdict.kind)} {verdict.threshold_db or 0:.3f}"
            for name, verdict in self.verdicts.items()
        )

    def agreed(self, project: Project) -> Verdict | None:
        """Within the tolerance it is the highest level: a recorded one, at which all saw a response."""
        kind, *other_kinds = {verdict.kind for verdict in self.verdicts.values()}
        levels = [each.level_db for each in self.verdicts.values() if each.level_db is not None]
        spread_db = round(max(levels, default=0) - min(levels, default=0), 6)
        if other_kinds or spread_db > project.settings.options.tolerance_db:
            return None
        verdict = Verdict(kind, max(levels, default=None))
        return verdict.flagged(f"the examiners are {spread_db:g} dB apart") if spread_db else verdict

    def decision(self, project: Project) -> Decision | None:
        """None while it is open, as it is again once an examiner has changed their threshold."""
        latest = max(self._standing(project), key=lambda decision: decision.order, default=None)
        return latest if latest and latest.basis == self.basis(project) else None

    def decided(self, project: Project) -> Verdict | None:
        if decision := self.decision(project):
            return verdict_at(
                project, self.series, project.positions[decision.trace], _KINDS[decision.landmark]
            )
        return None

    def decide(
        self, project: Project, verdict: Verdict, taken_from: str = "", reason: str = ""
    ) -> list[Decision]:
        """Earlier decisions are withdrawn in the same edit, so that undoing it brings them back."""
        trace = project.traces[self.carrier(project, verdict)].id
        topic = VERDICT_TOPICS[verdict.kind]
        new = Decision(trace, Wave.V, topic, Status.PRESENT, None, taken_from, reason, self.basis(project))
        earlier = (old for old in self._standing(project) if old.key != new.key)
        return [*(replace(old, status=Status.UNMARKED) for old in earlier), new]

    def carrier(self, project: Project, verdict: Verdict) -> int:
        """The trace that a verdict is kept on."""
        at_level = (at for at in self.series if level_of(project, at) == verdict.level_db)
        return next(at_level, self.series[0])

    def _standing(self, project: Project) -> list[Decision]:
        keys = ((project.traces[at].id, Wave.V, topic) for at in self.series for topic in _KINDS)
        return [found for key in keys if (found := project.standing_decisions.get(key)) and found.status]


class Thresholds:
    """Of the project as it is now. The consensus of the marks must be up to date for `of`."""

    def __init__(self, project: Project) -> None:
        self.project, self._examiners = project, project.examiners
        is_set = np.zeros(len(project.traces), bool)
        for name in self._examiners:
            is_set |= (project.sources[name].annotations["threshold"] > 0) & project.sources[name].covered
        candidates = level_series(project) if len(self._examiners) > 1 and is_set.any() else []
        self.compared = {
            series[0]: ThresholdOpinions(series, verdicts)
            for series in candidates
            if is_set[series].any() and len(verdicts := self._final_verdicts(series)) > 1
        }

    def disputes(self) -> list[ThresholdOpinions]:
        """Thresholds that nobody set follow from the marks, and are settled with them."""
        return [opinions for opinions in self.compared.values() if not opinions.agreed(self.project)]

    def of(self, source: str, series: list[int]) -> Finding | None:
        if source == AUTO:
            finding = Finding(detected_threshold(self.project, series), "detected")
        elif source == CONSENSUS:
            finding = self._consensus(series)
        elif verdict := set_threshold(self.project, source, series):
            finding = Finding(verdict, "set")
        else:
            verdict = marked_threshold(self.project, source, series)
            finding = Finding(verdict, "from the marks", is_finished(self.project, source, series))
        return finding if finding.verdict.kind else None

    def _final_verdicts(self, series: list[int]) -> dict[str, Verdict]:
        verdicts = {}
        for name in self._examiners:
            verdict = stated_threshold(self.project, name, series)
            if verdict is None and is_finished(self.project, name, series):
                verdict = marked_threshold(self.project, name, series)
            if verdict and verdict.kind:
                verdicts[name] = verdict
        return verdicts

    def _consensus(self, series: list[int]) -> Finding:
        project, opinions = self.project, self.compared.get(series[0])
        if opinions is None:
            return self._consensus_of_marks(series)
        agreed = opinions.agreed(project)
        if verdict := agreed or opinions.decided(project):
            doubts = doubts_about(verdict, marked_answers(project, CONSENSUS, series))
            return Finding(verdict.flagged(*doubts), "agreed" if agreed else "decided")
        return _open("the examiners' thresholds differ, and nobody has decided")

    def _consensus_of_marks(self, series: list[int]) -> Finding:
        project = self.project
        if CONSENSUS not in project.sources:
            return Finding(Verdict(Threshold.NONE), "")
        marks = project.sources[CONSENSUS].annotations[series]
        if (marks["status"][:, telling_waves(project)] != Status.OPEN).all():
            verdict = marked_threshold(project, CONSENSUS, series)
            return Finding(verdict, "from the marks", bool(marks["state"].all()))
        # A dispute over a latency leaves a wave open too, yet need not put the threshold in doubt.
        verdicts = self._final_verdicts(series)
        if len(verdicts) > 1 and (agreed := ThresholdOpinions(series, verdicts).agreed(project)):
            flags = dict.fromkeys(flag for each in verdicts.values() for flag in each.flags)
            return Finding(agreed.flagged(*flags), "agreed")
        return _open("marks that it rests on are in dispute")


def _open(reason: str) -> Finding:
    return Finding(Verdict(Threshold.INCONCLUSIVE, None, (reason,)), "open", final=False)
