import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.agreement.blinding import looks
from abrviewer.io.project.store import Store
from abrviewer.model.errors import Cancelled
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of


def saved(folder, project):
    Store.create(folder / "study.h5", project).close()
    return folder / "study.h5"


def pages(path, **options):
    """Each section of the report as a tree, by its title."""
    api.report(path, path.with_name("report.html"), **options)
    text = path.with_name("report.html").read_text(encoding="utf-8")
    trees = map(ElementTree.fromstring, re.findall("<section .*?</section>", text, re.DOTALL))
    return {tree.findtext("h1"): tree for tree in trees}


def words(tree):
    return " ".join(tree.itertext())


def examiner_of(page):
    return dict(zip((e.text for e in page.iter("dt")), (e.text for e in page.iter("dd")), strict=True))[
        "Examiner"
    ]


def test_each_visit_has_its_own_page_with_its_own_numbers(tmp_path):
    project = project_of([ear(1, visit="week 1"), ear(1, noise_uv=0.02, visit="week 2"), ear(2)])
    mark(project, "A", 0, {Wave.V: placed(5.92)})
    mark(project, "A", 1, {Wave.V: placed(6.36)})
    path = saved(tmp_path, project)
    assert list(pages(path)) == ["S01 · week 1", "S01 · week 2", "S02"]
    first, second = map(words, pages(path, subject="S01").values())
    assert ("5.92" in first, "6.36" in first) == (True, False)
    assert ("5.92" in second, "6.36" in second) == (False, True)
    assert all("Research software, not a medical device" in page for page in (first, second))
    assert "simulated" not in first.lower()


def test_a_proposal_differs_from_a_confirmed_mark_in_shape_and_in_words(tmp_path):
    project = project_of([ear(1), ear(2)])
    mark(project, "A", 0)
    confirmed, proposed = pages(saved(tmp_path, project), source="a").values()

    def triangles(page):
        return {each.get("fill") == "#ffffff" for each in page.find("figure/svg").iter("polygon")}

    assert (triangles(confirmed), triangles(proposed)) == ({False}, {True})
    assert examiner_of(proposed) == "A (traces reviewed: 0 of 1)"
    assert "V?" in words(proposed)
    assert "Unconfirmed marks" in words(proposed)
    assert "V?" not in words(confirmed)
    assert "Unconfirmed marks" not in words(confirmed)


def test_each_page_names_the_source_that_suits_it(tmp_path):
    project = project_of([ear(1), ear(2), ear(3), ear(4), ear(4, 60)])
    for examiner, position in (("A", 0), ("B", 0), ("A", 1), ("A", 3), ("B", 3), ("B", 4)):
        mark(project, examiner, position)
    both, one, nobody, partly = map(examiner_of, pages(saved(tmp_path, project)).values())
    assert "consensus" in both
    assert (one, partly) == ("A (traces reviewed: 1 of 1)", "B (traces reviewed: 2 of 2)")
    assert "proposals" in nobody


def test_an_examiners_report_has_nothing_of_another_and_is_noted_as_a_look(tmp_path):
    project = project_of([ear(1)])
    mark(project, "A", 0, {Wave.V: placed(5.92)}, note="mine")
    mark(project, "B", 0, {Wave.V: placed(6.36)}, note="theirs")
    path = saved(tmp_path, project)
    text = words(pages(path, source="A")["S01"])
    assert [part in text for part in ("5.92", "mine", "6.36", "theirs")] == [True, True, False, False]
    (look,) = looks(Store.read(path).project)
    assert look.entry.action.startswith("Write a report")


def test_simulated_traces_say_so_on_every_sheet(tmp_path):
    api.simulate_recovery(tmp_path / "study.h5", count=2)
    titles = list(pages(tmp_path / "study.h5", source="truth"))
    assert titles
    assert all(title.endswith("(simulated)") for title in titles)


def test_users_text_stays_text(tmp_path):
    markup = '<script>"x"</script> & co'
    project = project_of([ear(1, subject=markup, masker=markup)])
    mark(project, markup, 0, note=markup)
    page = pages(saved(tmp_path, project))[markup]
    assert examiner_of(page).startswith(markup)
    assert "<script" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_hidden_subjects_stay_hidden(tmp_path):
    project = project_of([ear(1, subject="Kestrel", visit="after noise")])
    project.settings = replace(
        project.settings, options=replace(project.settings.options, hide_identity=True)
    )
    (page,) = pages(saved(tmp_path, project)).values()
    assert not re.search("Kestrel|after noise", ElementTree.tostring(page, "unicode"))


def test_withheld_proposals_are_shown_only_to_one_who_asks_for_them(tmp_path):
    project = project_of([ear(1)])
    options = replace(project.settings.options, withhold_proposals=True)
    project.settings = replace(project.settings, options=options)
    path = saved(tmp_path, project)
    assert "V?" not in words(pages(path)["S01"])
    assert "V?" in words(pages(path, source="auto")["S01"])


def test_a_trace_with_no_subject_level_or_response_gets_a_page(tmp_path):
    project = project_of([new_trace("flat", -2, 0.04, np.zeros(301), Fields())])
    (page,) = pages(saved(tmp_path, project)).values()
    assert page.find("figure/svg/polyline") is not None
    assert not list(page.iter("polygon"))


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("r.pdf", {}, "r.pdf.*must end in .html"),
        ("r.html", {"subject": "S9"}, "no subject “S9”.*S01"),
        ("r.html", {"source": "Z"}, "no source “Z”.*auto"),
        ("missing/r.html", {}, "no such file or folder"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(tmp_path, name, options, cause):
    with pytest.raises(api.AbrError, match=cause):
        api.report(saved(tmp_path, project_of([ear(1)])), tmp_path / name, **options)
    assert not (tmp_path / name).exists()


def test_cancelling_midway_keeps_the_older_report(tmp_path):
    path, output = saved(tmp_path, project_of([ear(1), ear(2)])), tmp_path / "r.html"
    output.write_text("older")

    def cancel_once_begun(done, total):
        if done and list(tmp_path.glob(".writing-*")):
            raise Cancelled

    with pytest.raises(Cancelled):
        api.report(path, output, progress=cancel_once_begun)
    assert output.read_text() == "older"
    assert not list(tmp_path.glob(".writing-*"))
