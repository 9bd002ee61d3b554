"""The `decisions` table: the disputes, and who decided them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from abrviewer.agreement.disputes import Opinion, Opinions
from abrviewer.agreement.summary import utc_text
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.trace_columns import PROVENANCE, TRACE, of_trace
from abrviewer.io.export.table import Selection, Table, table_of
from abrviewer.model.column import TIME_DECIMALS, Column
from abrviewer.model.decisions import Decision
from abrviewer.model.trace import Trace


@dataclass(frozen=True)
class _Row:
    trace: Trace
    landmark: str
    marks: str
    outcome: str
    decision: Decision | None
    anonymous: bool
    wave: str = ""
    time_ms: float | None = None
    threshold_db: float | None = None


_COLUMNS: Sequence[Column[_Row]] = (
    *of_trace(TRACE),
    Column(
        "wave",
        "Wave",
        "",
        "SP, or I to VI; empty for a threshold, which is listed under its series' highest level.",
        lambda row: row.wave,
    ),
    Column(
        "landmark",
        "Differ on",
        "",
        "peak, trough, status or threshold: what the examiners differ on.",
        lambda row: row.landmark,
    ),
    Column(
        "marks",
        "Examiners' marks",
        "",
        "Each examiner's latency, status or threshold.",
        lambda row: row.marks,
    ),
    Column(
        "decision",
        "Decision",
        "",
        "present, absent, unscorable, a verdict of the thresholds table, or open.",
        lambda row: row.outcome,
    ),
    Column(
        "time_ms",
        "Decided latency",
        "ms",
        "The latency that was decided on.",
        lambda row: row.time_ms,
        decimals=TIME_DECIMALS,
        shown_decimals=2,
    ),
    Column(
        "taken_from",
        "Taken from",
        "",
        "The examiner whose mark was taken; empty for the arbiter's own.",
        lambda row: row.decision.taken_from if row.decision else "",
    ),
    Column(
        "arbiter", "Arbiter", "", "Who decided.", lambda row: row.decision.arbiter if row.decision else ""
    ),
    Column(
        "decided_at",
        "Decided at",
        "UTC",
        "When, in UTC.",
        lambda row: utc_text(row.decision.time_us) if row.decision else "",
    ),
    Column(
        "reason",
        "Reason",
        "",
        "Why, if the arbiter said.",
        lambda row: row.decision.reason if row.decision and not row.anonymous else "",
    ),
    Column(
        "threshold_db",
        "Decided threshold",
        "dB",
        "The threshold that was decided on.",
        lambda row: row.threshold_db,
    ),
    *of_trace(*PROVENANCE),
)


def decisions_table(selection: Selection) -> Table:
    return table_of("decisions", _COLUMNS, chain(_on_landmarks(selection), _on_thresholds(selection)))


def _on_landmarks(selection: Selection) -> Iterator[_Row]:
    opinions = Opinions(selection.project, np.sort(selection.chosen))
    for dispute in opinions.disputes():
        delay_ms = float(selection.project.delays_ms[dispute.position])
        decision = opinions.settled_by(dispute)
        record_ms = decision.record_ms if decision else None
        yield _Row(
            trace=selection.traces[dispute.position],
            wave=dispute.wave.name,
            landmark=dispute.about,
            marks="; ".join(_in_words(opinion, delay_ms) for opinion in opinions.on(dispute)),
            outcome=decision.status.name.lower() if decision else "open",
            time_ms=None if record_ms is None else record_ms - delay_ms,
            decision=decision,
            anonymous=selection.anonymous,
        )


def _on_thresholds(selection: Selection) -> Iterator[_Row]:
    project, chosen = selection.project, set(selection.chosen.tolist())
    for dispute in Thresholds(project).disputes():
        if chosen.isdisjoint(dispute.series):
            continue
        decided = dispute.decided(project)
        yield _Row(
            trace=selection.traces[dispute.series[0]],
            landmark="threshold",
            marks="; ".join(f"{examiner}: {verdict}" for examiner, verdict in dispute.verdicts.items()),
            outcome=decided.word if decided else "open",
            threshold_db=decided.threshold_db if decided else None,
            decision=dispute.decision(project),
            anonymous=selection.anonymous,
        )


def _in_words(opinion: Opinion, delay_ms: float) -> str:
    if opinion.record_ms is None:
        return f"{opinion.examiner}: {opinion.status.name.lower()}"
    return f"{opinion.examiner}: {opinion.record_ms - delay_ms:.4f}"
