"""The table of disputes, and of who decided them."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from abrviewer.agreement.disputes import Opinions
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.io.export.provenance import PROVENANCE, provenance
from abrviewer.io.export.table import IDENTITY, Cells, Selection, Table
from abrviewer.model.decisions import Decision

_COLUMNS = {
    "trace": IDENTITY["trace"],
    "wave": "SP, or I to VI; empty for a threshold, which is listed under its series' highest level.",
    "landmark": "peak, trough, status or threshold: what the examiners differ on.",
    "marks": "Each examiner's latency, status or threshold.",
    "decision": "present, absent, unscorable, a verdict of the thresholds table, or open.",
    "time_ms": "The latency that was decided on.",
    "taken_from": "The examiner whose mark was taken; empty for the arbiter's own.",
    "arbiter": "Who decided.",
    "decided_at": "When, in UTC.",
    "reason": "Why, if the arbiter said.",
    "threshold_db": "The threshold that was decided on.",
    **PROVENANCE,
}


def decisions_table(selection: Selection) -> Table:
    rows = [*_on_landmarks(selection), *_on_thresholds(selection)]
    return Table("decisions", _COLUMNS, rows, len(rows))


def _on_landmarks(selection: Selection) -> Iterator[Cells]:
    opinions = Opinions(selection.project, np.sort(selection.chosen))
    for dispute in opinions.disputes():
        delay_ms = float(selection.project.delays_ms[dispute.position])
        said = "; ".join(
            f"{o.examiner}: "
            f"{o.status.name.lower() if o.record_ms is None else format(o.record_ms - delay_ms, '.4f')}"
            for o in opinions.on(dispute)
        )
        outcome: Cells = ("open", None)
        if decision := opinions.settled_by(dispute):
            time_ms = None if decision.record_ms is None else round(decision.record_ms - delay_ms, 9)
            outcome = (decision.status.name.lower(), time_ms)
        trace = selection.traces[dispute.position]
        yield (
            trace.name,
            dispute.wave.name,
            dispute.about,
            said,
            *outcome,
            *_signature(selection, decision),
            None,
            *provenance(trace),
        )


def _on_thresholds(selection: Selection) -> Iterator[Cells]:
    project, chosen = selection.project, set(selection.chosen.tolist())
    for dispute in Thresholds(project).disputes():
        if chosen.isdisjoint(dispute.series):
            continue
        said = "; ".join(f"{examiner}: {verdict}" for examiner, verdict in dispute.verdicts.items())
        verdict, signature = dispute.decided(project), _signature(selection, dispute.decision(project))
        word, threshold_db = (verdict.word, verdict.threshold_db) if verdict else ("open", None)
        yield (
            selection.traces[dispute.series[0]].name,
            "",
            "threshold",
            said,
            word,
            None,
            *signature,
            threshold_db,
            *provenance(selection.traces[dispute.series[0]]),
        )


def _signature(selection: Selection, decision: Decision | None) -> Cells:
    if decision is None:
        return "", "", "", ""
    when = datetime.fromtimestamp(decision.time_us / 1e6, UTC).isoformat(timespec="seconds")
    return decision.taken_from, decision.arbiter, when, "" if selection.anonymous else decision.reason
