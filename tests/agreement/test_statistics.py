import warnings

import numpy as np
import pytest

from abrviewer.agreement import statistics
from abrviewer.model.errors import NotComputable
from tests.reference import data
from tests.samples import read_csv

SHROUT_FLEISS = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
)

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import pandas as pd
    import pingouin
    from statsmodels.stats import diagnostic, inter_rater


def test_the_icc_has_shrout_and_fleiss_check_values():
    found = statistics.icc(SHROUT_FLEISS)
    assert (round(found.value, 5), round(found.f, 3), round(found.low, 2), round(found.high, 2)) == (
        0.28976,
        11.027,
        0.02,
        0.76,
    )
    assert (found.df1, found.df2, found.rating) == (5, 15, "poor")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("raters", "noise"), [(2, 0.2), (3, 1), (2, 30)])
def test_the_icc_matches_pingouin(raters, noise):
    rng = np.random.default_rng(raters)
    ratings = rng.normal(size=(25, 1)) + noise * rng.normal(size=(25, raters)) + 0.2 * np.arange(raters)
    long = pd.DataFrame(ratings).reset_index().melt("index")
    theirs, ours = (
        pingouin.intraclass_corr(long, "index", "variable", "value").iloc[1],
        statistics.icc(ratings),
    )
    assert (ours.value, ours.f, ours.p) == pytest.approx((theirs["ICC"], theirs["F"], theirs["pval"]))
    assert (ours.low, ours.high) == pytest.approx(theirs.iloc[-1], abs=0.0051)


def test_bland_altman_has_the_check_value():
    z = np.random.default_rng(0).normal(size=32)
    found = statistics.bland_altman(0.36 + 0.24 * (z - z.mean()) / z.std(ddof=1), np.zeros(32))
    assert (found.bias, found.low, found.high) == pytest.approx((0.36, 0.36 - 0.4704, 0.36 + 0.4704))
    assert found.within_subject_sd == pytest.approx(0.31, abs=0.006)  # the published inputs are rounded


def test_breusch_pagan_matches_statsmodels():
    rng = np.random.default_rng(1)
    sizes = rng.uniform(0.1, 1, 60)
    differences, design = rng.normal(size=60) / sizes, np.column_stack([np.ones(60), sizes])
    residuals = differences - design @ np.linalg.lstsq(design, differences)[0]
    assert statistics.breusch_pagan(differences, sizes) == pytest.approx(
        diagnostic.het_breuschpagan(residuals, design)[:2]
    )


def test_kappa_of_six_labellers_matches_statsmodels():
    rows = read_csv(data("hualab", "wave_v_presence.csv"))
    labellers = sorted({row["Labeler"] for row in rows})
    present = np.array(
        [
            [row[f"S{k}"] == "1" for row in rows if row["Labeler"] == name for k in range(1, 9)]
            for name in labellers
        ]
    ).T
    assert present.shape == (104, 6)
    assert statistics.fleiss_kappa(present) == pytest.approx(
        inter_rater.fleiss_kappa(inter_rater.aggregate_raters(present)[0])
    )
    assert statistics.cohen_kappa(present[:, :2]) == pytest.approx(
        inter_rater.cohens_kappa(inter_rater.to_table(present[:, :2])[0]).kappa
    )


def test_degenerate_data_are_explained():
    with pytest.raises(NotComputable, match="needs 3 traces"):
        statistics.icc(SHROUT_FLEISS[:2])
    with pytest.raises(NotComputable, match="do not vary"):
        statistics.icc(np.full((5, 2), 5.6))
    with pytest.raises(NotComputable, match="same answer"):
        statistics.cohen_kappa(np.ones((5, 2), bool))
    assert statistics.icc(SHROUT_FLEISS[:, [0, 0]])[:4] == (1, 1, 1, None)
    assert statistics.icc(SHROUT_FLEISS[:, [0, 0]] + [0, 1]).value == pytest.approx(16 / 19)
