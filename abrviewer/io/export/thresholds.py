"""The table of each source's verdict on each level series."""

from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.threshold import level_of, level_series
from abrviewer.io.export.derived import EAR, SOURCE, STIMULUS, stimulus_cells
from abrviewer.io.export.table import VISIT, Selection, Table
from abrviewer.model.source import CONSENSUS

_VERDICT = {
    "verdict": "threshold, no response, all respond, at most, or inconclusive.",
    "threshold_db": "The lowest level with a response; only for the verdicts threshold and at most.",
    "origin": "detected; set; from the marks; or, for the consensus, agreed, decided or open.",
    "lowest_level_db": "The lowest level that was recorded.",
    "highest_level_db": "The highest level that was recorded.",
}
_FLAGS = {"flags": "The reasons to look at this series again; empty when there are none."}


def thresholds_table(selection: Selection) -> Table:
    project, rows = selection.project, []
    thresholds, chosen = Thresholds(project), set(selection.chosen.tolist())
    wants_consensus = selection.source_names is None or CONSENSUS in selection.sources
    for series in level_series(project):
        sources = [name for name, mask in selection.sources.items() if mask[series].any()]
        # Examiners can set thresholds without confirming a mark, and then no trace has a consensus.
        is_compared = series[0] in thresholds.compared and not chosen.isdisjoint(series)
        if wants_consensus and is_compared:
            sources = (
                [CONSENSUS] if selection.prefer_consensus else list(dict.fromkeys([*sources, CONSENSUS]))
            )
        trace = selection.traces[series[0]]
        levels = level_of(project, series[-1]), level_of(project, series[0])
        for source in sources:
            if finding := thresholds.of(source, series):
                verdict = finding.verdict
                whose = trace.fields.subject, trace.fields.ear, source
                said = verdict.word, verdict.threshold_db, finding.origin
                rows.append(
                    (
                        *whose,
                        *said,
                        *levels,
                        *stimulus_cells(trace),
                        "; ".join(verdict.flags),
                        trace.fields.visit,
                    )
                )
    return Table("thresholds", EAR | SOURCE | _VERDICT | STIMULUS | _FLAGS | VISIT, rows, len(rows))
