import json

import pytest
from msgspec.structs import replace

from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.consensus import refresh_all
from abrviewer.agreement.disputes import Opinion, Opinions
from abrviewer.agreement.methods import methods_paragraph
from abrviewer.agreement.summary import summarise
from abrviewer.analysis.editing import marking
from abrviewer.io.report.agreement import agreement_document
from abrviewer.io.report.html import write_html
from abrviewer.model.edits import SetSettings
from abrviewer.model.review import Mark
from abrviewer.model.settings import Fact, Options
from abrviewer.model.waves import Complex, Origin, Status, Wave
from tests.samples import mark, placed, study

ABSENT = Mark(Status.ABSENT, origin=Origin.PLACED, trough_origin=Origin.PLACED)


def pair(first, second, wave=Wave.V):
    project = study(1)
    mark(project, "A", 0, {wave: first})
    mark(project, "B", 0, {wave: second})
    return project


def consensus(project, wave=Wave.V):
    refresh_all(project)
    return project.annotation("consensus", 0).marks[wave]


def decide(project, opinion, index=0):
    opinions = Opinions(project)
    project.apply(project.draft("Arbiter", "Decide", [opinions.decide(opinions.disputes()[index], opinion)]))


@pytest.mark.parametrize(
    ("other", "about"),
    [
        (placed(5.62, 6.42), []),
        (placed(5.621, 6.4), ["peak"]),
        (placed(5.6, 6.37), ["trough"]),
        (placed(5.6), ["trough"]),
        (Mark(Status.PRESENT, 5.6, None, Origin.IMPORTED, Origin.IMPORTED), []),
        (ABSENT, ["status"]),
        (Mark(), []),
    ],
)
def test_what_is_a_dispute(other, about):
    assert [dispute.about for dispute in Opinions(pair(placed(5.6, 6.4), other)).disputes()] == about


def test_marks_that_agree_are_averaged_and_fitted():
    project = pair(placed(5.6, 6.4), placed(5.62, 6.4))
    assert (consensus(project).peak_ms, consensus(project).trough_ms) == (5.61, 6.4)
    assert project.result("consensus", 0).components(Complex.I) == project.result("A", 0).components(
        Complex.I
    )


def test_an_open_dispute_has_no_numbers_and_a_decision_reopens():
    project = pair(placed(5.6, 6.4), placed(5.8, 6.4))
    assert (consensus(project).status, consensus(project).peak_ms) == (Status.OPEN, None)
    assert not project.result("consensus", 0).components(Complex.V)
    decide(project, Opinion("B", Status.PRESENT, 5.8))
    assert consensus(project).peak_ms == 5.8
    assert project.result("consensus", 0).readings[Wave.V].bounds_ms.holds(5.8)
    mark(project, "A", 0, {Wave.I: ABSENT}, note="elsewhere")
    project.apply(
        project.draft("A", "", [SetSettings(protocol=replace(project.settings.protocol, delay_ms=0.9))])
    )
    assert consensus(project).peak_ms == pytest.approx(4.9)
    mark(project, "A", 0, {Wave.V: placed(4.6, 5.5)})
    assert consensus(project).status is Status.OPEN


def test_a_wave_decided_absent_needs_no_trough_and_one_decided_present_brings_its_own():
    project = pair(placed(5.6, 6.4), placed(7.1, 8.0))
    decide(project, Opinion("", Status.ABSENT, None))
    assert consensus(project).status is Status.ABSENT
    assert project.result("consensus", 0).readings[Wave.V].component is None
    project = pair(placed(5.6, 6.4), ABSENT)
    decide(project, Opinion("A", Status.PRESENT, 5.6))
    assert (consensus(project).peak_ms, consensus(project).trough_ms) == (5.6, 6.4)


def test_waves_that_nobody_confirmed_are_not_agreed_but_still_shape_the_fit():
    project = study(1)
    for name in "AB":
        review = marking.accept(project.annotation("auto", 0), [Wave.V])
        project.apply(project.draft(name, "", [project.annotate(name, 0, review)]))
    assert [consensus(project, wave).status for wave in (Wave.V, Wave.VI)] == [
        Status.PRESENT,
        Status.UNMARKED,
    ]
    assert project.result("consensus", 0).fits[Complex.V] == project.result("A", 0).fits[Complex.V]
    assert {row["wave"] for row in Agreement(project).measured(Sides(("A", "B")))} == {"V"}


def test_tables_count_what_is_left_out_and_the_report_keeps_text_as_text(tmp_path):
    project, evil = study(8), "<script>B"
    facts = tuple(Fact(f"S{k:02d}", "", "group", "ab"[k // 4]) for k in range(8))
    project.apply(project.draft("A", "", [SetSettings(options=Options(tolerance_ms=0.1), facts=facts)]))
    for position in range(8):
        mark(project, "A", position)
        mark(project, "C", position)
        if position:
            peak_ms = project.annotation("auto", position).marks[Wave.V].peak_ms
            mark(project, evil, position, {Wave.V: ABSENT if position == 1 else placed(peak_ms + 0.04, 6.6)})
    refresh_all(project)
    tables = summarise(Agreement(project))
    json.dumps(tables, allow_nan=False)
    row = next(
        r for r in tables["pairs"] if (r["a"], r["b"], r["wave"], r["measure"]) == (evil, "A", "V", "peak_ms")
    )
    assert (row["n"], row["not_marked"], row["no_value"], row["bias"]) == pytest.approx((6, 1, 1, 0.04))
    assert {row["statistic"] for row in tables["presence"]} == {"Cohen", "Fleiss"}
    assert (
        next(r for r in tables["acceptance"] if (r["examiner"], r["wave"]) == (evil, "V"))["accepted_share"]
        == 0
    )
    split = [
        r
        for r in Agreement(project, "group").measured(Sides((evil, "A")))
        if (r["wave"], r["measure"]) == ("V", "peak_ms")
    ]
    assert [(r["group"], r["n"], r["icc"] is None, "needs 3" in r["note"]) for r in split] == [
        ("a", 2, True, True),
        ("b", 4, False, False),
    ]
    assert "more than 0.1 ms apart" in methods_paragraph(project)
    write_html(tmp_path / "r.html", agreement_document(Agreement(project, "group"), evil))
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in text
    assert "http" not in text
