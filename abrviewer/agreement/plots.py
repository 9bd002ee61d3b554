"""The scatter and Bland–Altman plots of one measure of one wave."""

from collections.abc import Sequence

import numpy as np

from abrviewer.agreement.comparison import Agreement, Side, Sides
from abrviewer.agreement.statistics import bland_altman
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.wave_columns import WAVE_COLUMNS
from abrviewer.model.waves import Bools, Floats, Ints, Wave


def agreement_figures(
    agreement: Agreement, sides: Sides, measure: str, wave: Wave, group: str
) -> list[Figure]:
    """With more than two sides, each is plotted against the mean of all."""
    ratings, at = agreement.ratings(sides, measure, wave, group)
    compared = sides.measures()[measure]
    column = WAVE_COLUMNS[compared[0].column]
    title = f"{wave.title[0].upper()}{wave.title[1:]}: {column.heading.lower()}"
    if agreement.by:
        title += f", {group}"
    title += f" (n = {len(at)})"
    if sides.is_pooled:
        return pooled_figures(title, sides.sources, column.title, column.unit, ratings, at)
    names = [_axis_label(side) for side in compared]
    return paired_figures(
        title, names, column.unit, ratings, at, agreement.well_fitted(sides, measure, wave, at)
    )


def pooled_figures(
    title: str, sources: Sequence[str], quantity: str, unit: str, ratings: Floats, at: Ints
) -> list[Figure]:
    mean, ends = ratings.mean(axis=1), _ends(ratings)
    scatter = [Layer(Kind.POINTS, mean, ratings[:, k], name, k, at) for k, name in enumerate(sources)]
    apart = [Layer(Kind.POINTS, mean, ratings[:, k] - mean, "", k, at) for k in range(len(sources))]
    return [
        Figure(title, f"Mean ({unit})", quantity, [Layer(Kind.GUIDE, ends, ends, colour=None), *scatter]),
        Figure("Differences from the mean", f"Mean ({unit})", f"Difference ({unit})", apart),
    ]


def paired_figures(
    title: str, names: Sequence[str], unit: str, ratings: Floats, at: Ints, kept: Bools
) -> list[Figure]:
    """Only the pairs in `kept` enter the Bland–Altman plot."""
    first_name, second_name = names
    mean, ends = ratings.mean(axis=1), _ends(ratings)
    guides = [Layer(Kind.GUIDE, ends, ends, colour=None)]
    a, b = ratings.T
    left_out = "" if kept.all() else f" ({(~kept).sum()} failed fits left out)"
    layers = [Layer(Kind.POINTS, mean[kept], (a - b)[kept], positions=at[kept])]
    if kept.sum() > 1:
        limits = bland_altman(a[kept], b[kept])
        layers += [
            Layer(Kind.GUIDE, ends, np.full(2, edge), colour=None) for edge in (limits.low, limits.high)
        ]
        layers.append(Layer(Kind.LINE, ends, np.full(2, limits.bias), colour=None))
    return [
        Figure(title, second_name, first_name, [*guides, Layer(Kind.POINTS, b, a, positions=at)]),
        Figure(
            f"Bland–Altman: bias and limits of agreement{left_out}",
            f"Mean ({unit})",
            f"First less second ({unit})",
            layers,
        ),
    ]


def _axis_label(side: Side) -> str:
    column = WAVE_COLUMNS[side.column]
    return f"{side.source}: {column.heading.lower()} ({column.unit})"


def _ends(ratings: Floats) -> Floats:
    return np.array([ratings.min(), ratings.max()] if len(ratings) else [])
