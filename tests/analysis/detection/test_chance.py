import numpy as np
import pytest
from scipy import stats

from abrviewer.analysis.detection.chance import all_of, any_of, p_of, z_of

Z = np.array([1.0, -0.4, 2.2])


def test_z_and_p_are_one_tailed_and_stay_finite():
    assert z_of(np.array([0.025, 0.5, 0, 1])) == pytest.approx([1.96, 0, 7.0345, -7.0345], abs=1e-4)
    assert p_of(np.array([1.959964, 0, 40])) == pytest.approx([0.025, 0.5, 1e-12], rel=1e-6, abs=0)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_fishers_combination_matches_scipy_and_skips_tests_not_made(count):
    expected = stats.combine_pvalues(stats.norm.sf(Z[:count]), "fisher").pvalue
    assert p_of(any_of(*Z[:count, None], np.array([np.nan]))) == pytest.approx([expected])


@pytest.mark.parametrize("weights", [None, np.array([0.1, 0.5, 0.2, 3])])
def test_stouffers_combination_matches_scipy_and_skips_tests_not_made(weights):
    theirs = stats.combine_pvalues(stats.norm.sf(Z), "stouffer", None if weights is None else weights[:3])
    assert all_of(*Z[:, None], np.array([np.nan]), weights=weights) == pytest.approx([theirs.statistic])


def test_no_test_is_no_evidence():
    assert np.isnan(any_of(np.array([np.nan]))).all()
    assert all_of(np.array([np.nan])) == [0]
