"""Teaching the proposals, with a simulated examiner who puts wave V a little after its crest."""

import json

import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.agreement.methods import methods_paragraph
from abrviewer.analysis.batch import refresh, refresh_proposal
from abrviewer.analysis.picking.teaching import Trial, teach, teaching_from
from abrviewer.cli import main
from abrviewer.io.project.store import Store
from abrviewer.model.copies import copy_for
from abrviewer.model.edits import RenameExaminer, SetSettings
from abrviewer.model.errors import AbrError, EditRefused
from abrviewer.model.merging.merge import merge
from abrviewer.model.review import State
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of, study, work_of

HABIT_MS = 0.16


def fifth_ms(project, examiner, position=9):
    refresh_proposal(project, examiner, position)
    return project.proposal(examiner, position).marks[Wave.V].peak_ms


def corrected(count=4):
    project = study(10)
    for position in range(count):
        mark(project, "A", position, {Wave.V: placed(fifth_ms(project, "auto", position) + HABIT_MS)})
    return project


def learn(project, teacher="A", pupil="A"):
    project.apply(project.draft(teacher, "Learn", [teach(project, pupil, teaching_from(project, teacher))]))


def saved(project, path):
    Store.create(path, project).close()
    return path


CREST_MS = fifth_ms(study(10), "auto")
TAUGHT_MS = pytest.approx(CREST_MS + HABIT_MS, abs=0.021)


def test_a_habit_reaches_only_the_teachers_own_proposals_and_is_no_ones_work():
    project = corrected()
    work = work_of(project)
    assert Trial.of(project, "A").changed().tolist() == [4, 5, 6, 7, 8, 9]
    learn(project)
    assert fifth_ms(project, "A") == TAUGHT_MS
    assert [fifth_ms(project, name) for name in ("auto", "B", "")] == [CREST_MS] * 3
    assert Trial.of(project, "A").changed().tolist() == []
    project.add_traces([ear(20)])
    refresh(project)
    assert work_of(project) == work
    assert fifth_ms(project, "A", 10) == pytest.approx(fifth_ms(project, "auto", 10) + HABIT_MS, abs=0.021)


def test_marks_that_are_only_proposed_teach_nothing():
    project = corrected(2)
    for position in range(2, 6):
        noted = replace(project.annotation("auto", position), note="later", state=State.STARTED)
        project.apply(project.draft("A", "Note", [project.annotate("A", position, noted)]))
    with pytest.raises(EditRefused, match="too few marks"):
        teaching_from(project, "A")


def test_a_teaching_survives_the_journal_a_save_and_a_new_name(tmp_path):
    path = saved(corrected(), tmp_path / "study.h5")
    with Store.open(path) as store:
        project = store.project
        store.commit(project.draft("A", "Learn", [teach(project, "A", teaching_from(project, "A"))]))
        store.commit(project.draft("A", "Rename", [RenameExaminer("A", "Z")]))
        assert fifth_ms(Store.read(path).project, "Z") == TAUGHT_MS
        store.save()
    project = Store.read(path).project
    assert fifth_ms(project, "Z") == TAUGHT_MS
    said = methods_paragraph(project)
    assert "shown to Z, and to no one else, learned from the marks of Z on 4 traces" in said
    assert "10 of the study's own traces" in said
    project.apply(project.draft("Z", "Forget", [teach(project, "Z", None)]))
    assert fifth_ms(project, "Z") == CREST_MS
    assert "had for a time learned from the marks of Z" in methods_paragraph(project)


def test_a_copy_holds_no_one_elses_teaching_and_merges_back():
    project = corrected()
    learn(project)
    learn(project, pupil="auto")
    teachings = project.settings.teachings
    assert copy_for(project, "A").settings.teachings == teachings
    copy = copy_for(project, "B")
    assert (copy.settings.teachings, dict(copy.revisions)) == ({}, {})
    refresh(copy)
    for position in range(3):
        mark(copy, "B", position)
    learn(copy, "B", "B")
    assert merge(project, copy).conflicts == []
    assert project.settings.teachings == teachings | copy.settings.teachings
    other = study(3)
    merge(other, project)
    assert other.settings.teachings == {}


def test_a_forgotten_teaching_is_not_in_the_history_of_a_copy():
    project = corrected()
    learn(project, pupil="auto")
    project.apply(project.draft("A", "Forget", [SetSettings(teachings={})]))
    copy = copy_for(project, "B")
    assert "centre_ms" not in repr(copy.revisions)
    assert merge(project, copy).conflicts == []
    assert project.settings.teachings == {}


def test_auto_learns_keeps_it_from_a_newcomer_and_forgets(tmp_path, capsys):
    path = saved(corrected(), tmp_path / "study.h5")
    work = work_of(Store.read(path).project)
    assert main(["fit", str(path), "--learn-from", "a"]) == 0
    assert "the marks of A on 4 traces" in capsys.readouterr().out
    api.fit(path)
    project = Store.read(path).project
    assert project.annotation("auto", 9).marks[Wave.V].peak_ms == TAUGHT_MS
    assert (fifth_ms(project, "B"), work_of(project)) == (CREST_MS, work)
    assert "is not independent" in methods_paragraph(project)
    assert "did not see them" not in methods_paragraph(project)

    def notes():
        rows = api.agreement(path)["pairs"]
        return " ".join(row["note"] for row in rows if (row["wave"], row["measure"]) == ("V", "peak_ms"))

    assert "auto learned from A" in notes()
    assert main(["fit", str(path), "--forget"]) == 0
    assert "learned" not in notes()
    assert Store.read(path).project.annotation("auto", 9).marks[Wave.V].peak_ms == CREST_MS


def test_auto_does_not_learn_while_another_examiner_is_at_work(tmp_path):
    project = corrected()
    api.fit(saved(project, tmp_path / "early.h5"), learn_from="A", save_learned=tmp_path / "a.json")
    mark(project, "B", 0)
    path = saved(project, tmp_path / "study.h5")
    before = path.read_bytes()
    for source, cause in [
        ("A", "B has reviewed only 1 of 10"),
        (tmp_path / "a.json", "B has reviewed only 1 of 10"),
        ("B", "too few marks"),
        ("auto", "Choose one of: A, B, consensus"),
        (tmp_path / "none.json", "no such file"),
    ]:
        with pytest.raises(AbrError, match=cause):
            api.fit(path, learn_from=source)
    assert path.read_bytes() == before
    for position in range(1, 10):
        mark(project, "B", position)
    assert "marks of A" in api.fit(saved(project, tmp_path / "done.h5"), learn_from="A")
    for position in range(4, 10):
        mark(project, "A", position)
    assert "marks of consensus" in api.fit(saved(project, tmp_path / "both.h5"), learn_from="consensus")


def test_a_saved_file_teaches_everyone_in_the_next_study(tmp_path):
    file = tmp_path / "lab.json"
    api.fit(saved(corrected(), tmp_path / "first.h5"), learn_from="A", save_learned=file)
    assert "S0" not in file.read_text()
    path = saved(study(10), tmp_path / "next.h5")
    assert "of another study (lab.json)" in api.fit(path, learn_from=file)
    project = Store.read(path).project
    assert fifth_ms(project, "B") == fifth_ms(copy_for(project, "C"), "C") == TAUGHT_MS
    with pytest.raises(AbrError, match="human ears"):
        api.fit(saved(project_of([ear()], "rodent"), tmp_path / "mice.h5"), learn_from=file)

    whole = json.loads(file.read_text())
    impossible = json.loads(file.read_text())
    impossible["teaching"]["lessons"][0]["fifth"]["spread_ms"] = 0
    for text, cause in [
        ("time_ms,a\n", "not a file of what"),
        (json.dumps(whole | {"version": 2}), "newer"),
        (json.dumps(whole | {"teaching": 3}), "damaged"),
        (json.dumps(impossible), "impossible"),
    ]:
        file.write_text(text)
        with pytest.raises(AbrError, match=f"lab.json: .*{cause}"):
            api.fit(path, learn_from=file)
    assert np.array_equal(
        Store.read(path).project.column("auto", "peak_ms"), project.column("auto", "peak_ms"), equal_nan=True
    )


def test_what_was_learned_keeps_its_place_when_the_delay_is_corrected():
    project = corrected()
    learn(project)
    delayed = replace(project.settings.protocol, delay_ms=0.8)
    project.apply(project.draft("A", "Delay", [SetSettings(protocol=delayed)]))
    (kept,), (fresh,) = project.taught_lessons("A"), teaching_from(project, "A").lessons
    assert kept.fifth.centre_ms == pytest.approx(fresh.fifth.centre_ms)
    assert fifth_ms(project, "A") + 0.8 == TAUGHT_MS


def test_fit_takes_a_population(tmp_path, capsys):
    path = saved(study(2), tmp_path / "study.h5")
    assert main(["fit", str(path), "--population", "infant"]) == 0
    assert main(["fit", str(path), "--population", "cat"]) == 1
    assert "round-window-cap" in capsys.readouterr().err
    assert Store.read(path).project.settings.protocol.expected_population.name == "infant"
