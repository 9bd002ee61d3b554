"""Agreement between sources as rows of figures, each with its n and what was left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from abrviewer.agreement import statistics
from abrviewer.agreement.independence import shared_proposals, why_circular
from abrviewer.agreement.learning import teacher_of_auto
from abrviewer.analysis.measures.values import MEASURES, fit_quality, source_names, statuses, wave_values
from abrviewer.analysis.study.factors import limited, split
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.review import SUCCESS_ICC
from abrviewer.model.source import AUTO, CONSENSUS
from abrviewer.model.waves import COMPLEXES, Bools, Floats, Ints, Origin, Status, Wave

Row = dict[str, Any]
T = TypeVar("T")
_MARKS_AND_FITS = (
    ("peak_ms", "fit_latency_ms"),
    ("peak_uv", "fit_amplitude_uv"),
    ("peak_to_trough_uv", "fit_amplitude_uv"),
)
_MOST_GROUPS = 30
_RATING_NUMBERS = ("icc", "icc_low", "icc_high", "icc_floored", "f", "df1", "df2", "p", "kappa")


@dataclass(frozen=True)
class Sides:
    """Two sources; or one, for its marks against the fits of `auto`; or more, all at once."""

    sources: tuple[str, ...]

    @property
    def title(self) -> str:
        if len(self.sources) == 1:
            return f"{self.sources[0]}: marks against automatic fits"
        return (
            " against ".join(self.sources) if len(self.sources) == 2 else f"All {len(self.sources)} examiners"
        )

    def sets_auto_against(self, source: str) -> bool:
        """The consensus shares its marks with every examiner."""
        uses_auto = AUTO in self.sources or len(self.sources) == 1
        return uses_auto and (source in self.sources or CONSENSUS in (source, *self.sources))

    def measures(self) -> dict[str, list[tuple[str, str]]]:
        """By name, the source and column of each side."""
        if len(self.sources) == 1:
            return {
                f"{mark} against {fit}": [(self.sources[0], mark), (AUTO, fit)]
                for mark, fit in _MARKS_AND_FITS
            }
        return {name: [(source, name) for source in self.sources] for name in MEASURES}


def all_sides(project: Project) -> list[Sides]:
    """Those between examiners come first."""
    names, examiners = source_names(project), tuple(project.examiners)
    pairs = sorted(
        combinations(names, 2), key=lambda pair: (CONSENSUS in pair, -len(set(pair) & set(examiners)))
    )
    return [
        *[Sides(examiners)] * (len(examiners) > 2),
        *map(Sides, pairs),
        *(Sides((name,)) for name in names),
    ]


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
        return np.array([self._of(*side)[wave][at] for side in sides.measures()[measure]]).T, at

    def well_fitted(self, sides: Sides, measure: str, wave: Wave, at: Ints) -> Bools:
        """Kamerer (2024) leaves a trace out of Bland–Altman if a fit that is compared has failed."""
        kept = np.ones(len(at), bool)
        for source, column in sides.measures()[measure]:
            if column.startswith("fit_"):
                kept &= ~(self._of(source, "fit_icc")[wave][at] < SUCCESS_ICC)  # known answers have none
        return kept

    def measured(self, sides: Sides) -> list[Row]:
        rows = []
        for wave, group in self._cells():
            marked = np.all(
                [self._statuses[name][self.groups[group], wave] > 0 for name in sides.sources], axis=0
            )
            for measure in sides.measures() if marked.any() else ():
                ratings, at = self.ratings(sides, measure, wave, group)
                valued = len(self._valued(sides, measure, wave, group))
                if valued or measure.startswith("peak_ms"):
                    counts = {
                        "n": len(at),
                        "not_marked": int((~marked).sum()),
                        "no_value": int(marked.sum()) - valued,
                    }
                    head = self.head(sides, group) | {"wave": wave.name, "measure": measure} | counts
                    row = head | self._figures(sides, measure, wave, ratings, at)
                    rows.append(self.qualified(sides, row, valued - len(at)))
        return rows

    def presence(self, sides: Sides) -> list[Row]:
        rows = []
        for wave, group in self._cells() if len(sides.sources) > 1 else ():
            said = np.array([self._statuses[name][self.groups[group], wave] for name in sides.sources]).T
            marked, judged = (
                (said > 0).all(axis=1),
                np.isin(said, (Status.PRESENT, Status.ABSENT)).all(axis=1),
            )
            if not marked.any():
                continue
            shared = judged & self._both_accepted(sides, "peak_ms")[self.groups[group], wave]
            present, notes = said[judged & ~shared] == Status.PRESENT, list[str]()
            kappa = statistics.cohen_kappa if len(sides.sources) == 2 else statistics.fleiss_kappa
            figures = {
                "n": len(present),
                "not_marked": int((~marked).sum()),
                "unscorable_or_open": int((marked & ~judged).sum()),
                "all_present": int(present.all(axis=1).sum()),
                "all_absent": int((~present).all(axis=1).sum()),
                "statistic": "Cohen" if len(sides.sources) == 2 else "Fleiss",
                "kappa": tried(partial(kappa, present), "kappa", notes),
            }
            row = self.head(sides, group) | {"wave": wave.name} | figures | {"note": "; ".join(notes)}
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
        elif (teacher := teacher_of_auto(self.project)) and sides.sets_auto_against(teacher):
            caution = f"Not independent: auto learned from {teacher}"
            row["note"] = f"{caution}; {row['note']}" if row.get("note") else caution
        return row

    def fits(self) -> list[Row]:
        rows = []
        for source, said in self._statuses.items():
            icc, nrmse = (fit_quality(self.project, source, name) for name in ("fit_icc", "fit_nrmse"))
            for complex_, (group, members) in ((c, g) for c in COMPLEXES for g in self.groups.items()):
                marked = members[said[members, complex_.main] > 0]
                at = marked[np.isfinite(icc[marked, complex_.main])]
                if len(at):
                    row: Row = {
                        "source": source,
                        **self._group(group),
                        "complex": complex_.name,
                        "n": len(at),
                    }
                    row |= {
                        "not_fitted": len(marked) - len(at),
                        "success_share": float((icc[at, complex_.main] >= SUCCESS_ICC).mean()),
                    }
                    for name, values in (("icc", icc), ("nrmse", nrmse)):
                        quantiles = np.quantile(values[at, complex_.main], (0.5, 0.25, 0.75)).tolist()
                        row |= dict(
                            zip((f"{name}_median", f"{name}_q1", f"{name}_q3"), quantiles, strict=True)
                        )
                    rows.append(row)
        return rows

    def acceptance(self) -> list[Row]:
        """Two people who accept the same proposal agree for no good reason."""
        rows = []
        for name in self.project.examiners:
            origins = self.project.sources[name].annotations["origin"]
            for wave, group in self._cells():
                at = self.groups[group]
                own = origins[at, wave][self._statuses[name][at, wave] > 0]
                if len(own):
                    counts = {each.name.lower(): int((own == each).sum()) for each in list(Origin)[1:]}
                    head = {"examiner": name, **self._group(group), "wave": wave.name, "n": len(own)}
                    rows.append(head | counts | {"accepted_share": counts["accepted"] / len(own)})
        return rows

    def _valued(self, sides: Sides, measure: str, wave: Wave, group: str) -> Ints:
        at = self.groups[group]
        values = [self._of(*side)[wave][at] for side in sides.measures()[measure]]
        return at[np.isfinite(values).all(axis=0)]

    def _both_accepted(self, sides: Sides, measure: str) -> Bools:
        """Traces × waves. An accepted mark is also the one that the fit of `auto` was tied to."""
        compared = sides.measures()[measure]
        sources, column = tuple(source for source, _ in compared), compared[0][1]
        if (sources, column) not in self._shared:
            self._shared[sources, column] = shared_proposals(self.project, sources, column)
        return self._shared[sources, column]

    def _of(self, source: str, column: str) -> Floats:
        """Waves × traces."""
        if (source, column) not in self._values:
            read = fit_quality if column == "fit_icc" else wave_values
            self._values[source, column] = read(self.project, source, column).T.copy()
        return self._values[source, column]

    def _cells(self) -> Iterator[tuple[Wave, str]]:
        return ((wave, group) for wave in self._waves for group in self.groups)

    def _group(self, group: str) -> Row:
        return {"group": group} if self.by else {}

    def head(self, sides: Sides, group: str) -> Row:
        names = sides.sources
        return {"a": names[0], "b": ", ".join(names[1:] or names)} | self._group(group)

    def _figures(self, sides: Sides, measure: str, wave: Wave, ratings: Floats, at: Ints) -> Row:
        notes: list[str] = []
        icc = tried(lambda: statistics.icc(ratings), "ICC", notes)
        row: Row = named(("icc", "icc_low", "icc_high", "f", "df1", "df2", "p"), icc)
        row |= {"icc_floored": icc and max(icc.value, 0.0), "rating": icc.rating if icc else ""}
        if icc and icc.f is None:
            notes.append("F: infinite, since the sides differ by a constant at most")
        if ratings.shape[1] == 2:
            kept = self.well_fitted(sides, measure, wave, at)
            (a, b), at = ratings[kept].T, at[kept]
            limits = tried(lambda: statistics.bland_altman(a, b), "Bland–Altman", notes)
            row |= named(("bias", "sd", "loa_low", "loa_high", "within_subject_sd"), limits)
            spread = None
            if measure.split()[0].endswith("_ms") and "width" not in measure:
                column = "fit_amplitude_uv" if measure.startswith("fit") else "peak_uv"
                size = np.mean([self._of(name, column)[wave][at] for name in sides.sources], axis=0)
                known = np.isfinite(size)
                spread = tried(
                    lambda: statistics.breusch_pagan((a - b)[known], size[known]), "Breusch–Pagan", notes
                )
            row |= named(("breusch_pagan", "breusch_pagan_p"), spread)
            return row | {"note": "; ".join(notes), "failed_fits": int((~kept).sum())}
        return row | {"note": "; ".join(notes)}


def tried(compute: Callable[[], T], name: str, notes: list[str]) -> T | None:
    try:
        return compute()
    except NotComputable as why:
        notes.append(f"{name}: {why}")
        return None


def named(names: tuple[str, ...], values: tuple[Any, ...] | None) -> Row:
    return dict(zip(names, values or (None,) * len(names), strict=True))
