"""The list of traces as a tree."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from abrviewer.gui.session.listing import Listing, Show
from abrviewer.model.settings import Options
from abrviewer.simulation.recovery import simulate_recovery
from tests.gui.user import LEFT
from tests.samples import ear, project_of, study


def clinic():
    """Two subjects with two visits, two ears and three levels, imported in an awkward order."""
    return project_of(
        [
            ear(number, level_db, noise_uv=noise_uv, ear=side, visit=visit)
            for level_db in (60, 80, 70)
            for side in ("left", "right")
            for visit, noise_uv in (("before", 0.01), ("after", 0.011))
            for number in (0, 1)
        ]
    )


def lines(user):
    tree = user.space.list.view.tree
    return ["  " * tree.outline.depth[line] + tree.caption(line).name for line in tree.lines]


def tally(user, row):
    tree = user.space.list.view.tree
    return tree.caption(tree.lines[row]).tally.removeprefix("? ")


def described(user, position):
    fields = user.project.traces[position].fields
    return fields.subject, fields.visit, fields.ear, fields.level_db


def here(user):
    return described(user, user.session.cursor.position)


def click(user, row, x):
    view = user.space.list.view
    QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(x, view.rowViewportPosition(row) + 5))


def test_keys_follow_the_tree_and_finished_branches_close(user):
    user.open(clinic())
    levels = [f"      {level_db} dB" for level_db in (80, 70, 60)]
    assert lines(user) == [
        "S00",
        "  before",
        "    Right · click",
        *levels,
        "    Left · click",
        "  after",
        "S01",
    ]
    user.press("Return", "Return", "Return")
    assert here(user) == ("S00", "before", "left", 80)
    assert lines(user) == [
        "S00",
        "  before",
        "    Right · click",
        "    Left · click",
        *levels,
        "  after",
        "S01",
    ]
    assert [tally(user, row) for row in range(4)] == ["3/12", "3/6", "✓ 3/3", "0/3"]
    user.press("Ctrl+Z")
    assert (here(user), tally(user, 2)) == (("S00", "before", "right", 60), "2/3")
    user.press("E")
    assert here(user) == ("S00", "before", "left", 60)
    user.press("Ctrl+Down", "Ctrl+Down")
    assert here(user) == ("S01", "before", "right", 80)
    user.press("Up")
    assert here(user) == ("S00", "after", "left", 60)
    user.press("Ctrl+Up")
    assert here(user) == ("S00", "before", "right", 80)


def test_a_branch_selects_its_traces_and_enter_accepts_only_the_one_on_show(user):
    user.open(clinic())
    cursor, outline = user.session.cursor, user.space.list.view.tree.outline
    user.space.rest_focus()
    user.press("Down", "Shift+Space", "Shift+Space")
    assert {described(user, each)[:2] for each in cursor.selection} == {("S00", "before")}
    assert (len(cursor.selection), here(user)) == (6, ("S00", "before", "right", 70))
    user.press("Space")
    assert lines(user) == ["S00", "  before", "  after", "S01"]
    click(user, 3, x=100)
    assert (len(cursor.selection), here(user)) == (12, ("S01", "before", "right", 80))
    click(user, 0, x=8)
    assert (lines(user), len(cursor.selection)) == (["S00", "S01", "  before", "  after"], 12)
    user.press("Return")
    assert user.session.examiner.progress() == (1, 24)
    assert user.space.list.view.tree.outline is outline


def test_a_filter_does_not_make_a_branch_look_finished(user):
    user.open(clinic())
    user.press("Return", "Return")
    user.session.cursor.relist(Listing(show=Show.REVIEWED))
    assert (lines(user), tally(user, 0)) == (["S00 · before · Right · click", "  80 dB", "  70 dB"], "2/3")
    user.session.cursor.relist(Listing("nothing of the kind"))
    assert lines(user) == []


def test_levels_that_say_nothing_are_folded_away(user):
    repeats = [ear(2), ear(2, noise_uv=0.02), ear(2, 70)]
    user.open(
        project_of([ear(0), ear(1), ear(1, ear="left"), *repeats, ear(3, subject=""), ear(4, subject="")])
    )
    names = [trace.name for trace in user.project.traces]
    assert lines(user) == [
        *(names[0], "S01", "  Right · click · 80 dB", "  Left · click · 80 dB"),
        *("S02 · Right · click", "  80 dB · repeat 1", "  80 dB · repeat 2", "  70 dB", *names[-2:]),
    ]


def test_the_doubtful_queue_is_flat(user):
    user.open(clinic())
    user.press("D")
    assert sorted(lines(user)) == sorted(f"{t.name} · {t.fields.visit}" for t in user.project.traces)
    user.press("D")
    assert lines(user)[0] == "S00"


@pytest.mark.parametrize("options", [Options(hide_identity=True), Options(shuffle=True)])
def test_a_blind_list_is_flat_and_keys_do_not_find_a_subject_s_other_traces(user, options):
    project = clinic()
    project.settings = replace(project.settings, options=options)
    user.open(project)
    before, tree = here(user), user.space.list.view.tree
    user.press("E", "Ctrl+Down")
    assert (here(user), tree.rowCount(), tree.outline.depth.max()) == (before, 24, 0)
    spoken = " ".join(tree.index(row).data(Qt.ItemDataRole.AccessibleTextRole) for row in range(24))
    assert ("S00" in spoken) != options.hide_identity


def test_fit_modes_have_titles_and_the_one_for_known_answers_keeps_to_them(user):
    project = study(1)
    project.add_traces(simulate_recovery(1, 0, 0.01, None).traces)
    user.open(project)
    offered = dict(user.space.panel.mode.items)
    assert (offered["Automatic"], offered["Kamerer 2024, clicks"]) == ("", "kamerer-2024-click")
    assert not {"recovery", "rodent"} & set(offered.values())
    user.press("Down")
    assert ("Simulated known answers", "recovery") in user.space.panel.mode.items


def test_the_trace_on_show_is_scrolled_into_sight_when_its_branch_opens(user):
    user.open(project_of([ear(number, level_db) for number in (0, 1) for level_db in range(50, 90)]))
    view = user.space.list.view
    user.session.cursor.go_to(int(user.session.cursor.order[-1]))
    assert view.viewport().rect().contains(view.visualRect(view.currentIndex()))
    assert "50 dB" in view.currentIndex().data()


def test_a_notice_leaves_the_current_trace_in_view(user):
    user.open(project_of([ear(number) for number in range(50)], fit=False))
    user.session.cursor.go_to(45)
    user.window.banner.announce("One\nTwo\nThree")
    user.settle()
    view = user.space.list.view
    assert view.viewport().rect().contains(view.visualRect(view.currentIndex()).center())
