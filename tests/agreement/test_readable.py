"""What people read must say what the numbers say."""

import re

import numpy as np
import pytest

from abrviewer.agreement.columns import COLUMNS
from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.consensus import refresh_all
from abrviewer.agreement.methods import methods_paragraph
from abrviewer.agreement.overview import overview_of
from abrviewer.agreement.readable import detail_table, icc_text, main_table, whole_table
from abrviewer.agreement.summary import summarise
from abrviewer.analysis.editing.marking import accept_in_bulk
from abrviewer.model.review import Mark
from abrviewer.model.shown import p_value, percentage, significant, with_interval, with_sd
from abrviewer.model.waves import WAVES, Origin, Status, Wave
from tests.samples import mark, placed, study

PAIR = Sides(("A", "B"))


def marked(count, slip_sd_ms, unseen_by_b=()):
    """Both place wave V, and B slips."""
    project, rng = study(count), np.random.default_rng(0)
    for position, peak_ms in enumerate(project.column("auto", "peak_ms")[:, Wave.V]):
        mark(project, "A", position, {Wave.V: placed(peak_ms)})
        of_b = placed(peak_ms + rng.normal(0, slip_sd_ms))
        if position in unseen_by_b:
            of_b = Mark(Status.ABSENT, origin=Origin.PLACED)
        mark(project, "B", position, {Wave.V: of_b})
    return project


def overview(project, sides=PAIR):
    agreement = Agreement(project)
    return overview_of(agreement, sides, agreement.measured(sides))


@pytest.mark.parametrize(
    ("shown", "text"),
    [
        (p_value(4.112e-59), "p < 0.001"),
        (p_value(0.001), "p = 0.001"),
        (p_value(0.0321), "p = 0.032"),
        (p_value(1.0), "p > 0.999"),
        (with_interval(0.9712, 0.9468, 0.9849), "0.97 (0.95–0.98)"),
        (with_interval(0.2, -0.214, 0.55), "0.20 (−0.21 to 0.55)"),
        (with_interval(0.2, -0.001, 0.55), "0.20 (0.00–0.55)"),
        (icc_text({"icc": 0.4971, "icc_low": 0.07, "icc_high": 0.76}), "0.497 (0.070–0.760)"),
        (percentage(0.999), "> 99 %"),
        (percentage(0.001), "< 1 %"),
        (percentage(1.0), "100 %"),
        (significant(-0.00004112), "−0.000041"),
        (significant(1e-17), "0"),
        (significant(9.996), "10.0"),
        (significant(4000.0), "4000"),
        (with_sd(5.7312, 0.1784), "5.73 ± 0.18"),
    ],
)
def test_numbers_are_worded(shown, text):
    assert shown == text


def test_no_table_shows_an_internal_name_or_an_exponent():
    project = marked(12, 0.05)
    refresh_all(project)
    tables = summarise(Agreement(project))
    for rows in tables.values():
        table = whole_table(rows, name_sides=True)
        assert len(table.rows) == len(rows)
        assert not re.search(r"[a-z]_[a-z]|\de[-−]\d|None|nan\b", str([table.headings, table.rows]))
    row = next(row for row in tables["pairs"] if (row["wave"], row["measure"]) == ("V", "peak_ms"))
    main, details = main_table([row]), detail_table([row])
    cells = dict(zip(main.headings, main.rows[0], strict=True))
    assert cells["Measure"] == "Peak latency (ms)"
    low, high = re.fullmatch(r"(\S+) to (\S+) ms", cells["Limits of agreement"].replace("−", "-")).groups()
    assert (float(low), float(high)) == pytest.approx((row["loa_low"], row["loa_high"]), abs=0.0005)
    assert {*main.headings, *details.headings} == set(whole_table([row]).headings)
    assert set(row) <= set(COLUMNS)


def test_the_sentence_names_the_weakest_measure():
    found = overview(marked(12, 0.3))
    iccs = [row["icc"] for rows in found.cells.values() for row in rows if row and row["icc"] is not None]
    assert found.weakest["icc"] == min(iccs) < 0.75
    assert re.match(r"The examiners differ most on the .* of wave V \(ICC", found.sentence)


def test_the_sentence_says_so_when_they_do_not_differ():
    assert overview(marked(12, 0.0)).sentence.startswith("The examiners give the same values")
    assert overview(marked(12, 0.005)).sentence.startswith("The examiners agree well")


def test_equal_values_do_not_hide_a_wave_that_only_one_saw():
    sentence = overview(marked(12, 0.0, unseen_by_b=(0, 1))).sentence
    assert sentence.endswith("they disagree on whether a wave is there in 2 of 12 cases (wave V).")


def test_few_traces_and_circular_comparisons_are_not_judged():
    project = marked(4, 0.3)
    few = overview(project)
    assert few.weakest is None
    assert few.sentence.startswith("Too little is compared")
    assert "too few, n = 4" in str(few.table().rows)
    assert overview(project, Sides(("auto",))).sentence.startswith("Not rated")


def test_the_methods_say_what_was_settled_in_bulk():
    project = marked(2, 0.0)
    assert "in bulk" not in methods_paragraph(project)
    page = [project.annotate("C", at, accept_in_bulk(project.annotation("auto", at), WAVES)) for at in (0, 1)]
    project.apply(project.draft("C", "Accept the page", page))
    assert "100% were settled in bulk" in methods_paragraph(project)
