"""The scatter and Bland–Altman plots of one measure of one wave."""

from collections.abc import Sequence

import numpy as np

from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.statistics import bland_altman
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.values import MEASURES
from abrviewer.model.waves import Bools, Floats, Ints, Wave


def agreement_figures(
    agreement: Agreement, sides: Sides, measure: str, wave: Wave, group: str
) -> list[Figure]:
    """With more than two sides, each is plotted against the mean of all."""
    ratings, at = agreement.ratings(sides, measure, wave, group)
    names = [f"{source}: {MEASURES[column]}" for source, column in sides.measures()[measure]]
    title = f"{wave.title[0].upper()}{wave.title[1:]}{f', {group}' * bool(agreement.by)} (n = {len(at)})"
    if len(names) > 2:
        quantity = MEASURES[measure].capitalize().replace("µv", "µV")
        return pooled_figures(title, sides.sources, quantity, ratings, at)
    return paired_figures(title, names, ratings, at, agreement.well_fitted(sides, measure, wave, at))


def pooled_figures(
    title: str, sources: Sequence[str], quantity: str, ratings: Floats, at: Ints
) -> list[Figure]:
    unit, mean, ends = _unit(quantity), ratings.mean(axis=1), _ends(ratings)
    scatter = [Layer(Kind.POINTS, mean, ratings[:, k], name, k, at) for k, name in enumerate(sources)]
    apart = [Layer(Kind.POINTS, mean, ratings[:, k] - mean, "", k, at) for k in range(len(sources))]
    return [
        Figure(title, f"Mean {unit}", quantity, [Layer(Kind.GUIDE, ends, ends, colour=None), *scatter]),
        Figure("Differences from the mean", f"Mean {unit}", f"Difference {unit}", apart),
    ]


def paired_figures(title: str, names: Sequence[str], ratings: Floats, at: Ints, kept: Bools) -> list[Figure]:
    """Only the pairs in `kept` enter the Bland–Altman plot."""
    unit, mean, ends = _unit(names[0]), ratings.mean(axis=1), _ends(ratings)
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
        Figure(title, names[1], names[0], [*guides, Layer(Kind.POINTS, b, a, positions=at)]),
        Figure(
            f"Bland–Altman: bias and limits of agreement{left_out}",
            f"Mean {unit}",
            f"First less second {unit}",
            layers,
        ),
    ]


def _unit(quantity: str) -> str:
    return quantity[quantity.rindex("(") :]


def _ends(ratings: Floats) -> Floats:
    return np.array([ratings.min(), ratings.max()] if len(ratings) else [])
