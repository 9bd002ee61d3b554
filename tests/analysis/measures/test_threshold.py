"""From repeats and marks to each level's answer."""

import pytest

from abrviewer.analysis.measures import threshold
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation, Mark, State, Threshold
from abrviewer.model.waves import Origin, Status, Wave
from tests.samples import ear, placed, project_of

ABSENT = Mark(Status.ABSENT, origin=Origin.PLACED)
MARKS = {"+": placed(6.0), "-": ABSENT, "?": Mark(Status.UNSCORABLE, origin=Origin.PLACED)}


def project_at(*levels_db, protocol="auto"):
    traces = [ear(number, level_db, subject="S") for number, level_db in enumerate(levels_db)]
    return project_of(traces, protocol, fit=False)


def review(project, signs, state=State.REVIEWED):
    """Traces beyond the signs are left alone."""
    changes = [
        project.annotate("A", position, Annotation(state=state).with_mark(Wave.V, MARKS[sign]))
        for position, sign in enumerate(signs)
    ]
    project.apply(project.draft("A", "Mark", changes))


@pytest.mark.parametrize(
    ("repeats", "verdict", "disagree"),
    [("+-?", "70 dB", True), ("+--", "80 dB", True), ("??+", "70 dB", False), ("??-", "80 dB", False)],
)
def test_a_level_responds_if_half_of_its_judged_repeats_do(repeats, verdict, disagree):
    project = project_at(80, 70, 70, 70, 60)
    review(project, f"+{repeats}-")
    marked = threshold.marked_threshold(project, "A", range(5))
    assert str(marked) == verdict
    assert marked.flags == (("the repeats at 70 dB disagree",) if disagree else ())


@pytest.mark.parametrize(
    ("protocol", "state", "answer"),
    [
        ("auto", State.STARTED, Response.ABSENT),
        ("rodent", State.STARTED, Response.UNKNOWN),
        ("rodent", State.REVIEWED, Response.ABSENT),
    ],
)
def test_one_absent_wave_says_nothing_of_a_rodent_until_the_review_is_finished(protocol, state, answer):
    project = project_at(80, 70, protocol=protocol)
    review(project, "-?", state)
    assert threshold.marked_answers(project, "A", [0, 1]) == {80: answer, 70: Response.INCONCLUSIVE}


def test_detection_stands_in_only_at_levels_that_are_not_yet_marked():
    project = project_at(80, 70, 60, 50)
    results = project.sources["auto"].results
    results["response"] = [Response.CLEAR, Response.ABSENT, Response.CLEAR, Response.ABSENT]
    results["current"] = 1
    assert not threshold.is_finished(project, "A", range(4))
    review(project, "++")
    provisional = threshold.provisional_threshold(project, "A", range(4))
    assert (str(provisional), provisional.flags) == ("60 dB", ())


def test_a_series_needs_two_levels_and_all_respond_means_its_lowest():
    assert threshold.level_series(project_at(80, 80)) == []
    project = project_at(20, 10, 0)
    assert threshold.level_series(project) == [[0, 1, 2]]
    assert threshold.verdict_at(project, [0, 1, 2], 0, Threshold.ALL_RESPOND).level_db == 0


def test_setting_a_threshold_clears_the_others_of_the_series():
    reviews = {0: Annotation(threshold=Threshold.HERE), 1: Annotation()}
    changed = threshold.with_threshold(reviews, 1, Threshold.AT_MOST)
    assert [each.threshold for each in changed.values()] == [Threshold.NONE, Threshold.AT_MOST]


@pytest.mark.parametrize("levels_db", [(80, 70), (80, 80, 70)])
def test_two_levels_make_a_series(levels_db):
    assert len(threshold.level_series(project_at(*levels_db))) == 1


def test_a_provisional_threshold_distrusts_a_lone_response_as_detection_does():
    project = project_at(80, 70, 60, 50)
    review(project, "??+-")
    assert threshold.provisional_threshold(project, "A", range(4)).kind is Threshold.INCONCLUSIVE
