import numpy as np
import pytest

from abrviewer.agreement.statistics import icc
from abrviewer.analysis.fitting.closeness import closeness


@pytest.mark.parametrize("padding", [0, 3])
def test_closeness_is_the_icc_of_recorded_and_fitted_samples_and_their_scaled_rms_difference(padding):
    recorded, fitted = np.array([1.0, 3, -8, 2, 5]), np.array([0.0, 1, -10, 2, 1])
    rows = (np.pad(row, (0, padding))[None] for row in (recorded, recorded - fitted, np.ones(5)))
    agreement, nrmse = closeness(*rows)
    assert agreement == pytest.approx([icc(np.column_stack([recorded, fitted])).value])
    assert nrmse == pytest.approx([np.sqrt(25 / 5) / 8])
