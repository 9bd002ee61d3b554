"""Agreement between sources as rows of numbers, each with its n and what was left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from typing import NamedTuple, TypeVar

import numpy as np

from abrviewer.agreement import statistics
from abrviewer.agreement.columns import ICC_NUMBERS, LIMITS, SPREAD, Row, rating_cell, statistic_cells
from abrviewer.agreement.independence import shared_proposals, why_circular
from abrviewer.agreement.learning import teacher_of_auto
from abrviewer.analysis.measures.values import MEASURES, fit_quality, source_names, statuses, wave_values
from abrviewer.analysis.study.factors import limited, split
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.review import SUCCESS_ICC
from abrviewer.model.source import AUTO, CONSENSUS
from abrviewer.model.waves import COMPLEXES, Bools, Floats, Ints, Origin, Status, Wave

T = TypeVar("T")
_MARKS_AND_FITS = (
    ("peak_ms", "fit_latency_ms"),
    ("peak_uv", "fit_amplitude_uv"),
    ("peak_to_trough_uv", "fit_amplitude_uv"),
)
_MOST_GROUPS = 30
_SOURCES_IN_A_PAIR = 2
_CONFIRMED = (Origin.ACCEPTED, Origin.PLACED, Origin.IMPORTED)
_RATING_NUMBERS = (*ICC_NUMBERS, "icc_floored", "kappa")
_QUANTILES = {"median": 0.5, "q1": 0.25, "q3": 0.75}
# For each latency, the amplitude that the spread of its differences is tested against.
_AMPLITUDE_FOR = {"peak_ms": "peak_uv", "trough_ms": "peak_uv", "fit_latency_ms": "fit_amplitude_uv"}


class Side(NamedTuple):
    source: str
    column: str  # of the waves table


@dataclass(frozen=True)
class Sides:
    """Two sources; or one, for its marks against the fits of `auto`; or more, all at once."""

    sources: tuple[str, ...]

    @property
    def is_marks_against_fits(self) -> bool:
        return len(self.sources) == 1

    @property
    def is_pair(self) -> bool:
        return len(self.sources) == _SOURCES_IN_A_PAIR

    @property
    def is_pooled(self) -> bool:
        return not (self.is_marks_against_fits or self.is_pair)

    @property
    def title(self) -> str:
        if self.is_marks_against_fits:
            return f"{self.sources[0]}: marks against automatic fits"
        return " against ".join(self.sources) if self.is_pair else f"All {len(self.sources)} examiners"

    def sets_auto_against(self, source: str) -> bool:
        """The consensus shares its marks with every examiner."""
        uses_auto = AUTO in self.sources or self.is_marks_against_fits
        return uses_auto and (source in self.sources or CONSENSUS in (source, *self.sources))

    def measures(self) -> dict[str, list[Side]]:
        """What is compared, by the name of the measure."""
        if self.is_marks_against_fits:
            return {
                f"{mark} against {fit}": [Side(self.sources[0], mark), Side(AUTO, fit)]
                for mark, fit in _MARKS_AND_FITS
            }
        return {name: [Side(source, name) for source in self.sources] for name in MEASURES}


def all_sides(project: Project) -> list[Sides]:
    """Those between examiners come first."""
    names, examiners = source_names(project), tuple(project.examiners)
    pairs = sorted(
        combinations(names, 2), key=lambda pair: (CONSENSUS in pair, -len(set(pair) & set(examiners)))
    )
    everyone = Sides(examiners)
    pooled = [everyone] if examiners and everyone.is_pooled else []
    return [*pooled, *map(Sides, pairs), *(Sides((name,)) for name in names)]


class Agreement:
    """Of the project as it is now, split by a field or not."""

    def __init__(self, project: Project, by: str = "") -> None:
        self.project, self.by = project, by
        self.groups = limited(split(project, by, np.flatnonzero(project.included)), _MOST_GROUPS, by)
        self._waves = sorted(project.settings.options.waves)
        self._values: dict[tuple[str, str], Floats] = {}
        self._shared: dict[tuple[tuple[str, ...], str], Bools] = {}
        self._statuses = {name: statuses(project, name) for name in source_names(project)}

    def ratings(self, sides: Sides, measure: str, wave: Wave, group: str) -> tuple[Floats, Ints]:
        """Traces × sides, for the traces that have a value of its own from every side; and those traces."""
        at = self._valued(sides, measure, wave, group)
        at = at[~self._both_accepted(sides, measure)[at, wave]]
        return np.array([self._values_of(*side)[wave][at] for side in sides.measures()[measure]]).T, at

    def well_fitted(self, sides: Sides, measure: str, wave: Wave, at: Ints) -> Bools:
        """Kamerer (2024) leaves a trace out of Bland–Altman if a fit that is compared has failed."""
        kept = np.ones(len(at), bool)
        for source, column in sides.measures()[measure]:
            if column.startswith("fit_"):
                kept &= ~(
                    self._values_of(source, "fit_icc")[wave][at] < SUCCESS_ICC
                )  # known answers have none
        return kept

    def measured(self, sides: Sides) -> list[Row]:
        rows = []
        for wave, group in self._waves_and_groups():
            marked = np.all(
                [self._statuses[name][self.groups[group], wave] != Status.UNMARKED for name in sides.sources],
                axis=0,
            )
            if not marked.any():
                continue
            for measure in sides.measures():
                ratings, at = self.ratings(sides, measure, wave, group)
                valued = len(self._valued(sides, measure, wave, group))
                if valued or measure.startswith("peak_ms"):
                    counts = {
                        "n": len(at),
                        "not_marked": int((~marked).sum()),
                        "no_value": int(marked.sum()) - valued,
                    }
                    head = self.head(sides, group) | {"wave": wave.name, "measure": measure} | counts
                    row = head | self._statistics(sides, measure, wave, ratings, at)
                    rows.append(self.qualified(sides, row, valued - len(at)))
        return rows

    def presence(self, sides: Sides) -> list[Row]:
        if sides.is_marks_against_fits:
            return []
        rows = []
        for wave, group in self._waves_and_groups():
            said = np.array([self._statuses[name][self.groups[group], wave] for name in sides.sources]).T
            marked = (said != Status.UNMARKED).all(axis=1)
            judged = np.isin(said, (Status.PRESENT, Status.ABSENT)).all(axis=1)
            if not marked.any():
                continue
            shared = judged & self._both_accepted(sides, "peak_ms")[self.groups[group], wave]
            present, notes = said[judged & ~shared] == Status.PRESENT, list[str]()
            kappa = statistics.cohen_kappa if sides.is_pair else statistics.fleiss_kappa
            counts = {
                "n": len(present),
                "not_marked": int((~marked).sum()),
                "unscorable_or_open": int((marked & ~judged).sum()),
                "all_present": int(present.all(axis=1).sum()),
                "all_absent": int((~present).all(axis=1).sum()),
                "statistic": "Cohen" if sides.is_pair else "Fleiss",
                "kappa": tried(partial(kappa, present), "kappa", notes),
            }
            row = self.head(sides, group) | {"wave": wave.name} | counts | {"note": "; ".join(notes)}
            rows.append(self.qualified(sides, row, int(shared.sum())))
        return rows

    def qualified(self, sides: Sides, row: Row, both_accepted: int) -> Row:
        """The row with its count of shared proposals, and with no rating if it is circular."""
        row = row | {"both_accepted": both_accepted}
        if why := why_circular(self.project, sides.sources):
            row |= {name: None for name in _RATING_NUMBERS if name in row} | {"note": why}
            return row | {"rating": ""} if "rating" in row else row
        if both_accepted and not row["n"]:
            row["note"] = "Not rated: nothing is left beside the proposals that were accepted unchanged"
        elif caution := self.caution(sides):
            row["note"] = f"{caution}; {row['note']}" if row.get("note") else caution
        return row

    def caution(self, sides: Sides) -> str:
        """Why the sides may agree better than they would alone; empty if there is no such reason."""
        teacher = teacher_of_auto(self.project)
        if teacher and sides.sets_auto_against(teacher):
            return f"Not independent: auto learned from {teacher}"
        return ""

    def fits(self) -> list[Row]:
        rows = []
        for source, said in self._statuses.items():
            icc, nrmse = (fit_quality(self.project, source, name) for name in ("fit_icc", "fit_nrmse"))
            for complex_, (group, members) in product(COMPLEXES, self.groups.items()):
                wave = complex_.main
                marked = members[said[members, wave] != Status.UNMARKED]
                fitted = marked[np.isfinite(icc[marked, wave])]
                if len(fitted):
                    head = {"source": source, **self._group(group), "complex": complex_.name}
                    counts = {"n": len(fitted), "not_fitted": len(marked) - len(fitted)}
                    rows.append(head | counts | _quality_cells(icc[fitted, wave], nrmse[fitted, wave]))
        return rows

    def acceptance(self) -> list[Row]:
        """Two people who accept the same proposal agree for no good reason."""
        rows = []
        for name in self.project.examiners:
            origins = self.project.sources[name].annotations["origin"]
            for wave, group in self._waves_and_groups():
                at = self.groups[group]
                own = origins[at, wave][self._statuses[name][at, wave] != Status.UNMARKED]
                if len(own):
                    counts = {each.name.lower(): int((own == each).sum()) for each in _CONFIRMED}
                    head = {"examiner": name, **self._group(group), "wave": wave.name, "n": len(own)}
                    rows.append(head | counts | {"accepted_share": counts["accepted"] / len(own)})
        return rows

    def _valued(self, sides: Sides, measure: str, wave: Wave, group: str) -> Ints:
        at = self.groups[group]
        values = [self._values_of(*side)[wave][at] for side in sides.measures()[measure]]
        return at[np.isfinite(values).all(axis=0)]

    def _both_accepted(self, sides: Sides, measure: str) -> Bools:
        """Traces × waves. An accepted mark is also the one that the fit of `auto` was tied to."""
        compared = sides.measures()[measure]
        sources, column = tuple(side.source for side in compared), compared[0].column
        if (sources, column) not in self._shared:
            self._shared[sources, column] = shared_proposals(self.project, sources, column)
        return self._shared[sources, column]

    def _values_of(self, source: str, column: str) -> Floats:
        """Waves × traces."""
        if (source, column) not in self._values:
            read = fit_quality if column == "fit_icc" else wave_values
            self._values[source, column] = read(self.project, source, column).T.copy()
        return self._values[source, column]

    def _waves_and_groups(self) -> Iterator[tuple[Wave, str]]:
        return ((wave, group) for wave in self._waves for group in self.groups)

    def _group(self, group: str) -> Row:
        return {"group": group} if self.by else {}

    def head(self, sides: Sides, group: str) -> Row:
        names = sides.sources
        return {"a": names[0], "b": ", ".join(names[1:] or names)} | self._group(group)

    def _statistics(self, sides: Sides, measure: str, wave: Wave, ratings: Floats, at: Ints) -> Row:
        notes: list[str] = []
        icc = tried(partial(statistics.icc, ratings), "ICC", notes)
        row = statistic_cells((*ICC_NUMBERS, "icc_floored"), icc) | rating_cell(icc)
        if icc and icc.f is None:
            notes.append("F: infinite, since the sides differ by a constant at most")
        if sides.is_pooled:
            return row | {"note": "; ".join(notes)}
        kept = self.well_fitted(sides, measure, wave, at)
        a, b = ratings[kept].T
        limits = tried(partial(statistics.bland_altman, a, b), "Bland–Altman", notes)
        spread = None
        if amplitude := _AMPLITUDE_FOR.get(sides.measures()[measure][0].column):
            sizes_uv = np.mean(
                [self._values_of(name, amplitude)[wave][at[kept]] for name in sides.sources], axis=0
            )
            known = np.isfinite(sizes_uv)
            spread = tried(
                partial(statistics.breusch_pagan, (a - b)[known], sizes_uv[known]), "Breusch–Pagan", notes
            )
        row |= statistic_cells(LIMITS, limits) | statistic_cells(SPREAD, spread)
        return row | {"note": "; ".join(notes), "failed_fits": int((~kept).sum())}


def _quality_cells(icc: Floats, nrmse: Floats) -> Row:
    row = {"success_share": float((icc >= SUCCESS_ICC).mean())}
    for name, values in (("icc", icc), ("nrmse", nrmse)):
        row |= {f"{name}_{part}": float(np.quantile(values, share)) for part, share in _QUANTILES.items()}
    return row


def tried(compute: Callable[[], T], name: str, notes: list[str]) -> T | None:
    """None if it cannot be computed, with the reason added to the notes."""
    try:
        return compute()
    except NotComputable as why:
        notes.append(f"{name}: {why}")
        return None
