from msgspec.structs import replace

from abrviewer.model.edits import SetSettings
from abrviewer.model.review import Annotation
from abrviewer.model.waves import Origin, Wave
from tests.samples import study, work_of
from tests.test_learning import CREST_MS, TAUGHT_MS, corrected, learn


def correct(user, count):
    for _ in range(count):
        user.press("5", *["Shift+Right"] * 4, "Return")
    user.until(lambda: not user.window.offer.busy)


def fifth(user, position=9):
    return user.session.reviews.annotation(position).marks[Wave.V]


def test_the_offer_comes_after_three_corrections_and_is_taken_undone_and_redone(user):
    user.open(study(10))
    offer, crest_ms = user.window.status.offer, fifth(user).peak_ms
    correct(user, 2)
    assert not offer.isVisible()
    correct(user, 1)
    assert offer.isVisible()
    assert offer.text() == "Propose the other 7 again from your 3 (7 would change)"
    work = work_of(user.project)
    offer.click()
    user.settle()
    taught_ms = fifth(user).peak_ms
    assert abs(taught_ms - crest_ms - 0.16) < 0.021
    assert (fifth(user).origin, user.session.examiner.progress(), work_of(user.project)) == (
        Origin.PROPOSED,
        (3, 10),
        work,
    )
    assert not offer.isVisible()
    user.press("Ctrl+Z")
    assert fifth(user).peak_ms == crest_ms
    user.press("Ctrl+Shift+Z")
    assert fifth(user).peak_ms == taught_ms

    user.session.cursor.go_to(9)
    user.press("Left", "I")
    assert fifth(user).peak_ms == taught_ms
    user.press("Return")
    assert fifth(user).origin is Origin.ACCEPTED
    user.session.sign_in.change_to("Examiner B")
    assert fifth(user).peak_ms == crest_ms


def test_the_menus_learn_save_forget_and_load(user):
    user.open(study(10))
    crest_ms = fifth(user).peak_ms
    user.menu("learn")
    assert "nothing to learn from" in user.hint
    correct(user, 3)
    user.menu("learn", "Propose again")
    assert "other 7 again from your 3? 7 would change" in user.messages[-1]
    taught_ms = fifth(user).peak_ms
    assert taught_ms > crest_ms
    user.menu("save_lessons", paths=[user.folder / "lab.json"])
    user.menu("forget_lessons", "Forget for my proposals")
    assert fifth(user).peak_ms == crest_ms

    user.menu("save")
    user.open(study(10), "next.h5")
    user.menu("load_lessons", paths=[user.folder / "lab.json"])
    assert fifth(user).peak_ms == taught_ms


def test_withheld_proposals_are_neither_shown_nor_offered(user):
    user.open(study(10))
    correct(user, 3)
    user.window.status.offer.click()
    correct(user, 3)
    user.session.history.do(
        "Withhold", [SetSettings(options=replace(user.project.settings.options, withhold_proposals=True))]
    )
    user.until(lambda: not user.window.offer.busy)
    assert user.session.reviews.annotation(9) == Annotation()
    assert not user.window.status.offer.isVisible()
    user.menu("learn")
    assert "withholds" in user.hint


def test_a_newcomer_is_not_shown_what_another_examiner_taught_auto(user):
    project = corrected()
    learn(project, pupil="auto")
    user.open(project)
    assert user.project.annotation("auto", 9).marks[Wave.V].peak_ms == TAUGHT_MS
    assert fifth(user).peak_ms == CREST_MS
