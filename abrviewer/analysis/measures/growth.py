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
_LEVELS_FOR_A_SLOPE = 2
_NEARLY_ZERO = 1e-12
_RISING, _FALLING = 1, -1  # as the level falls


class Estimate(NamedTuple):
    value: float = np.nan
    sd: float = np.nan

    def over(self, other: "Estimate") -> "Estimate":
        if not abs(other.value) > _NEARLY_ZERO:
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
    by_series = defaultdict(list)
    for position in positions.tolist():
        fields = project.traces[position].fields
        if fields.in_series and project.included[position]:
            by_series[fields.series].append((-(fields.level_db or 0), position))
    return [
        [p for _, p in sorted(each)] for each in by_series.values() if len({level for level, _ in each}) > 1
    ]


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
    growths = []
    for each in series:
        by_level = _repeats_by_level(project, each)
        for wave in GROWING:
            levels = [
                _level(level_db, seen, values[wave][seen], errors[seen, wave], origins)
                for level_db, repeats in by_level.items()
                if (seen := _seen(repeats, marked[:, wave], values[wave]))
            ]
            above_baseline = [level for level in levels if level.amplitude_uv.value > 0]
            growths.append(_growth(each, wave, above_baseline, len(by_level)))
    return growths


def _repeats_by_level(project: Project, series: list[int]) -> dict[float, list[int]]:
    by_level = defaultdict(list)
    for position in series:
        by_level[project.traces[position].fields.level_db or 0.0].append(position)
    for repeats in by_level.values():  # so that the order of import changes nothing
        repeats.sort(key=lambda position: project.traces[position].id)
    return by_level


def _seen(repeats: list[int], status: np.ndarray, values: Floats) -> list[int]:
    """The repeats that show the wave, or none if they are fewer than half of those that were judged."""
    judged = [at for at in repeats if status[at] in (Status.PRESENT, Status.ABSENT)]
    seen = [at for at in judged if status[at] == Status.PRESENT and np.isfinite(values[at]).all()]
    return seen if len(seen) >= len(judged) / 2 else []


def _level(
    level_db: float, seen: list[int], values: Floats, errors: Floats, origins: dict[int, str]
) -> Level:
    origin = origins.get(seen[0], "")
    if len(seen) == 1:
        mean, sd = values[0], errors[0]
    elif all(origins.get(position) == BOOTSTRAP for position in seen):
        mean, sd = values.mean(axis=0), np.linalg.norm(errors, axis=0) / len(seen)
    else:
        mean, sd = values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(seen))
        origin = "repeated traces"
    latency, amplitude = map(Estimate, mean.tolist(), sd.tolist())
    return Level(level_db, seen[0], latency, amplitude, origin)


def _growth(series: list[int], wave: Wave, levels: list[Level], recorded: int) -> Growth:
    """Least-squares slopes over all levels, or over the two highest if some level has no wave."""
    if len(levels) < _LEVELS_FOR_A_SLOPE:
        return Growth(
            series, wave, levels, len(levels), remark="fewer than two levels have the wave above the baseline"
        )
    whole = len(levels) == recorded > _LEVELS_FOR_A_SLOPE
    used = levels if whole else levels[:_LEVELS_FOR_A_SLOPE]
    centred = np.array([level.level_db for level in used], float)
    centred -= centred.mean()
    weights = centred / (centred @ centred)
    estimates = np.array([[level.latency_ms, level.amplitude_uv] for level in used])
    (latencies_ms, latency_sds_ms), (amplitudes_uv, amplitude_sds_uv) = estimates.transpose(1, 2, 0)
    # Drawn afresh for each series, whose SDs must not depend on what else is in the project.
    latency_noise, amplitude_noise = np.random.default_rng(0).standard_normal((2, _DRAWS, len(used)))
    drawn_ms = latencies_ms + latency_sds_ms * latency_noise
    drawn_uv = amplitudes_uv + amplitude_sds_uv * amplitude_noise
    drawn_db = decibels(drawn_uv[(drawn_uv > 0).all(axis=1)])
    latency_sd, enough_latencies = _slope_sd(drawn_ms, weights, _RISING)
    amplitude_sd, enough_amplitudes = _slope_sd(drawn_db, weights, _FALLING)
    enough = enough_latencies and enough_amplitudes
    return Growth(
        series,
        wave,
        levels,
        used=len(used),
        rule="all levels" if whole else "two highest",
        latency_slope=Estimate(float(latencies_ms @ weights), latency_sd),
        amplitude_slope=Estimate(float(decibels(amplitudes_uv) @ weights), amplitude_sd),
        remark="" if enough else "too few draws were monotonic, so an SD uses them all",
    )


def decibels(amplitude_uv: Floats) -> Floats:
    """Re 1 µV."""
    return np.asarray(20 * np.log10(amplitude_uv))


def _slope_sd(draws: Floats, weights: Floats, direction: int) -> tuple[float, bool]:
    """Of the draws that change one way as the level falls; and whether there were enough of those."""
    if len(draws) < _LEAST_DRAWS or np.isnan(draws[0]).any():
        return np.nan, True
    monotonic = (direction * np.diff(draws, axis=1) >= 0).all(axis=1)
    enough = int(monotonic.sum()) >= _LEAST_DRAWS
    kept = draws[monotonic] if enough else draws
    return float((kept @ weights).std(ddof=1)), enough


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
