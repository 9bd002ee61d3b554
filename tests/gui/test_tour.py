from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from abrviewer.gui.tour.steps import STEPS
from abrviewer.simulation.example import is_example
from tests.samples import mark, study


def workspace_title(user):
    return user.window.tabs.tabText(user.window.tabs.currentIndex())


def test_the_tour_visits_each_moment_and_is_not_offered_again(user):
    user.menu("example")
    assert user.window.tour.isVisible()
    visited = []
    for _ in STEPS:
        QTest.mouseClick(user.window.tour.onward, Qt.MouseButton.LeftButton)
        user.settle()
        assert user.space is not None
        fields = user.project.traces[user.session.cursor.position].fields
        visited.append((workspace_title(user), fields.subject, fields.ear))
    assert visited[2] == ("Subject", "SIM02", "left")
    assert visited[1] == ("Overview", "SIM10", "left")
    user.window.tour.back.click()
    user.menu("theme_dark")
    assert (user.window.tour.title.text(), workspace_title(user)) == (
        "5 of 6: Measure the agreement",
        "Agreement",
    )
    user.window.tour.leave.click()
    assert not user.window.tour.isVisible()
    user.menu("example")
    assert not user.window.tour.isVisible()
    user.menu("tour")
    assert user.window.tour.title.text().startswith("1 of 6")


def test_a_newcomer_settles_a_dispute_of_the_example_but_other_recordings_are_blind(newcomer):
    user = newcomer
    user.menu("example")
    user.press(user.key_of("Arbitrate"))
    before = sum(user.space.queue.open)
    user.replies.append("Newcomer")
    user.press("A")
    assert (user.session.examiner.name, sum(user.space.queue.open)) == ("Newcomer", before - 1)
    user.window.documents.change("Importing", lambda project: project.add_traces(study(1).traces))
    assert not is_example(user.project)
    assert user.space is None
    assert not user.window.tour.isVisible()


def test_a_real_study_has_no_tour_and_keeps_its_cover(user):
    project = study(2)
    mark(project, "Another", 0)
    user.open(project)
    user.press(user.key_of("Arbitrate"))
    assert user.space is None
    assert not user.window.tour.isVisible()
    user.menu("tour", "Cancel")
    assert user.session.store.path.name == "study.h5"
