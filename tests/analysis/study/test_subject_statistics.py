"""The Study analyses count people, and pair them where the design does."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from abrviewer.analysis.study import correlations, groups, spectral
from abrviewer.analysis.study.request import Request
from abrviewer.model.trace import Fields, new_trace
from tests.samples import ear, project_of

EARS = ("left", "right")


def design(rows):
    """A trace for each row of fields."""
    traces = [new_trace(str(k), 0, 0.04, np.zeros(4), Fields(**row)) for k, row in enumerate(rows)]
    return project_of(traces, fit=False), pd.DataFrame(rows)


def crossed(subjects, **fields):
    return [{"subject": f"S{k:02d}", "ear": side, **fields} for k in subjects for side in EARS]


def answer(analysis, project, measures, **choices):
    """The first row and the remark, with the measures given rather than marked."""
    request = Request(project, **choices)
    vars(request)["measures"] = {name: np.asarray(values) for name, values in measures.items()}
    page = analysis(request)[0]
    return dict(zip(page.columns, page.rows[0], strict=True)), page.remark


def t_test(project, values, by):
    return answer(groups.t_test, project, {"i_v_ms": values}, by=by, y="i_v_ms")


def alike_within_people(rng, table):
    """No effect of anything; the traces of one person correlate by 0.8."""
    person = pd.factorize(table.subject)[0]
    return 2 * rng.normal(size=person.max() + 1)[person] + rng.normal(size=len(table))


def filled(rows):
    project, table = design(rows)
    table["y"] = alike_within_people(np.random.default_rng(1), table)
    return project, table


def test_two_groups_of_people_are_tested_on_their_means():
    project, table = filled(crossed(range(6), masker="a") + crossed(range(6, 14), masker="b"))
    row, remark = t_test(project, table.y, "masker")
    means = table.groupby(["masker", "subject"]).y.mean()
    wanted = stats.ttest_ind(means["a"], means["b"])
    assert (row["t"], row["df"], row["p"]) == pytest.approx((wanted.statistic, 12, wanted.pvalue))
    assert (row["n_a"], row["n_b"], row["sd_a"]) == pytest.approx((6, 8, means["a"].std()))
    assert remark.startswith("Student's t on 14 subjects.")


@pytest.mark.parametrize(
    ("by", "rows"),
    [
        ("ear", crossed(range(7))),
        ("rate_hz", crossed(range(7), rate_hz=9.0) + crossed(range(7), rate_hz=40.0)[::-1]),
        ("visit", crossed(range(7), visit="1") + crossed(range(7), visit="2")[::-1]),
    ],
)
def test_ears_rates_and_visits_are_paired(by, rows):
    project, table = filled(rows)
    row, remark = t_test(project, table.y, by)
    wanted = stats.ttest_rel(*table.pivot_table("y", "subject", by).to_numpy().T)
    assert (row["t"], row["df"], row["p"]) == pytest.approx((wanted.statistic, 6, wanted.pvalue))
    assert remark.startswith("Paired t on 7 subjects.")


def test_those_who_did_not_return_and_ears_seen_once_are_left_out_of_the_pairs():
    project, table = filled(crossed(range(9), visit="1") + crossed(range(5), visit="2")[1:])
    row, remark = t_test(project, table.y, "visit")
    ears = table.pivot_table("y", ["subject", "ear"], "visit").dropna()
    wanted = stats.ttest_rel(*ears.groupby("subject").mean().to_numpy().T)
    assert (row["t"], row["p"], row["n_a"]) == pytest.approx((wanted.statistic, wanted.pvalue, 5))
    assert "Paired t on 5 subjects; the table leaves out 4 in one group only" in remark


def test_the_odd_person_in_both_groups_is_left_out():
    project, table = filled(crossed(range(6), masker="a") + crossed(range(5, 12), masker="b"))
    row, remark = t_test(project, table.y, "masker")
    means = table[table.subject != "S05"].groupby(["masker", "subject"]).y.mean()
    assert row["p"] == pytest.approx(stats.ttest_ind(means["a"], means["b"]).pvalue)
    assert "Student's t on 11 subjects; the table leaves out 1 in both groups" in remark


def test_repeats_neither_add_people_nor_outweigh_the_other_ear():
    project, _ = design(
        [{"subject": "A", "ear": "left"}] * 3 + crossed([1]) + [{"subject": "A", "ear": "right"}]
    )
    row, _ = t_test(project, [1.0, 2.0, 3.0, 5.0, 7.0, 10.0], "subject")
    assert (row["n_a"], row["mean_a"], row["p"], row["test"]) == (1, 6, None, "")
    assert "fewer than two subjects" in row["note"]


def test_a_correlation_has_a_point_per_person():
    project, table = filled(crossed(range(9)))
    table["x"] = alike_within_people(np.random.default_rng(2), table)
    measures = {"i_v_ms": table.y, "v_i_ratio": table.x}
    row, _ = answer(correlations.correlation, project, measures, x="v_i_ratio", y="i_v_ms")
    wanted = stats.linregress(*table.groupby("subject")[["x", "y"]].mean().to_numpy().T)
    assert [row[name] for name in ("slope", "intercept", "r", "p")] == pytest.approx(list(wanted)[:4])
    assert (row["n"], row["traces"]) == (9, 18)


def test_a_trend_with_level_is_tested_on_each_persons_slope():
    project, table = filled(
        [row for level in (60.0, 70.0, 80.0) for row in crossed(range(6), level_db=level)]
    )
    row, remark = answer(correlations.correlation, project, {"i_v_ms": table.y}, x="level_db", y="i_v_ms")
    slopes = [stats.linregress(own.level_db, own.y).slope for _, own in table.groupby("subject")]
    assert (row["slope"], row["p"]) == pytest.approx((np.mean(slopes), stats.ttest_1samp(slopes, 0).pvalue))
    assert "own slopes, on 6 subjects" in remark


def test_every_page_of_groups_counts_people():
    people = [{"subject": f"P{k // 2}", "ear": EARS[k % 2]} for k in range(16)]
    project = project_of([ear(k, **fields) for k, fields in enumerate(people)])
    by_ear = [
        groups.grand_averages(Request(project, by="ear"))[0],
        spectral.spectra(Request(project, by="ear"))[0],
    ]
    assert all("Paired t on 8 subjects" in page.remark for page in by_ear)
    assert groups.grand_averages(Request(project))[0].figure.layers[0].label == "all (n = 8)"
    assert "Student's t on 4 subjects." in groups.quartiles(Request(project, x="V_amplitude_uv"))[0].remark
    for page in spectral.clusters(Request(project))[1:]:
        counts = [row[page.columns.index("subjects")] for row in page.rows]
        assert 2 <= max(filter(None, counts)) <= 8


DESIGNS = {
    "two groups": crossed(range(8), masker="a") + crossed(range(8, 16), masker="b"),
    "paired": crossed(range(8), masker="a") + crossed(range(8), masker="b"),
    "mostly paired": crossed(range(10), masker="a") + crossed(range(3, 12), masker="b")[1:],
    "hardly paired": crossed(range(8), masker="a") + crossed(range(6, 15), masker="b"),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_false_positives_stay_at_five_in_a_hundred(name):
    rng, (project, table) = np.random.default_rng(6), design(DESIGNS[name])
    draws, first = np.array([alike_within_people(rng, table) for _ in range(1000)]), table.masker == "a"
    assert 0.03 < np.mean([t_test(project, values, "masker")[0]["p"] < 0.05 for values in draws]) < 0.07
    by_trace = np.mean(stats.ttest_ind(draws[:, first], draws[:, ~first], axis=1).pvalue < 0.05)
    if name == "two groups":
        assert by_trace > 0.11  # so this simulation can show the fault


def test_false_correlations_stay_at_five_in_a_hundred():
    rng, (project, table) = np.random.default_rng(7), design(crossed(range(12)))
    found = []
    for _ in range(1000):
        measures = {name: alike_within_people(rng, table) for name in ("i_v_ms", "v_i_ratio")}
        found.append(answer(correlations.correlation, project, measures, x="v_i_ratio", y="i_v_ms")[0]["p"])
    assert 0.03 < np.mean(np.array(found) < 0.05) < 0.07
