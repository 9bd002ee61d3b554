"""The tables that are derived from marks: measures, growth, thresholds and decisions."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from abrviewer.agreement.disputes import Opinions
from abrviewer.analysis.factors import FIELDS, as_number, factor_names, factor_texts, is_numeric
from abrviewer.analysis.growth import growth_of
from abrviewer.analysis.measures import DERIVED, Measures
from abrviewer.analysis.study.levels import GROWTH_COLUMNS, growth_cells
from abrviewer.analysis.threshold import proposed_threshold, set_threshold
from abrviewer.io.export.table import (
    CONDITIONS,
    IDENTITY,
    Cells,
    Selection,
    Table,
    cells_of,
    conditions,
    identity,
)
from abrviewer.model.review import THRESHOLD_WORDS, State, Threshold
from abrviewer.model.source import AUTO
from abrviewer.model.trace import Trace

_SOURCE = {"source": "auto, an examiner, consensus, or truth for a simulated trace."}
_EAR = {name: IDENTITY[name] for name in ("subject", "ear")}
_STIMULUS = {name: IDENTITY[name] for name in ("stimulus", "frequency_hz", "rate_hz")} | CONDITIONS


_FITTED_MEASURES = ("sp_ap_amplitude_ratio", "sp_ap_area_ratio", "i_v_ms", "v_i_ratio", "interaural_v_ms")
_FITTED_WITH_III = ("i_iii_ms", "iii_v_ms")


def measures_table(selection: Selection) -> Table:
    project = selection.project

    def from_fits(names: tuple[str, ...]) -> dict[str, str]:
        return {
            f"fit_{name}": f"{name}, from the Gaussians, whose heights count from their floor."
            for name in names
        }

    columns = IDENTITY | _SOURCE | {name: words[1] for name, words in DERIVED.items()}
    columns |= from_fits(_FITTED_MEASURES) | {"missing": "What the empty measures from marks would need."}
    columns |= CONDITIONS | from_fits(_FITTED_WITH_III)

    def rows() -> Iterator[Cells]:
        for source, mask in selection.sources.items():
            marks, fits = (Measures.of_source(project, source, fitted) for fitted in (False, True))
            parts = ((marks, DERIVED), (fits, _FITTED_MEASURES), (fits, _FITTED_WITH_III))
            tables = (cells_of(np.array([basis[name] for name in names]).T[mask]) for basis, names in parts)
            for position, marked, fitted, with_iii in zip(
                np.flatnonzero(mask).tolist(), *tables, strict=True
            ):
                needs = (
                    f"{name} needs {words[2]}"
                    for (name, words), cell in zip(DERIVED.items(), marked, strict=True)
                    if cell is None
                )
                trace = selection.traces[position]
                yield (
                    *identity(trace),
                    source,
                    *marked,
                    *fitted,
                    "; ".join(needs),
                    *conditions(trace),
                    *with_iii,
                )

    return Table("measures", columns, rows(), sum(int(mask.sum()) for mask in selection.sources.values()))


def growth_table(selection: Selection, fitted: bool = False) -> Table:
    rows = [
        (trace.fields.subject, trace.fields.ear, source, *growth_cells(grown), *_stimulus(trace))
        for source, mask in selection.sources.items()
        for grown in growth_of(selection.project, source, fitted, np.flatnonzero(mask))
        for trace in [selection.traces[grown.series[0]]]
    ]
    return Table(
        "fit_growth" if fitted else "growth", _EAR | _SOURCE | GROWTH_COLUMNS | _STIMULUS, rows, len(rows)
    )


def thresholds_table(selection: Selection) -> Table:
    project, rows = selection.project, []
    for series in project.all_series.values():
        trace = selection.traces[series[0]]
        if trace.fields.level_db == project.traces[series[-1]].fields.level_db:
            continue
        for source in (name for name, mask in selection.sources.items() if mask[series].any()):
            verdict = set_threshold(project, source, series)
            origin = "set" if verdict else "from the marks"
            finished = (
                source == AUTO
                or (project.sources[source].annotations["state"][series] == State.REVIEWED).all()
            )
            if verdict is None and finished:
                verdict = proposed_threshold(project, series, project.annotations(source, series))
            if verdict and verdict.kind:
                found = verdict.kind is Threshold.HERE
                said = (
                    "threshold" if found else THRESHOLD_WORDS[verdict.kind],
                    verdict.level_db if found else None,
                    origin,
                )
                levels = (project.traces[series[-1]].fields.level_db, trace.fields.level_db)
                rows.append(
                    (trace.fields.subject, trace.fields.ear, source, *said, *levels, *_stimulus(trace))
                )
    own = {
        "verdict": "threshold, no response or all respond.",
        "threshold_db": "The lowest level with a response; empty unless a lower one had none.",
        "origin": "set by the examiner, or from the marks of a series that the source has finished.",
        "lowest_level_db": "The lowest level that was recorded.",
        "highest_level_db": "The highest level that was recorded.",
    }
    return Table("thresholds", _EAR | _SOURCE | own | _STIMULUS, rows, len(rows))


def decisions_table(selection: Selection) -> Table:
    project, rows = selection.project, []
    opinions = Opinions(project, selection.chosen)
    for dispute in opinions.disputes():
        delay_ms = float(project.delays_ms[dispute.position])
        said = "; ".join(
            f"{o.examiner}: "
            f"{o.status.name.lower() if o.record_ms is None else format(o.record_ms - delay_ms, '.4f')}"
            for o in opinions.on(dispute)
        )
        outcome: Cells = ("open", None, "", "", "", "")
        if d := opinions.settled_by(dispute):
            when = datetime.fromtimestamp(d.time_us / 1e6, UTC).isoformat(timespec="seconds")
            time_ms = None if d.record_ms is None else round(d.record_ms - delay_ms, 9)
            outcome = (
                d.status.name.lower(),
                time_ms,
                d.taken_from,
                d.arbiter,
                when,
                "" if selection.anonymous else d.reason,
            )
        rows.append(
            (selection.traces[dispute.position].name, dispute.wave.name, dispute.about, said, *outcome)
        )
    columns = {
        "trace": IDENTITY["trace"],
        "wave": "SP, or I to VI.",
        "landmark": "peak, trough or status: what the examiners differ on.",
        "marks": "Each examiner's latency or status.",
        "decision": "present, absent, unscorable, or open.",
        "time_ms": "The latency that was decided on.",
        "taken_from": "The examiner whose mark was taken; empty for the arbiter's own.",
        "arbiter": "Who decided.",
        "decided_at": "When, in UTC.",
        "reason": "Why, if the arbiter said.",
    }
    return Table("decisions", columns, rows, len(rows))


def subjects_table(selection: Selection) -> Table:
    """An anonymous export keeps numbers only, since free text can name people."""
    project = selection.project
    numeric = {name: is_numeric(project, name) for name in factor_names(project) if name not in FIELDS}
    texts = {
        name: factor_texts(project, name) for name in numeric if numeric[name] or not selection.anonymous
    }
    ears = {
        (selection.traces[p].fields.subject, selection.traces[p].fields.ear): p
        for p in selection.chosen.tolist()
    }

    def cell(text: str) -> object:
        return value if (value := as_number(text)) == value else "" if selection.anonymous else text

    rows = [
        (*ear, *(cell(values[position]) for values in texts.values()))
        for ear, position in sorted(ears.items())
    ]
    return Table("subjects", _EAR | dict.fromkeys(texts, "From the table of subjects."), rows, len(rows))


def _stimulus(trace: Trace) -> Cells:
    return trace.fields.stimulus, trace.fields.frequency_hz, trace.fields.rate_hz, *conditions(trace)
