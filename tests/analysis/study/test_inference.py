"""The smallest samples that each test takes, and those that it refuses."""

import numpy as np
import pytest
from scipy import stats

from abrviewer.analysis.study.inference import paired_t, pearson_r, student_t
from abrviewer.model.errors import NotComputable


@pytest.mark.parametrize(
    ("ours", "theirs", "a", "b", "freedom"),
    [
        (student_t, stats.ttest_ind, [0.1, 0.3], [0.4, 0.6], 2),
        (student_t, stats.ttest_ind, [0.5, 0.4, 0.2], [0.1, 0.15], 3),
        (paired_t, stats.ttest_rel, [0.1, 0.3], [0.4, 0.5], 1),
        (pearson_r, stats.pearsonr, [0.1, 0.2, 0.4], [0.3, 0.1, 0.15], 1),
        (pearson_r, stats.pearsonr, [1, 2, 4, 5, 7], [3, 1, 4, 4, 9], 3),
    ],
)
def test_small_samples_match_scipy(ours, theirs, a, b, freedom):
    expected = theirs(a, b)
    assert ours(np.array(a), np.array(b)) == pytest.approx((expected.statistic, freedom, expected.pvalue))


def test_a_perfect_correlation_has_a_p_of_nothing():
    assert pearson_r(np.arange(4.0), -np.arange(4.0)) == pytest.approx((-1, 2, 0))


@pytest.mark.parametrize(
    ("test", "a", "b", "reason"),
    [
        (student_t, [1], [1, 2, 3], "fewer than two"),
        (student_t, [1, 1], [2, 2], "do not vary"),
        (paired_t, [1], [2], "fewer than two"),
        (paired_t, [0.1, 0.2], [0.3, 0.4], "the same in every subject"),
        (pearson_r, [1, 2], [2, 5], "three subjects"),
        (pearson_r, [1, 2, 3], [4, 4, 4], "does not vary"),
    ],
)
def test_too_few_or_unvarying_values_are_refused(test, a, b, reason):
    with pytest.raises(NotComputable, match=reason):
        test(np.array(a, float), np.array(b, float))
