"""Values worked by hand, and the smallest samples that each statistic takes."""

import numpy as np
import pytest
from scipy import stats

from abrviewer.agreement import statistics
from abrviewer.model.errors import NotComputable

RATINGS = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
)


def test_the_iccs_interval_is_that_of_shrout_and_fleiss():
    n, k = RATINGS.shape
    between, judges, error = 1349 / 120, 2339 / 72, 367 / 360  # their mean squares: 11.24, 32.49 and 1.02
    value = (between - error) / (between + (k - 1) * error + k * (judges - error) / n)
    of_judges, of_error = k * value * judges / error, n * (1 + (k - 1) * value) - k * value
    freedom = (k - 1) * (n - 1) * (of_judges + of_error) ** 2 / ((n - 1) * of_judges**2 + of_error**2)
    ratios = stats.f.ppf([0.975, 0.025], n - 1, freedom)
    limits = n * (between - ratios * error) / (ratios * (k * judges + (k * n - k - n) * error) + n * between)
    icc = statistics.icc(RATINGS)
    assert (icc.value, icc.low, icc.high) == pytest.approx((value, *limits))


def test_raters_a_constant_apart_have_no_f_and_a_p_of_nothing():
    for offset in (0, 1):
        icc = statistics.icc(RATINGS[:3, [0, 0]] + [0, offset])
        assert (icc.f, icc.p) == (None, 0)


@pytest.mark.parametrize(
    ("limit", "below", "above"),
    [(0.5, "poor", "moderate"), (0.75, "moderate", "good"), (0.9, "good", "excellent")],
)
def test_a_rating_starts_at_its_limit(limit, below, above):
    icc = statistics.icc(RATINGS)
    assert (icc._replace(value=limit - 1e-6).rating, icc._replace(value=limit).rating) == (below, above)


def test_bland_altman_of_two_pairs():
    reach = 1.96 * np.sqrt(18)
    limits = statistics.bland_altman(np.array([3.0, 10]), np.array([2.0, 3]))
    assert limits == pytest.approx((4, np.sqrt(18), 4 - reach, 4 + reach, np.sqrt(50 / 4)))


def test_kappas_of_a_small_table():
    present = np.array([[1, 1]] * 4 + [[1, 0]] * 3 + [[0, 1]] + [[0, 0]] * 2, bool)
    assert statistics.cohen_kappa(present) == pytest.approx((0.6 - 0.5) / (1 - 0.5))
    assert statistics.cohen_kappa(present[:8]) == pytest.approx((32 - 38) / (64 - 38))
    assert statistics.fleiss_kappa(present) == pytest.approx((0.6 - 0.52) / (1 - 0.52))
    assert statistics.fleiss_kappa(np.array([[1, 1, 1], [1, 0, 0]], bool)) == pytest.approx(0.25)
    assert statistics.cohen_kappa(np.eye(2, dtype=bool)) == -1


def test_breusch_pagan_needs_five_pairs_and_some_scatter():
    sizes, differences = np.arange(5.0) / 10, np.array([0.1, -0.2, 0, 0.2, -0.1])
    assert statistics.breusch_pagan(differences, sizes) == pytest.approx((0, 1), abs=1e-6)
    with pytest.raises(NotComputable, match="needs 5"):
        statistics.breusch_pagan(differences[:4], sizes[:4])
    for unvarying in ((differences, np.ones(5)), (2 * sizes, sizes)):
        with pytest.raises(NotComputable, match="do not vary"):
            statistics.breusch_pagan(*unvarying)


def test_three_traces_that_differ_by_a_fraction_of_a_millisecond_have_an_icc():
    assert statistics.icc(RATINGS[:3] / 100).f == pytest.approx(statistics.icc(RATINGS[:3]).f)
