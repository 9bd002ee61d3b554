"""What an export may tell of the subjects."""

import re
from collections import defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from abrviewer.analysis.study.factors import FIELDS, factor_names
from abrviewer.model.codes import KEPT_CODE, code_of, subject_codes
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace

_MONTH = r"(?<![a-z])(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
# Four digits in a row are a year, a date without separators, or a spreadsheet's day number.
_DATE = re.compile(rf"\d{{4}}|\d[-/._ ]\d+[-/._ ]\d|\d/\d|\d\.\d\d|\d.*{_MONTH}|{_MONTH}.*\d", re.IGNORECASE)
_SORTABLE_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def covariates_of(project: Project) -> list[str]:
    return [name for name in factor_names(project) if name not in (*FIELDS, KEPT_CODE)]


def chosen_covariates(project: Project, names: Sequence[str]) -> list[str]:
    known = covariates_of(project)
    if unknown := [name for name in names if name not in known]:
        raise AbrError(
            f"The project has no covariate “{unknown[0]}”. Its covariates are: {', '.join(known) or 'none'}."
        )
    return [name for name in known if name in names]


def anonymous_traces(project: Project) -> list[Trace]:
    """A trace's own id is a digest of its name and samples, against which a guessed name could be tested."""
    subjects = subject_codes(project)
    visits = _undated_visits(project, subjects)

    def anonymous(trace: Trace) -> Trace:
        subject, visit = trace.fields.subject, trace.fields.visit
        code = code_of(project, "T", trace.id)
        return replace(
            trace,
            id=code,
            name=code,
            file="",
            parents=tuple(code_of(project, "T", parent) for parent in trace.parents),
            fields=replace(
                trace.fields, subject=subjects.get(subject, ""), visit=visits.get((subject, visit), visit)
            ),
        )

    return [anonymous(trace) for trace in project.traces]


def _undated_visits(project: Project, codes: dict[str, str]) -> dict[tuple[str, str], str]:
    """New labels, by subject and old label. They are numbered only where the order of the dates is sure."""
    dated = defaultdict(list)
    for subject, visit in sorted({(trace.fields.subject, trace.fields.visit) for trace in project.traces}):
        if _DATE.search(visit):
            dated[subject].append(visit)
    labels = {}
    for subject, visits in dated.items():
        in_order = all(_SORTABLE_DATE.match(visit) for visit in visits)
        for number, visit in enumerate(visits, 1):
            code = code_of(project, "V", f"{codes.get(subject, '')} {visit}")
            labels[subject, visit] = f"dated visit {number}" if in_order else code
    return labels
