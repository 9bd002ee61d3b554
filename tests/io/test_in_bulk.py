"""That a mark was accepted in bulk goes wherever the mark goes."""

from msgspec.structs import replace

from abrviewer import api
from abrviewer.analysis.editing import marking
from abrviewer.io.project.store import Store
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.merging.merge import merge
from abrviewer.model.waves import WAVES, Wave
from tests.samples import mark, placed, read_csv, study

ME = "Examiner A"


def accepting(project, position):
    review = project.annotation("auto", position)
    review = marking.accept_in_bulk(review.with_mark(Wave.I, placed(1.6)), WAVES)
    return project.draft(ME, "Accept", [project.annotate(ME, position, review)])


def in_bulk(project, position):
    marks = project.annotation(ME, position).marks
    return marks[Wave.I].in_bulk, marks[Wave.V].in_bulk


def test_it_survives_the_journal_and_the_file(tmp_path):
    path = tmp_path / "study.h5"
    with Store.create(path, study(2)) as store:
        store.commit(accepting(store.project, 0))
        assert in_bulk(Store.read(path).project, 0) == (False, True)
        store.save()
    assert in_bulk(Store.read(path).project, 0) == (False, True)


def test_it_survives_a_merge_with_another_edit_of_the_same_trace():
    ours = study(2)
    theirs = ours.copy()
    theirs.apply(accepting(theirs, 0))
    proposal = ours.annotation("auto", 0)
    ours.apply(ours.draft(ME, "Note", [ours.annotate(ME, 0, replace(proposal, note="restless"))]))
    merge(ours, theirs)
    assert in_bulk(ours, 0) == (False, True) and ours.annotation(ME, 0).note == "restless"


def test_it_is_exported_after_the_older_columns_and_imported_again(tmp_path):
    project = study(2)
    project.apply(accepting(project, 0))
    mark(project, ME, 1)
    Store.create(tmp_path / "study.h5", project).close()
    api.export(tmp_path / "study.h5", tmp_path / "waves.csv", source=ME)
    rows = [row for row in read_csv(tmp_path / "waves.csv") if row["wave"] == "V"]
    assert [(row["origin"], row["in_bulk"]) for row in rows] == [("accepted", "1"), ("accepted", "0")]
    assert list(rows[0]).index("in_bulk") > list(rows[0]).index("probability")
    fresh = study(2)
    import_marks(fresh, tmp_path / "waves.csv", ME)
    assert [in_bulk(fresh, 0), in_bulk(fresh, 1)] == [(False, True), (False, False)]
