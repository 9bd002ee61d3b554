"""How closely a fitted curve follows the samples (Kamerer 2024)."""

import numpy as np

from abrviewer.model.waves import Floats


def closeness(height: Floats, residual: Floats, counted: Floats) -> tuple[Floats, Floats]:
    """Each row's ICC(A,1) between recorded and fitted samples, and its RMS residual over its largest height.

    `counted` is 1 for a sample and 0 for padding, where the other two are 0 as well.
    """
    count = counted.sum(axis=1)

    def half_variance(values: Floats) -> Floats:
        centred = (values - (values.sum(axis=1) / count)[:, None]) * counted
        return np.asarray((centred**2).sum(axis=1) / (count - 1) / 2)

    between, error = half_variance(2 * height - residual), half_variance(residual)
    offset = residual.sum(axis=1) ** 2 / count / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        icc = (between - error) / (between + error + 2 * (offset - error) / count)
        return icc, np.sqrt((residual**2).sum(axis=1) / count) / np.abs(height).max(axis=1)
