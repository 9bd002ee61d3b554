import numpy as np
import pytest
from scipy.stats import norm

from abrviewer.analysis.detection.deciding import responding_levels


def decided(z, top_like_next_z=np.nan):
    responds, p = responding_levels(np.array(z, float), top_like_next_z, 0.05)
    return "".join("+" if each else "-" for each in responds), p


@pytest.mark.parametrize(
    ("z", "signs"),
    [
        ([6, 5, 3, 0, 0], "+++--"),
        ([0, 0, 0, 0], "----"),
        ([6, 1.3, 1.3, 0], "++--"),  # two weak levels together vouch for the louder one
        ([6, 1.2, 1.2, 0], "+---"),  # but each must add three quarters of 1.645
        ([6, 0.1, 6], "+++"),
        ([6, 0, 6], "+-+"),
        ([6, -2, 3.1], "+-+"),  # a level counts for no less than −0.5
        ([6, -2, 2.9], "+--"),
        ([6, 0.1, 0.1, 7], "++++"),
        ([7, 7, 0.1, 0.1, 0.1, 7], "++----"),  # and for no more than 4
        ([1, -3, 6, 6], "--++"),  # above the best run, a level needs evidence of its own
        ([2, -3, 6, 6], "+-++"),
        ([2.4, 0], "--"),  # enough for one test, but not for a series
    ],
)
def test_which_levels_respond(z, signs):
    assert decided(z)[0] == signs


def test_the_next_level_vouches_for_the_highest_but_never_against_it():
    assert decided([-0.2, 5, 5])[0] == "-++"
    assert decided([-0.2, 5, 5], top_like_next_z=3)[0] == "+++"
    assert decided([5, 5, 5], top_like_next_z=-3)[0] == "+++"


@pytest.mark.parametrize(
    ("z", "run_z", "tries", "share"),
    [
        ([3], 3, 1, 0.98),
        ([3, 2], 5 / np.sqrt(2), 2, 0.98),
        ([2, 2, 2, 0, 0], 6 / np.sqrt(3), 2.5 + np.log(5), 0.98),
        ([-3, 4, 3], 7 / np.sqrt(2), 2, 0.01),
        ([-3, 5], 5, 1, 0.02),
    ],
)
def test_no_level_is_surer_than_the_best_run_after_allowing_for_all_that_were_tried(z, run_z, tries, share):
    assert decided(z)[1].min() == pytest.approx(norm.sf(run_z) * tries / share / 0.2)


def test_a_level_has_the_p_of_its_best_run_downwards():
    assert decided([7, 1.5, 2, -1])[1][1:] == pytest.approx(norm.sf([3.5 / np.sqrt(2), 2, -1]))
    assert decided([-1, -1])[1].tolist() == [1, 1]


def test_a_level_below_the_last_that_responds_lends_no_evidence():
    assert decided([7, 2, 1.2])[1][1] == pytest.approx(norm.sf(2))
