"""A comparison is rated only where its sides could have differed."""

import numpy as np
import pytest

from abrviewer.agreement import statistics
from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.consensus import refresh_all
from abrviewer.agreement.methods import methods_paragraph
from abrviewer.agreement.summary import summarise
from abrviewer.model.review import Threshold
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of, study


def tables_of(project):
    refresh_all(project)
    return summarise(Agreement(project))


def row_of(rows, a, b, measure="peak_ms", wave="V"):
    wanted = (a, b, wave, measure)
    return next(row for row in rows if (row["a"], row["b"], row["wave"], row["measure"]) == wanted)


def proposed_ms(project):
    return project.column("auto", "peak_ms")[:, Wave.V]


def test_random_marks_disagree_with_the_fits_and_careful_marks_agree():
    project, rng = study(12), np.random.default_rng(0)
    for position, peak_ms in enumerate(proposed_ms(project)):
        mark(project, "Random", position, {Wave.V: placed(rng.uniform(5.0, 6.8))})
        mark(project, "Careful", position, {Wave.V: placed(peak_ms + rng.normal(0, 0.005))})
    rows, measure = tables_of(project)["marks_against_fits"], "peak_ms against fit_latency_ms"
    assert row_of(rows, "Random", "Random", measure)["rating"] == "poor"
    assert row_of(rows, "Careful", "Careful", measure)["icc"] > 0.75
    tied = row_of(rows, "auto", "auto", measure)
    assert (tied["icc"], tied["rating"]) == (None, "")


def test_examiners_who_only_accept_are_rated_nowhere():
    project = project_of([ear(number, level) for number in range(4) for level in (80.0, 60.0, 20.0, 0.0)])
    for name in "ABC":
        for position in range(len(project.traces)):
            mark(project, name, position)
    tables = tables_of(project)
    for name in ("pairs", "all_examiners", "marks_against_fits", "presence", "thresholds"):
        assert tables[name]
        for row in tables[name]:
            assert (row["n"], row.get("icc"), row.get("kappa"), row.get("exact_share")) == (
                0,
                None,
                None,
                None,
            )
            assert not row.get("rating")
    assert row_of(tables["pairs"], "A", "B")["both_accepted"] == np.isfinite(proposed_ms(project)).sum()
    assert "on the other 0, agreement could not be rated" in methods_paragraph(project)

    for name in "AB":
        mark(project, name, 1, threshold=Threshold.HERE)
    row = next(row for row in tables_of(project)["thresholds"] if (row["a"], row["b"]) == ("A", "B"))
    assert (row["series"], row["both_accepted"], row["exact_share"]) == (1, 3, 1.0)


def test_agreement_is_that_of_the_marks_not_accepted_by_both():
    project, rng = study(10), np.random.default_rng(1)
    peaks_ms = proposed_ms(project)[:, None] + rng.normal(0, 0.05, (10, 2))
    peaks_ms[4, 0] = proposed_ms(project)[4]
    for side, (name, accepted) in enumerate((("A", 5), ("B", 4))):
        for position in range(10):
            own = {} if position < accepted else {Wave.V: placed(peaks_ms[position, side])}
            mark(project, name, position, own)
    pairs = tables_of(project)["pairs"]
    row, expected = row_of(pairs, "A", "B"), statistics.icc(peaks_ms[4:]).value
    assert (row["n"], row["both_accepted"], row["no_value"]) == (6, 4, 0)
    assert row["icc"] == pytest.approx(expected)
    assert f"{expected:.2f} for wave V (n = 6)" in methods_paragraph(project)
    assert row_of(pairs, "auto", "A")["n"] == 5
    assert "made from this examiner" in row_of(pairs, "A", "consensus")["note"]


def test_fits_within_the_same_fixed_bounds_say_nothing_of_the_examiners():
    project = project_of([ear(number) for number in range(5)], "kamerer-2020")
    for name, shift_ms in (("A", 0.08), ("B", -0.08)):
        for position, peak_ms in enumerate(project.column("auto", "peak_ms")[:, Wave.I]):
            mark(project, name, position, {Wave.I: placed(peak_ms + shift_ms)})
    pairs = tables_of(project)["pairs"]
    assert row_of(pairs, "A", "B", "fit_latency_ms", "I")["icc"] is None
    assert row_of(pairs, "A", "B", wave="I")["n"] == 5
