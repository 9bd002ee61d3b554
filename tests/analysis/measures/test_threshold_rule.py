"""The rule's edges. A series is written from 80 dB down: + responds, - is absent, ? cannot be judged."""

import pytest

from abrviewer.analysis.measures.threshold_rule import Verdict, doubts_about, verdict_of
from abrviewer.model.response import Response
from abrviewer.model.review import Threshold

ANSWERS = {"+": Response.CLEAR, "-": Response.ABSENT, "?": Response.INCONCLUSIVE}


def answers(signs, step_db=10):
    return {80.0 - step_db * index: ANSWERS[sign] for index, sign in enumerate(signs)}


@pytest.mark.parametrize(
    ("signs", "by_examiner", "by_detection"),
    [
        ("+-", "80 dB", "80 dB"),
        ("++", "all respond, down to 70 dB", "all respond, down to 70 dB"),
        ("-++-", "60 dB", "60 dB"),
        ("--++-", "inconclusive", "inconclusive"),
        ("?+-", "70 dB", "70 dB"),
        ("??+-", "60 dB", "inconclusive"),
        ("??++-", "50 dB", "50 dB"),
        ("++??+-", "40 dB", "70 dB"),
        ("++??++-", "30 dB", "30 dB"),
        ("++?-+-", "70 dB", "70 dB"),
        ("++--++", "inconclusive", "inconclusive"),
        ("++---++", "70 dB", "70 dB"),
        ("+-+", "at most 60 dB", "at most 60 dB"),
    ],
)
def test_detection_is_trusted_less_than_an_examiner_under_a_run_of_doubt(signs, by_examiner, by_detection):
    assert str(verdict_of(answers(signs))) == by_examiner
    assert str(verdict_of(answers(signs), false_alarms=True)) == by_detection


@pytest.mark.parametrize(
    ("signs", "step_db", "flags"),
    [
        ("++-?", 10, ()),
        ("++--", 10.5, ("the next level without a response is 10.5 dB lower",)),
        ("++?--", 5, ("could not be judged at 70 dB",)),
        ("++-?-", 5, ()),
        ("--++", 10, ("a response at 60, 50 dB, but none seen at 80, 70 dB",)),
        ("+--+-+", 10, ("responses at 50, 30 dB, below an absent one at 70, 60 dB",)),
    ],
)
def test_flags_name_exactly_the_levels_in_doubt(signs, step_db, flags):
    assert verdict_of(answers(signs, step_db)).flags == flags


@pytest.mark.parametrize(
    ("kind", "level_db", "signs", "doubts"),
    [
        (Threshold.HERE, 70, "++-", ()),
        (Threshold.HERE, 70, "+--", ("contradicts the absence marked at 70 dB",)),
        (Threshold.HERE, 70, "+++", ("contradicts the response marked at 60 dB",)),
        (Threshold.HERE, 70, "+?-", ("the marks could not be judged at 70 dB",)),
        (Threshold.HERE, 70, "++", ("no lower level was recorded",)),
        (Threshold.HERE, 70, "++?-", ("the next level without a response is 20 dB lower",)),
        (Threshold.AT_MOST, 70, "++", ()),
        (Threshold.NO_RESPONSE, None, "+-", ("contradicts the response marked at 80 dB",)),
        (Threshold.INCONCLUSIVE, None, "+-", ()),
    ],
)
def test_a_set_verdict_is_doubted_where_the_marks_go_against_it(kind, level_db, signs, doubts):
    assert doubts_about(Verdict(kind, level_db), answers(signs)) == doubts
