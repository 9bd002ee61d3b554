"""The tables that are derived from marks: measures and growth; and the table of subjects."""

from collections.abc import Iterator

import numpy as np

from abrviewer.analysis.measures.growth import growth_of
from abrviewer.analysis.measures.ratios import DERIVED, Measures
from abrviewer.analysis.study.factors import as_number, factor_texts
from abrviewer.analysis.study.levels import GROWTH_COLUMNS, growth_cells
from abrviewer.io.export.provenance import PROVENANCE, provenance
from abrviewer.io.export.table import (
    CONDITIONS,
    IDENTITY,
    VISIT,
    Cells,
    Selection,
    Table,
    cells_of,
    conditions,
    identity,
)
from abrviewer.model.trace import Trace

SOURCE = {"source": "auto, an examiner, consensus, or truth for a simulated trace."}
EAR = {name: IDENTITY[name] for name in ("subject", "ear")}
STIMULUS = {name: IDENTITY[name] for name in ("stimulus", "frequency_hz", "rate_hz")} | CONDITIONS


_FITTED_MEASURES = ("sp_ap_amplitude_ratio", "sp_ap_area_ratio", "i_v_ms", "v_i_ratio", "interaural_v_ms")
_FITTED_WITH_III = ("i_iii_ms", "iii_v_ms")


def measures_table(selection: Selection) -> Table:
    project = selection.project

    def from_fits(names: tuple[str, ...]) -> dict[str, str]:
        return {
            f"fit_{name}": f"{name}, from the Gaussians, whose heights count from their floor."
            for name in names
        }

    columns = IDENTITY | SOURCE | {name: words[1] for name, words in DERIVED.items()}
    columns |= from_fits(_FITTED_MEASURES) | {"missing": "What the empty measures from marks would need."}
    columns |= CONDITIONS | from_fits(_FITTED_WITH_III) | PROVENANCE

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
                    *provenance(trace),
                )

    return Table("measures", columns, rows(), sum(int(mask.sum()) for mask in selection.sources.values()))


def growth_table(selection: Selection, fitted: bool = False) -> Table:
    rows = [
        (
            trace.fields.subject,
            trace.fields.ear,
            source,
            *growth_cells(grown),
            *stimulus_cells(trace),
            trace.fields.visit,
        )
        for source, mask in selection.sources.items()
        for grown in growth_of(selection.project, source, fitted, np.flatnonzero(mask))
        for trace in [selection.traces[grown.series[0]]]
    ]
    return Table(
        "fit_growth" if fitted else "growth",
        EAR | SOURCE | GROWTH_COLUMNS | STIMULUS | VISIT,
        rows,
        len(rows),
    )


def subjects_table(selection: Selection) -> Table:
    project = selection.project
    texts = {name: factor_texts(project, name) for name in selection.covariate_names}
    shown = ((selection.traces[position].fields, position) for position in selection.chosen.tolist())
    sittings = {(fields.subject, fields.ear, fields.visit): position for fields, position in shown}

    def cell(text: str) -> object:
        return value if (value := as_number(text)) == value else text

    rows = [
        (subject, ear, *(cell(values[position]) for values in texts.values()), visit)
        for (subject, ear, visit), position in sorted(sittings.items())
    ]
    columns = EAR | dict.fromkeys(texts, "From the table of subjects.") | VISIT
    return Table("subjects", columns, rows, len(rows))


def stimulus_cells(trace: Trace) -> Cells:
    return trace.fields.stimulus, trace.fields.frequency_hz, trace.fields.rate_hz, *conditions(trace)
