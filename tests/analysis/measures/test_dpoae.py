import numpy as np
import pytest

from abrviewer.analysis.measures.dpoae import dpoae_threshold_db
from abrviewer.model.errors import NotComputable

L2_DB = np.array([30.0, 40, 55, 70])


def cubic(threshold_db, inflection_db=61.2345):
    """It passes through −25 dB SPL at the threshold."""
    return -25 + ((L2_DB - inflection_db) / 20) ** 3 - ((threshold_db - inflection_db) / 20) ** 3


@pytest.mark.parametrize("threshold_db", [-9.9, 22.2, 109.9])
@pytest.mark.parametrize("inflection_db", [-20.4321, 61.2345])
def test_four_levels_of_an_exact_cubic_give_its_threshold(threshold_db, inflection_db):
    assert dpoae_threshold_db(L2_DB, cubic(threshold_db, inflection_db)) == pytest.approx(
        threshold_db, abs=0.02
    )


@pytest.mark.parametrize(
    ("l2_db", "dp_db", "reason"),
    [
        (np.array([30.0, 40, 55, 55]), cubic(20), "fewer than four"),
        (L2_DB, -cubic(20), "does not grow"),
        (L2_DB, cubic(-10.1), "more than 40 dB outside"),
        (L2_DB, cubic(110.1), "more than 40 dB outside"),
    ],
)
def test_a_threshold_that_the_data_cannot_give_is_refused(l2_db, dp_db, reason):
    with pytest.raises(NotComputable, match=reason):
        dpoae_threshold_db(l2_db, dp_db)
