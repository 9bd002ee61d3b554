"""How well the sources' thresholds agree. Each level series is one observation."""

import numpy as np

from abrviewer.agreement import statistics
from abrviewer.agreement.columns import ICC_NUMBERS, LIMITS, Row, rating_cell, statistic_cells
from abrviewer.agreement.comparison import Agreement, Sides, tried
from abrviewer.agreement.independence import from_proposal
from abrviewer.agreement.plots import paired_figures, pooled_figures
from abrviewer.agreement.thresholds import Finding, Thresholds
from abrviewer.analysis.figure import Figure
from abrviewer.analysis.measures.threshold import level_of, level_series, telling_waves
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.model.review import Threshold
from abrviewer.model.source import AUTO
from abrviewer.model.waves import Bools, Floats, Ints

_MARGINS_DB = {"exact_share": 0, "within_5_db_share": 5, "within_10_db_share": 10}


class ThresholdAgreement:
    def __init__(self, agreement: Agreement) -> None:
        self._agreement, self._thresholds = agreement, Thresholds(agreement.project)
        self._series = level_series(agreement.project)
        self._verdicts: dict[str, dict[int, Verdict]] = {}
        self._proposed: dict[str, set[int]] = {}  # the series whose verdict a source owes to the program

    def rows(self, sides: Sides) -> list[Row]:
        if sides.is_marks_against_fits:
            return []
        rows = []
        for group, members in self._agreement.groups.items():
            if not (finished := self._finished(sides, group)):
                continue
            given = self._given(sides, group)
            apart_db = np.array([_apart_db(verdicts) for verdicts in given.values()])
            levels_db, _ = self._levels(sides, group)
            total = int(np.isin([series[0] for series in self._series], members).sum())
            row = self._agreement.head(sides, group) | {
                "series": len(given),
                "unfinished": total - len(finished),
            }
            row |= {
                name: float((apart_db <= margin).mean()) if given else None
                for name, margin in _MARGINS_DB.items()
            }
            row |= _statistics(sides, levels_db)
            rows.append(self._agreement.qualified(sides, row, len(finished) - len(given)))
        return rows

    def figures(self, sides: Sides, group: str) -> list[Figure]:
        levels_db, at = self._levels(sides, group)
        title = f"Thresholds, {group}" if self._agreement.by else "Thresholds"
        title += f" (n = {len(at)})"
        if sides.is_pooled:
            return pooled_figures(title, sides.sources, "Threshold (dB)", "dB", levels_db, at)
        names = [f"{source}: threshold (dB)" for source in sides.sources]
        return paired_figures(title, names, "dB", levels_db, at, np.ones(len(at), bool))

    def _given(self, sides: Sides, group: str) -> dict[int, list[Verdict]]:
        """The finished series, less those in which two sides merely accepted the proposals."""
        return {
            first: verdicts
            for first, verdicts in self._finished(sides, group).items()
            if sum(first in self._proposed[source] for source in sides.sources) <= 1
        }

    def _finished(self, sides: Sides, group: str) -> dict[int, list[Verdict]]:
        """By the first trace of each series on which every side has its final word."""
        each = [self._final_verdicts(source) for source in sides.sources]
        shared = set(self._agreement.groups[group].tolist()).intersection(*each)
        return {first: [verdicts[first] for verdicts in each] for first in sorted(shared)}

    def _levels(self, sides: Sides, group: str) -> tuple[Floats, Ints]:
        """Series × sides, where every side found a threshold. A bound is no measurement."""
        thresholds_db = {
            first: [verdict.level_db for verdict in verdicts]
            for first, verdicts in self._given(sides, group).items()
            if all(verdict.kind is Threshold.HERE for verdict in verdicts)
        }
        levels_db = np.array(list(thresholds_db.values()), float).reshape(-1, len(sides.sources))
        return levels_db, np.array(list(thresholds_db), np.intp)

    def _final_verdicts(self, source: str) -> dict[int, Verdict]:
        if source not in self._verdicts:
            findings = {series[0]: self._thresholds.of(source, series) for series in self._series}
            self._verdicts[source] = {
                at: each.verdict for at, each in findings.items() if each and each.final
            }
            project = self._agreement.project
            accepted = np.asarray(from_proposal(project, source)[:, telling_waves(project)].all(axis=1))
            self._proposed[source] = {
                series[0]
                for series in self._series
                if (finding := findings[series[0]])
                and (source == AUTO or self._rests_on(accepted, series, finding))
            }
        return self._verdicts[source]

    def _rests_on(self, accepted: Bools, series: list[int], finding: Finding) -> bool:
        """Moving a peak above the threshold does not make the threshold the examiner's own."""
        if finding.origin != "from the marks":
            return False
        project, level_db = self._agreement.project, finding.verdict.level_db
        deciding = [at for at in series if level_db is None or level_of(project, at) <= level_db]
        return bool(accepted[deciding].all())


def _statistics(sides: Sides, levels_db: Floats) -> Row:
    notes: list[str] = []
    icc = tried(lambda: statistics.icc(levels_db), "ICC", notes)
    limits = None
    if sides.is_pair:
        limits = tried(lambda: statistics.bland_altman(*levels_db.T), "Bland–Altman", notes)
    row = {"n": len(levels_db)} | statistic_cells(ICC_NUMBERS, icc) | rating_cell(icc)
    return row | statistic_cells(LIMITS, limits) | {"note": "; ".join(notes).replace("traces", "series")}


def _apart_db(verdicts: list[Verdict]) -> float:
    """Verdicts of different kinds are apart by more than any margin."""
    if len({verdict.kind for verdict in verdicts}) > 1:
        return np.inf
    return round(float(np.ptp([verdict.level_db or 0.0 for verdict in verdicts])), 6)
