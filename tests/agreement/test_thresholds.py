import json
from copy import deepcopy
from itertools import product

import pytest

from abrviewer import api
from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.consensus import update_consensus
from abrviewer.agreement.summary import summarise
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.analysis.measures.threshold import detected_threshold, marked_threshold, set_threshold
from abrviewer.analysis.measures.threshold_rule import Verdict, verdict_of
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.table import Selection
from abrviewer.io.project.hdf5 import write_project
from abrviewer.io.report.agreement import agreement_document
from abrviewer.io.report.html import write_html
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.edits import SetSettings
from abrviewer.model.merging.merge import merge
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation, Mark, State, Threshold
from abrviewer.model.settings import Options
from abrviewer.model.waves import Origin, Status, Wave
from tests.samples import ear, placed, project_of

LEVELS = (80, 70, 60, 50, 40, 30, 20, 10)
SERIES = list(range(len(LEVELS)))
ANSWERS = {"+": Response.CLEAR, "-": Response.ABSENT, "?": Response.INCONCLUSIVE}
MARKS = {
    "+": placed(6.0),
    "-": Mark(Status.ABSENT, origin=Origin.PLACED),
    "?": Mark(Status.UNSCORABLE, origin=Origin.PLACED),
    "p": Mark(Status.PRESENT, 6.0),  # a proposal that nobody confirmed
}


def ears(count=1, protocol="auto"):
    return project_of(
        [ear(number, level) for number in range(count) for level in LEVELS], protocol, fit=False
    )


def review(project, examiner, signs, set_db=None, kind=Threshold.HERE, number=0, wave=Wave.V):
    changes = [
        project.annotate(
            examiner,
            number * len(LEVELS) + index,
            Annotation(
                state=State.STARTED if sign == "p" else State.REVIEWED,
                threshold=kind if level == set_db else Threshold.NONE,
            ).with_mark(wave, MARKS[sign]),
        )
        for index, (level, sign) in enumerate(zip(LEVELS, signs, strict=True))
    ]
    project.apply(project.draft(examiner, "Mark", changes))


def table(project, name="thresholds"):
    update_consensus(project)
    made = make_table(name, Selection(project))
    return [dict(zip(made.columns, row, strict=True)) for row in made.rows]


def consensus(project):
    (row,) = (row for row in table(project) if row["source"] == "consensus")
    return row["verdict"], row["threshold_db"], row["origin"]


def decide(project, verdict):
    """Returns the changes that undo it."""
    (dispute,) = Thresholds(project).disputes()
    changes = dispute.decide(project, verdict, reason="clearer")
    undoing = project.inverse(changes)
    project.apply(project.draft("Arbiter", "Decide", changes))
    return undoing


def disputed():
    project = ears()
    review(project, "A", "+++++++-", 40)
    review(project, "B", "+++++++-", 30)
    return project


@pytest.mark.parametrize(
    ("signs", "verdict", "threshold_db", "flag"),
    [
        ("+++++---", "threshold", 40, ""),
        ("++++++++", "all respond", None, ""),
        ("--------", "no response", None, ""),
        ("-------+", "inconclusive", None, "a response at 10 dB"),
        ("-+------", "inconclusive", None, "none seen at 80 dB"),
        ("????????", "inconclusive", None, "could not be judged"),
        ("?-------", "inconclusive", None, "could not be judged at 80 dB"),
        ("--?-----", "no response", None, "could not be judged at 60 dB"),
        ("+++?????", "at most", 60, "could not be judged"),
        ("+++ppppp", "at most", 60, "not every level is reviewed"),
        ("++-++---", "threshold", 40, "no response above the threshold, at 60 dB"),
        ("-++++---", "threshold", 40, "at 80 dB"),
        ("++?++---", "threshold", 40, "could not be judged at 60 dB"),
        ("++-+++++", "at most", 10, "at 60 dB"),
        ("+++---+-", "threshold", 60, "not counted, at 20 dB"),
        ("++--+++-", "inconclusive", None, "responses at 40, 30, 20 dB"),
        ("++++?---", "threshold", 50, "20 dB lower"),
    ],
)
def test_a_verdict_says_what_the_confirmed_marks_support(signs, verdict, threshold_db, flag):
    project = ears()
    review(project, "A", signs)
    (row,) = table(project)
    assert (row["verdict"], row["threshold_db"]) == (verdict, threshold_db)
    assert flag in row["flags"]
    assert bool(flag) == bool(row["flags"])


def test_no_pattern_of_answers_gets_a_verdict_that_it_does_not_support():
    for signs, false_alarms in product(product("+-?", repeat=6), (False, True)):
        verdict = verdict_of(dict(zip(LEVELS, map(ANSWERS.get, signs), strict=False)), false_alarms)
        if verdict.level_db is not None:
            at = LEVELS.index(verdict.level_db)
            assert signs[at] == "+"
            assert ("-" in signs[at:]) == (verdict.kind is Threshold.HERE)
            assert verdict.flags or (set(signs[:at]) <= {"+"} and "+" not in signs[at + 1 :])
        assert verdict.kind is not Threshold.NO_RESPONSE or "+" not in signs
        assert verdict.kind is not Threshold.ALL_RESPOND or "-" not in signs
        assert verdict.kind is not Threshold.INCONCLUSIVE or verdict.flags


def test_proposals_alone_give_an_examiner_no_threshold():
    project = ears()
    review(project, "A", "pppppppp")
    assert table(project) == []


@pytest.mark.parametrize(("protocol", "verdict"), [("rodent", "60 dB"), ("auto", "unknown")])
def test_wave_i_is_a_response_in_rodents_alone(protocol, verdict):
    project = ears(protocol=protocol)
    review(project, "A", "+++-----", wave=Wave.I)
    assert str(marked_threshold(project, "A", SERIES)) == verdict


@pytest.mark.parametrize(
    ("signs", "verdict"), [("+++-----", "60 dB"), ("????+???", "inconclusive"), ("+++???+-", "60 dB")]
)
def test_the_program_goes_by_detection_and_distrusts_a_lone_response(signs, verdict):
    project = ears()
    results = project.sources["auto"].results
    results["response"] = [ANSWERS[sign] for sign in signs]
    assert detected_threshold(project, SERIES).kind is Threshold.NONE  # the results are outdated
    results["current"] = 1
    assert str(detected_threshold(project, SERIES)) == verdict


@pytest.mark.parametrize(
    ("set_db", "kind", "flags"),
    [
        (40, Threshold.HERE, ()),
        (50, Threshold.HERE, ("contradicts the response marked at 40 dB",)),
        (30, Threshold.HERE, ("contradicts the absence marked at 30 dB",)),
        (80, Threshold.ALL_RESPOND, ("contradicts the absence marked at 30, 20, 10 dB",)),
        (80, Threshold.NO_RESPONSE, ("contradicts the response marked at 80, 70, 60, 50, 40 dB",)),
    ],
)
def test_a_set_threshold_is_checked_against_the_marks(set_db, kind, flags):
    project = ears()
    review(project, "A", "+++++---", set_db, kind)
    assert set_threshold(project, "A", SERIES).flags == flags


@pytest.mark.parametrize("signs", ["+++++++-", "pppppppp"])
def test_equal_thresholds_are_the_consensus_whatever_the_marks(signs):
    project = ears()
    for name in "AB":
        review(project, name, signs, 40)
    assert consensus(project) == ("threshold", 40, "agreed")
    assert table(project, "decisions") == []


def test_thresholds_that_nobody_set_wait_for_the_marks():
    project = ears()
    review(project, "A", "+++++---")
    review(project, "B", "+++++---")
    assert consensus(project) == ("threshold", 40, "from the marks")
    review(project, "B", "++++++--")
    assert consensus(project) == ("inconclusive", None, "open")


def test_the_tolerance_decides_what_is_a_dispute():
    project = disputed()
    assert consensus(project) == ("inconclusive", None, "open")
    (entry,) = summarise(Agreement(project))["disputes"]
    assert (entry["trace"], entry["landmark"], entry["open"]) == ("S00_R_80dB", "threshold", True)
    project.apply(project.draft("A", "Options", [SetSettings(options=Options(tolerance_db=10))]))
    assert consensus(project) == ("threshold", 40, "agreed")
    review(project, "B", "+++++++-", 40, Threshold.AT_MOST)
    assert consensus(project)[2] == "open"


def test_a_decision_is_replaced_undone_and_reopened():
    project = disputed()
    decide(project, Verdict(Threshold.HERE, 30))
    decide(project, Verdict(Threshold.NO_RESPONSE))
    undoing = decide(project, Verdict(Threshold.HERE, 30))
    assert consensus(project) == ("threshold", 30, "decided")
    project.apply(project.draft("Arbiter", "Undo", undoing))
    assert consensus(project) == ("no response", None, "decided")
    review(project, "B", "+++++++-", 20)
    assert consensus(project)[2] == "open"


def test_the_higher_of_two_copies_decisions_stands_and_is_stored(tmp_path):
    ours = disputed()
    theirs = deepcopy(ours)
    decide(ours, Verdict(Threshold.HERE, 30))
    decide(theirs, Verdict(Threshold.AT_MOST, 50))
    merge(ours, theirs)
    merge(theirs, ours)
    assert consensus(ours) == consensus(theirs) == ("at most", 50, "decided")
    write_project(tmp_path / "study.h5", ours, "revision")
    (row,) = api.table(tmp_path / "study.h5", "decisions")
    assert (row["marks"], row["decision"], row["threshold_db"]) == ("A: 40 dB; B: 30 dB", "at most", 50)
    assert (row["arbiter"], row["reason"]) == ("Arbiter", "clearer")


def test_an_imported_threshold_can_stand_on_any_row_of_its_trace(tmp_path):
    project, path = ears(), tmp_path / "marks.csv"
    path.write_text(
        "trace,wave,status,peak_ms,threshold\nS00_R_40dB,V,present,6,at most\nS00_R_40dB,I,absent,,\n"
    )
    import_marks(project, path, "A")
    assert str(set_threshold(project, "A", SERIES)) == "at most 40 dB"


def test_agreement_on_thresholds(tmp_path):
    project = ears(6)
    for number, pair in enumerate([(60, 60), (50, 40), (40, 20), (30, 30), (None, None), (80, None)]):
        for name, lowest in zip("AB", pair, strict=True):
            signs = ["+" if lowest and level >= lowest else "-" for level in LEVELS]
            review(project, name, signs, number=number)
    tables = json.loads(json.dumps(summarise(Agreement(project)), allow_nan=False))
    (row,) = tables["thresholds"]
    assert (row["series"], row["n"], row["bias"]) == (6, 4, 7.5)
    shares = row["exact_share"], row["within_5_db_share"], row["within_10_db_share"]
    assert shares == pytest.approx((3 / 6, 3 / 6, 4 / 6))
    # By hand, the mean squares are 1237.5 / 3 for series, 112.5 for examiners and 137.5 / 3 for error.
    assert row["icc"] == pytest.approx((1100 / 3) / (1375 / 3 + (112.5 - 137.5 / 3) / 2))
    write_html(tmp_path / "report.html", agreement_document(Agreement(project), "Simulated"))
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Within 10 dB" in report
    assert "Thresholds (n = 4)" in report
