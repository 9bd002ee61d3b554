"""How closely a fitted curve follows the samples (Kamerer 2024)."""

import numpy as np

from abrviewer.model.waves import Floats


def closeness(height: Floats, residual: Floats, counted: Floats) -> tuple[Floats, Floats]:
    """Each row's ICC(A,1) between recorded and fitted samples, and its RMS residual over its largest height.

    With a row for each of n samples, and the record and the fit as columns (McGraw and Wong 1996):
    ICC(A,1) = (MSR − MSE) / (MSR + MSE + 2·(MSC − MSE) / n).

    `counted` is 1 for a sample and 0 for padding, where the other two are 0 as well.
    """
    count = counted.sum(axis=1)

    def half_variance(values: Floats) -> Floats:
        centred = (values - (values.sum(axis=1) / count)[:, None]) * counted
        return np.asarray((centred**2).sum(axis=1) / (count - 1) / 2)

    ms_rows = half_variance(2 * height - residual)  # of recorded plus fitted
    ms_error = half_variance(residual)
    ms_columns = residual.sum(axis=1) ** 2 / count / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        icc = (ms_rows - ms_error) / (ms_rows + ms_error + 2 * (ms_columns - ms_error) / count)
        return icc, np.sqrt((residual**2).sum(axis=1) / count) / np.abs(height).max(axis=1)
