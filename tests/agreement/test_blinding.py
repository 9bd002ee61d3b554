import pytest

from abrviewer import api
from abrviewer.agreement.blinding import in_window, looks, outcome_of, switches
from abrviewer.agreement.methods import methods_paragraph
from abrviewer.io.project.looks import note_outside_look, take_in_looks
from abrviewer.io.project.store import Store, recovery_folder
from abrviewer.model.edits import SetSettings
from abrviewer.model.settings import Options
from tests.samples import mark, study


@pytest.fixture
def project():
    """A has finished, and B is halfway."""
    project = study(2)
    for name, position in (("A", 0), ("A", 1), ("B", 0)):
        mark(project, name, position)
    return project


def look(project, name):
    project.remark(name, in_window(project, name, "Open Agreement"))
    return outcome_of(looks(project))


def test_only_a_look_before_the_last_mark_breaks_the_blinding(project):
    assert look(project, "Arbiter") == look(project, "A") == "held"
    assert "The blinding held" in methods_paragraph(project)
    assert look(project, "B") == "broken"
    assert "did not hold (B: Open Agreement with 1 of 2" in methods_paragraph(project)


def test_changing_a_mark_after_a_look_breaks_it(project):
    look(project, "A")
    mark(project, "A", 0, note="on second thoughts")
    project.rename("A", "Examiner A")
    assert outcome_of(looks(project)) == "broken"


@pytest.mark.parametrize("midway", [False, True])
@pytest.mark.parametrize("on", [False, True])
def test_options_must_be_the_same_for_all_the_work(on, midway):
    project, options = study(2), Options(hide_identity=on)
    if midway:
        mark(project, "A", 0)
    (action,) = switches(Options(hide_identity=not on), options)
    project.apply(project.draft("Lead", action, [SetSettings(options=options)]))
    mark(project, "A", 1)
    assert outcome_of(looks(project)) == ("broken" if midway else "held")


@pytest.mark.parametrize("use", ["export", "table", "agreement"])
def test_a_script_is_logged_while_a_window_holds_the_project(project, tmp_path, use):
    path = tmp_path / "study.h5"
    with Store.create(path, project) as store:
        before = path.read_bytes()
        getattr(api, use)(path, *([tmp_path / "waves.csv"] if use == "export" else []))
        assert path.read_bytes() == before
        mark(project, "B", 1)
        store.save()
    sent = path.rename(tmp_path / "sent.h5")
    assert api.agreement(sent)["blinding"][0]["outcome"] == "in doubt"


def test_a_look_is_kept_at_home_where_the_folder_cannot_be_written(project, tmp_path, monkeypatch):
    home, path = tmp_path / "home", tmp_path / "study.h5"
    home.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    recovery_folder(path).touch()  # unlike permissions, this stops an administrator too
    note_outside_look(path, project, "Export waves")
    entry, other_study = project.log.pop(), study(1)
    for each in (project, project, other_study):
        take_in_looks(path, each)
    assert (project.log, other_study.log) == ([entry], [])
