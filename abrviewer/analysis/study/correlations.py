"""How two measures or covariates go together: between subjects, or within each of them."""

from typing import NamedTuple

import numpy as np

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.study.factors import FIELDS
from abrviewer.analysis.study.inference import one_sample_t, pearson_r
from abrviewer.analysis.study.request import Page, Request
from abrviewer.analysis.study.subjects import Ears, by_subject, subject_means, traces_of, with_values
from abrviewer.model.column import Column
from abrviewer.model.errors import NotComputable
from abrviewer.model.shown import coefficient, p_value, significant
from abrviewer.model.waves import Floats

_LEAST_SLOPES = 2


class Trend(NamedTuple):
    test: str
    subjects: list[Ears]
    points: Layer
    r: float
    p: float
    slope: float


class _Row(NamedTuple):
    x_title: str
    y_title: str
    trend: Trend
    intercept: float
    traces: int
    left_out: int


_COLUMNS: tuple[Column[_Row], ...] = (
    Column(
        "x", "Horizontal axis", "", "The measure or covariate that y is related to.", lambda row: row.x_title
    ),
    Column(
        "y", "Vertical axis", "", "The measure or covariate that is plotted upwards.", lambda row: row.y_title
    ),
    Column("n", "Subjects", "", "The subjects that were counted.", lambda row: len(row.trend.subjects)),
    Column(
        "r",
        "Pearson's r",
        "",
        "Of subjects' means, or of values less their ear's mean.",
        lambda row: row.trend.r,
        shown_as=coefficient,
    ),
    Column(
        "p", "Significance", "", "The two-tailed p of the test.", lambda row: row.trend.p, shown_as=p_value
    ),
    Column(
        "slope",
        "Slope",
        "",
        "The change of y for each unit of x.",
        lambda row: row.trend.slope,
        shown_as=significant,
    ),
    Column(
        "intercept",
        "Intercept",
        "",
        "The line's y where x is 0.",
        lambda row: row.intercept,
        shown_as=significant,
    ),
    Column(
        "left_out",
        "Traces left out",
        "",
        "Traces that lack a value, or whose subject has no slope.",
        lambda row: row.left_out,
    ),
    Column("test", "Test", "", "The test that p comes from.", lambda row: row.trend.test),
    Column("traces", "Traces", "", "The traces that were counted.", lambda row: row.traces),
)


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
    x_title, y_title = request.title(request.x), request.title(request.y)
    used = np.array([position for ears in trend.subjects for position in traces_of(ears)])
    row = _Row(
        x_title, y_title, trend, intercept, traces=len(used), left_out=len(request.positions) - len(used)
    )
    figure = Figure(f"{y_title} against {x_title}", x_title, y_title, [trend.points, line])
    remark = f"{trend.test}, on {len(trend.subjects)} subjects. {request.counted(used)}"
    return [Page(figure, _COLUMNS, [row], remark)]


def _between_subjects(x: Floats, y: Floats, subjects: list[Ears]) -> Trend:
    mean_x, mean_y = subject_means(x, subjects), subject_means(y, subjects)
    outcome = pearson_r(mean_x, mean_y)
    points = Layer(Kind.POINTS, mean_x, mean_y, positions=np.array([traces_of(ears)[0] for ears in subjects]))
    slope, _ = np.polyfit(mean_x, mean_y, deg=1).tolist()
    return Trend("Pearson's r of subjects' means", subjects, points, outcome.statistic, outcome.p, slope)


def _within_subjects(x: Floats, y: Floats, subjects: list[Ears]) -> Trend:
    """Each subject gives one slope. r is that of the values less their ear's mean, and only describes."""
    subjects = [ears for ears in subjects if _varies_within_an_ear(x, ears)]
    if len(subjects) < _LEAST_SLOPES:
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
