"""The `thresholds` table: each source's verdict on each level series."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.threshold import level_of, level_series
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.analysis.measures.trace_columns import (
    EAR,
    SERIES_CONDITIONS,
    SUBJECT,
    VISIT,
    of_trace,
    source_column,
)
from abrviewer.io.export.table import Selection, Table, table_of
from abrviewer.model.column import Column
from abrviewer.model.source import CONSENSUS
from abrviewer.model.trace import Trace


class _Row(NamedTuple):
    trace: Trace  # at the series' highest level
    source: str
    verdict: Verdict
    origin: str
    lowest_db: float
    highest_db: float


_COLUMNS: Sequence[Column[_Row]] = (
    *of_trace(SUBJECT, EAR),
    source_column(attrgetter("source")),
    Column(
        "verdict",
        "Verdict",
        "",
        "threshold, no response, all respond, at most, or inconclusive.",
        lambda row: row.verdict.word,
    ),
    Column(
        "threshold_db",
        "Threshold",
        "dB",
        "The lowest level with a response; only for the verdicts threshold and at most.",
        lambda row: row.verdict.threshold_db,
    ),
    Column(
        "origin",
        "Origin",
        "",
        "detected; set; from the marks; or, for the consensus, agreed, decided or open.",
        lambda row: row.origin,
    ),
    Column(
        "lowest_level_db",
        "Lowest level",
        "dB",
        "The lowest level that was recorded.",
        lambda row: row.lowest_db,
    ),
    Column(
        "highest_level_db",
        "Highest level",
        "dB",
        "The highest level that was recorded.",
        lambda row: row.highest_db,
    ),
    *of_trace(*SERIES_CONDITIONS),
    Column(
        "flags",
        "Flags",
        "",
        "The reasons to look at this series again; empty when there are none.",
        lambda row: "; ".join(row.verdict.flags),
    ),
    *of_trace(VISIT),
)


def thresholds_table(selection: Selection) -> Table:
    return table_of("thresholds", _COLUMNS, _rows(selection))


def _rows(selection: Selection) -> Iterator[_Row]:
    project = selection.project
    thresholds, chosen = Thresholds(project), set(selection.chosen.tolist())
    wants_consensus = selection.source_names is None or CONSENSUS in selection.sources
    for series in level_series(project):
        highest, lowest = series[0], series[-1]
        sources = [name for name, is_exported in selection.sources.items() if is_exported[series].any()]
        # Examiners can set thresholds without confirming a mark, and then no trace has a consensus.
        if wants_consensus and highest in thresholds.compared and not chosen.isdisjoint(series):
            if selection.prefer_consensus:
                sources = [CONSENSUS]
            elif CONSENSUS not in sources:
                sources.append(CONSENSUS)
        for source in sources:
            if finding := thresholds.of(source, series):
                yield _Row(
                    selection.traces[highest],
                    source,
                    finding.verdict,
                    finding.origin,
                    lowest_db=level_of(project, lowest),
                    highest_db=level_of(project, highest),
                )
