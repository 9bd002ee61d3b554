"""Which series count towards agreement on thresholds."""

import pytest

from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.model.review import Annotation, Mark, State
from abrviewer.model.waves import Origin, Status, Wave
from tests.samples import ear, project_of

LEVELS_DB = (46, 41, 40, 35, 30)
OWN, ACCEPTED = Origin.PLACED, Origin.ACCEPTED


def review(project, examiner, number, threshold_db, origin=OWN, moved_db=None):
    """All marks have one origin, except that the examiner placed the one at `moved_db`."""
    changes = []
    for position, level_db in enumerate(LEVELS_DB, number * len(LEVELS_DB)):
        made = OWN if level_db == moved_db else origin
        mark = Mark(Status.PRESENT, 6.0, origin=made)
        if level_db < threshold_db:
            mark = Mark(Status.ABSENT, origin=made)
        changes.append(
            project.annotate(examiner, position, Annotation(state=State.REVIEWED).with_mark(Wave.V, mark))
        )
    project.apply(project.draft(examiner, "Mark", changes))


def ears(count):
    return project_of([ear(number, level_db) for number in range(count) for level_db in LEVELS_DB], fit=False)


def row_of(project, examiners="AB"):
    (row,) = ThresholdAgreement(Agreement(project)).rows(Sides(tuple(examiners)))
    return row


def test_margins_include_their_limit_and_unfinished_series_are_counted_apart():
    project = ears(7)
    for number, pair in enumerate([(40, 40), (41, 40), (40, 35), (41, 35), (46, 35), (35, 30)]):
        for examiner, threshold_db in zip("AB", pair, strict=True):
            review(project, examiner, number, threshold_db)
    review(project, "A", 6, 40)
    row = row_of(project)
    # All respond in B's last series: that is no threshold, and within no margin of one.
    assert (row["series"], row["unfinished"], row["n"], row["bias"]) == (6, 1, 5, 23 / 5)
    shares = row["exact_share"], row["within_5_db_share"], row["within_10_db_share"]
    assert shares == pytest.approx((1 / 6, 3 / 6, 4 / 6))


@pytest.mark.parametrize(("moved_db", "counted"), [(None, 0), (41, 0), (40, 1), (30, 1)])
def test_accepted_proposals_count_only_if_someone_marked_at_or_below_the_threshold(moved_db, counted):
    project = ears(1)
    review(project, "A", 0, 40, ACCEPTED)
    review(project, "B", 0, 40, ACCEPTED, moved_db)
    row = row_of(project)
    assert (row["series"], row["unfinished"], row["exact_share"]) == (counted, 0, 1 if counted else None)


def test_three_examiners_have_an_icc_but_no_limits_of_agreement():
    project = ears(3)
    for examiner in "ABC":
        for number, threshold_db in enumerate((46, 40, 35)):
            review(project, examiner, number, threshold_db)
    row = row_of(project, "ABC")
    assert (row["icc"], row["df2"], row["bias"]) == (1, 4, None)
