from abrviewer.gui.session.listing import Listing, Show
from tests.analysis.signal.test_combining import both_polarities, run
from tests.samples import mark, project_of


def test_the_repeats_of_a_series_are_added_undone_and_taken_apart(user):
    project = project_of([run(seed, level_db=80.0 - 20 * (seed // 2)) for seed in range(5)])
    mark(project, "Examiner B", 0)
    user.open(project)
    notes = []
    user.menu("add_all_repeats", lambda dialog: notes.append(dialog.notes.text()))
    assert "marked 1 of the parents" in notes[0]
    assert (user.session.cursor.order.tolist(), user.session.cursor.position) == ([5, 6, 4], 5)
    assert "run 0" in user.space.lineage.text()
    assert Listing(show=Show.PARENTS).positions(user.project, "").tolist() == [0, 1, 2, 3]
    assert not len(Listing(show=Show.EXCLUDED).positions(user.project, ""))
    user.menu("undo")
    assert (user.session.cursor.order.tolist(), user.session.cursor.position) == ([0, 1, 2, 3, 4], 0)
    user.menu("redo")
    assert (user.session.cursor.order.tolist(), user.session.cursor.position) == ([5, 6, 4], 5)
    user.menu("take_apart")
    assert user.session.cursor.order.tolist() == [0, 1, 6, 4]
    assert user.session.cursor.position in (0, 1)


def test_opposite_polarities_are_no_repeats_but_have_a_sum_and_a_difference(user):
    user.open(project_of(both_polarities()))
    user.space.list.view.selectAll()

    def refused(dialog):
        assert "differ in polarity" in dialog.fault.text()
        assert not dialog.confirm.isEnabled()
        dialog.reject()

    user.menu("add_repeats", refused)
    user.menu("polarities", lambda _: None)
    assert [user.project.traces[p].fields.polarity for p in user.session.cursor.order] == [
        "alternating",
        "difference",
    ]
    assert user.session.examiner.progress() == (0, 1)
    assert any(mark.peak_ms for mark in user.review.marks)
    user.menu("next")
    assert not any(mark.peak_ms for mark in user.review.marks)
