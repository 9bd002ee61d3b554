"""How waves I and V grow with level (Verhulst 2016)."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.measures.ratios import Measures
from abrviewer.analysis.measures.repeatability import BOOTSTRAP, mark_errors
from abrviewer.analysis.measures.values import statuses, wave_values
from abrviewer.model.project import Project
from abrviewer.model.waves import Floats, Ints, Status, Wave

GROWING = (Wave.I, Wave.V)
_DRAWS, _LEAST_DRAWS = 1000, 50


class Estimate(NamedTuple):
    value: float = np.nan
    sd: float = np.nan

    def over(self, other: "Estimate") -> "Estimate":
        if not abs(other.value) > 1e-12:
            return UNKNOWN
        ratio = self.value / other.value
        return Estimate(ratio, float(np.hypot(self.sd, ratio * other.sd)) / abs(other.value))

    def less(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, float(np.hypot(self.sd, other.sd)))


UNKNOWN = Estimate()


class Level(NamedTuple):
    level_db: float
    position: int
    latency_ms: Estimate
    amplitude_uv: Estimate
    errors_from: str


@dataclass(frozen=True)
class Growth:
    """One wave of one series. `levels` are the measurable ones, highest first."""

    series: list[int]
    wave: Wave
    levels: list[Level]
    used: int = 0
    rule: str = ""  # "all levels" or "two highest"; the two kinds must not be pooled
    latency_slope: Estimate = UNKNOWN
    amplitude_slope: Estimate = UNKNOWN
    remark: str = ""

    @property
    def ratio(self) -> Estimate:
        return self.latency_slope.over(self.amplitude_slope)


def level_series(project: Project, positions: Ints) -> list[list[int]]:
    """Unlike the project's own series, these join the separate humps of a model."""
    found = defaultdict(list)
    for position in positions.tolist():
        fields = project.traces[position].fields
        if fields.in_series and project.included[position]:
            found[fields.series].append((-(fields.level_db or 0), position))
    return [[p for _, p in sorted(each)] for each in found.values() if len({level for level, _ in each}) > 1]


def growth_of(project: Project, source: str, fitted: bool, positions: Ints) -> list[Growth]:
    marked = statuses(project, source)
    series = [members for members in level_series(project, positions) if marked[members].any()]
    measures, members = Measures.of_source(project, source, fitted), [p for each in series for p in each]
    values = {
        w: np.array([measures[f"{w.name}_latency_ms"], measures[f"{w.name}_amplitude_uv"]]).T for w in GROWING
    }
    if fitted:
        errors = np.stack(
            [wave_values(project, source, f"fit_{n}") for n in ("latency_se_ms", "amplitude_se_uv")], 2
        )
        origins = dict.fromkeys(members, "the fits' standard errors")
    else:
        errors, origins = mark_errors(project, wave_values(project, source, "peak_ms"), members, GROWING)
    grown = []
    for each in series:
        by_level = defaultdict(list)
        for position in each:
            by_level[project.traces[position].fields.level_db or 0.0].append(position)
        for repeats in by_level.values():  # so that the order of import changes nothing
            repeats.sort(key=lambda position: project.traces[position].id)
        for wave in GROWING:
            levels = []
            for level_db, repeats in by_level.items():
                judged = [p for p in repeats if marked[p, wave] in (Status.PRESENT, Status.ABSENT)]
                seen = [
                    p
                    for p in judged
                    if marked[p, wave] == Status.PRESENT and np.isfinite(values[wave][p]).all()
                ]
                if seen and 2 * len(seen) >= len(judged):
                    levels.append(_level(level_db, seen, values[wave][seen], errors[seen, wave], origins))
            grown.append(
                _growth(each, wave, [lv for lv in levels if lv.amplitude_uv.value > 0], len(by_level))
            )
    return grown


def _level(
    level_db: float, seen: list[int], values: Floats, errors: Floats, origins: dict[int, str]
) -> Level:
    origin = origins.get(seen[0], "")
    if len(seen) == 1:
        mean, sd = values[0], errors[0]
    elif all(origins.get(position) == BOOTSTRAP for position in seen):
        mean, sd = values.mean(axis=0), np.linalg.norm(errors, axis=0) / len(seen)
    else:
        mean, sd, origin = (
            values.mean(axis=0),
            values.std(axis=0, ddof=1) / np.sqrt(len(seen)),
            "repeated traces",
        )
    latency, amplitude = map(Estimate, mean.tolist(), sd.tolist())
    return Level(level_db, seen[0], latency, amplitude, origin)


def _growth(series: list[int], wave: Wave, levels: list[Level], recorded: int) -> Growth:
    if len(levels) < 2:
        return Growth(
            series, wave, levels, len(levels), remark="fewer than two levels have the wave above the baseline"
        )
    whole = len(levels) == recorded > 2
    used = levels if whole else levels[:2]
    centred = np.array([level.level_db for level in used], float)
    centred -= centred.mean()
    weights = centred / (centred @ centred)
    latency, amplitude = np.array([[level.latency_ms, level.amplitude_uv] for level in used]).transpose(
        1, 2, 0
    )
    # Drawn afresh for each series, whose SDs must not depend on what else is in the project.
    noise = np.random.default_rng(0).standard_normal((2, _DRAWS, len(used)))
    latencies = latency[0] + latency[1] * noise[0]
    amplitudes = amplitude[0] + amplitude[1] * noise[1]
    latency_sd, kept = _slope_sd(latencies, weights, 1)
    amplitude_sd, also_kept = _slope_sd(20 * np.log10(amplitudes[(amplitudes > 0).all(axis=1)]), weights, -1)
    return Growth(
        series,
        wave,
        levels,
        len(used),
        "all levels" if whole else "two highest",
        Estimate(float(latency[0] @ weights), latency_sd),
        Estimate(float(20 * np.log10(amplitude[0]) @ weights), amplitude_sd),
        "" if kept and also_kept else "too few draws were monotonic, so an SD uses them all",
    )


def _slope_sd(draws: Floats, weights: Floats, direction: int) -> tuple[float, bool]:
    """Of the draws that change one way as the level falls; and whether there were enough of those."""
    if len(draws) < _LEAST_DRAWS or np.isnan(draws[0]).any():
        return np.nan, True
    monotonic = (direction * np.diff(draws, axis=1) >= 0).all(axis=1)
    enough = int(monotonic.sum()) >= _LEAST_DRAWS
    return float((draws[monotonic | (not enough)] @ weights).std(ddof=1)), enough


def profile(first: Growth, fifth: Growth) -> dict[str, Estimate]:
    """What the profile maps plot, at the highest level at which wave V was measured."""
    top = next(iter(fifth.levels), None)
    early = next((level for level in first.levels if top and level.level_db == top.level_db), None)
    if top is None or early is None:
        return dict.fromkeys(("wave_i_uv", "v_i_ratio", "i_v_ms"), UNKNOWN)
    return {
        "wave_i_uv": early.amplitude_uv,
        "v_i_ratio": top.amplitude_uv.over(early.amplitude_uv),
        "i_v_ms": top.latency_ms.less(early.latency_ms),
    }
