"""The `subjects` table: the covariates of each ear at each visit."""

import math
import re
from typing import NamedTuple

from abrviewer.analysis.measures.trace_columns import EAR, SUBJECT, VISIT, of_trace
from abrviewer.analysis.study.factors import as_number, factor_texts
from abrviewer.io.export.table import Selection, Table, table_of
from abrviewer.model.column import Column
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace

_CODE = re.compile(r"0\d+|\d{16,}")  # as a number, it would lose its first or its last digits


class _Row(NamedTuple):
    trace: Trace  # any of that ear and visit
    position: int


def subjects_table(selection: Selection) -> Table:
    sittings = {}
    for position in selection.chosen.tolist():
        trace = selection.traces[position]
        sittings[trace.fields.subject, trace.fields.ear, trace.fields.visit] = _Row(trace, position)
    covariates = [_covariate(selection.project, name) for name in selection.covariate_names]
    columns = [*of_trace(SUBJECT, EAR), *covariates, *of_trace(VISIT)]
    return table_of("subjects", columns, (sittings[key] for key in sorted(sittings)))


def _covariate(project: Project, name: str) -> Column[_Row]:
    texts = factor_texts(project, name)
    holds_codes = any(_CODE.fullmatch(text) for text in set(texts))

    def value(row: _Row) -> float | str:
        number = as_number(texts[row.position])
        return texts[row.position] if holds_codes or math.isnan(number) else number

    return Column(name, name, "", "From the table of subjects.", value)
