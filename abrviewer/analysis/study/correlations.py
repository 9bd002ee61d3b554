"""How two measures or covariates go together: between subjects, or within each of them."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.study.factors import FIELDS
from abrviewer.analysis.study.inference import one_sample_t, pearson_r
from abrviewer.analysis.study.request import Page, Request
from abrviewer.analysis.study.subjects import Ears, by_subject, subject_means, traces_of, with_values
from abrviewer.model.errors import NotComputable
from abrviewer.model.waves import Floats

_COLUMNS = ("x", "y", "n", "r", "p", "slope", "intercept", "left_out", "test", "traces")


class Trend(NamedTuple):
    test: str
    subjects: list[Ears]
    points: Layer
    r: float
    p: float
    slope: float


def correlation(request: Request) -> list[Page]:
    x, y = request.values(request.x), request.values(request.y)
    subjects = list(by_subject(request.project, with_values(x + y, request.positions)).values())
    # A level or rate that is varied within ears has much the same mean in everybody.
    varied = [values for name, values in ((request.x, x), (request.y, y)) if name in FIELDS]
    if any(_varies_within_an_ear(values, ears) for values in varied for ears in subjects):
        trend = _within_subjects(x, y, subjects)
    else:
        trend = _between_subjects(x, y, subjects)
    mean_x, mean_y = (float(subject_means(values, trend.subjects).mean()) for values in (x, y))
    intercept = mean_y - trend.slope * mean_x
    ends = np.array([trend.points.x.min(), trend.points.x.max()])
    line = Layer(Kind.GUIDE, ends, intercept + trend.slope * ends, colour=None)
    titles = request.title(request.x), request.title(request.y)
    used = np.array([position for ears in trend.subjects for position in traces_of(ears)])
    count, left_out = len(trend.subjects), len(request.positions) - len(used)
    row = (*titles, count, trend.r, trend.p, trend.slope, intercept, left_out, trend.test, len(used))
    figure = Figure(f"{titles[1]} against {titles[0]}", *titles, [trend.points, line])
    return [Page(figure, _COLUMNS, [row], f"{trend.test}, on {count} subjects. {request.counted(used)}")]


def _between_subjects(x: Floats, y: Floats, subjects: list[Ears]) -> Trend:
    mean_x, mean_y = subject_means(x, subjects), subject_means(y, subjects)
    outcome = pearson_r(mean_x, mean_y)
    points = Layer(Kind.POINTS, mean_x, mean_y, positions=np.array([traces_of(ears)[0] for ears in subjects]))
    slope = float(np.polyfit(mean_x, mean_y, 1)[0])
    return Trend("Pearson's r of subjects' means", subjects, points, outcome.statistic, outcome.p, slope)


def _within_subjects(x: Floats, y: Floats, subjects: list[Ears]) -> Trend:
    """Each subject gives one slope. r is that of the values less their ear's mean, and only describes."""
    subjects = [ears for ears in subjects if _varies_within_an_ear(x, ears)]
    if len(subjects) < 2:
        raise NotComputable(
            f"A trend within subjects needs two subjects with a slope, and there are {len(subjects)}."
        )
    centred_x, centred_y = ([_centred(values, ears) for ears in subjects] for values in (x, y))
    slopes = np.array([dx @ dy / (dx @ dx) for dx, dy in zip(centred_x, centred_y, strict=True)])
    r = pearson_r(np.concatenate(centred_x), np.concatenate(centred_y)).statistic
    at = np.array([position for ears in subjects for position in traces_of(ears)])
    points = Layer(Kind.POINTS, x[at], y[at], positions=at)
    p = one_sample_t(slopes).p
    return Trend("One-sample t of subjects' own slopes", subjects, points, r, p, float(slopes.mean()))


def _varies_within_an_ear(values: Floats, ears: Ears) -> bool:
    return any(np.ptp(values[positions]) > 0 for positions in ears.values())


def _centred(values: Floats, ears: Ears) -> Floats:
    return np.concatenate([values[positions] - values[positions].mean() for positions in ears.values()])
