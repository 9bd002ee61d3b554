"""A clinic's own normative ranges: finding the one that applies, and deriving them from a group."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.measures.ratios import Measures, measure_titles
from abrviewer.analysis.study.visits import Visits, at_visit, visit_names
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.settings import Norm
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Ints

LEAST_EARS = 5
_SDS = 2
_CONDITIONS = ("level_db", "stimulus", "frequency_hz", "rate_hz")


def norm_for(norms: Sequence[Norm], measure: str, fields: Fields) -> Norm | None:
    """Of the ranges whose conditions all hold, the one that names the most."""

    def named(norm: Norm) -> list[str]:
        return [name for name in _CONDITIONS if getattr(norm, name) not in (None, "")]

    fitting = (
        n
        for n in norms
        if n.measure == measure and all(getattr(n, c) == getattr(fields, c) for c in named(n))
    )
    return max(fitting, key=lambda norm: len(named(norm)), default=None)


def derive_norms(
    project: Project, source: str, positions: Ints, origin: str, visit: str | Visits = Visits.FIRST
) -> tuple[Norm, ...]:
    """Mean ± 2 SD of the marks, for each condition that enough ears share. An ear counts once."""
    conditions: dict[tuple, dict[object, list[int]]] = defaultdict(lambda: defaultdict(list))
    if len(visit_names(project)) > 1:
        origin += f", visit: {visit.value if isinstance(visit, Visits) else visit}"
    for position in at_visit(project, positions, visit).tolist():
        f = project.traces[position].fields
        if not f.masker:
            conditions[tuple(getattr(f, name) for name in _CONDITIONS)][f.subject or position, f.ear].append(
                position
            )
    measures, norms = Measures.of_source(project, source, fitted=False), []
    for name in measure_titles(fitted=False):
        values = measures[name].tolist()
        for condition, ears in conditions.items():
            known = ([values[p] for p in members if values[p] == values[p]] for members in ears.values())
            means = [sum(each) / len(each) for each in known if each]
            if len(means) >= LEAST_EARS:
                mean, reach = float(np.mean(means)), _SDS * float(np.std(means, ddof=1))
                words = f"{origin}: mean ± {_SDS} SD of {len(means)} ears, marks by {source}"
                norms.append(
                    Norm(
                        name,
                        mean - reach,
                        mean + reach,
                        origin=words,
                        **dict(zip(_CONDITIONS, condition, strict=True)),
                    )
                )
    if not norms:
        raise NotComputable(f"No unmasked condition has marks on {LEAST_EARS} or more ears of this group.")
    return tuple(norms)
