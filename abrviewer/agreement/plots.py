"""The scatter and Bland–Altman plots of one measure of one wave."""

import numpy as np

from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.statistics import bland_altman
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.values import MEASURES
from abrviewer.model.waves import Wave


def agreement_figures(
    agreement: Agreement, sides: Sides, measure: str, wave: Wave, group: str
) -> list[Figure]:
    """With more than two sides, each is plotted against the mean of all."""
    ratings, at = agreement.ratings(sides, measure, wave, group)
    names = [f"{source}: {MEASURES[column]}" for source, column in sides.measures()[measure]]
    title = f"{wave.title[0].upper()}{wave.title[1:]}{f', {group}' * bool(agreement.by)} (n = {len(at)})"
    unit, mean = names[0][names[0].rindex("(") :], ratings.mean(axis=1)
    ends = np.array([ratings.min(), ratings.max()]) if len(at) else mean
    guides = [Layer(Kind.GUIDE, ends, ends, colour=None)]
    if len(names) > 2:
        each = list(enumerate(sides.sources))
        scatter = [Layer(Kind.POINTS, mean, ratings[:, k], name, k, at) for k, name in each]
        apart = [Layer(Kind.POINTS, mean, ratings[:, k] - mean, "", k, at) for k, _ in each]
        return [
            Figure(
                title, f"Mean {unit}", MEASURES[measure].capitalize().replace("µv", "µV"), [*guides, *scatter]
            ),
            Figure("Differences from the mean", f"Mean {unit}", f"Difference {unit}", apart),
        ]
    a, b = ratings.T
    kept = agreement.well_fitted(sides, measure, wave, at)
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
