import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from abrviewer.cli import main
from abrviewer.io.export.catalogue import TABLES, make_table
from abrviewer.io.export.table import Selection
from abrviewer.io.project.store import Store
from abrviewer.model.codes import facts_keeping_code, subject_codes
from abrviewer.model.copies import copy_for
from abrviewer.model.errors import AbrError
from abrviewer.model.settings import Fact
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of, read_csv, study

FACTS = (
    Fact("S00", "", "record", "4711042"),
    Fact("S00", "", "age", "34"),
    Fact("S00", "", "group", "noise"),
)


def test_codes_last_as_the_study_grows_and_in_its_copies_but_not_in_another_study():
    traces = [ear(number) for number in range(12)]
    project = project_of(traces[:6], fit=False)
    before = subject_codes(project)
    project.add_traces(traces[6:])
    codes = subject_codes(project)
    assert before.items() < codes.items()
    assert subject_codes(copy_for(project, "A", 0.5)).items() < codes.items()
    assert set(codes.values()).isdisjoint(subject_codes(project_of(traces, fit=False)).values())


def test_a_version_1_project_has_the_same_codes_once_saved_anew(tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[2] / "fixtures" / "format-1.h5", tmp_path))
    before = subject_codes(Store.read(path).project)
    with Store.open(path) as store:
        store.save()
    assert before
    assert subject_codes(Store.read(path).project) == before


def test_a_renamed_subject_keeps_a_code_that_no_newcomer_gets():
    project = project_of([ear(0)], fit=False)
    code, trace = subject_codes(project)["S00"], project.traces[0]
    facts = tuple(replace(fact, subject="X") for fact in facts_keeping_code(project, "S00", "X"))
    project.settings = replace(project.settings, facts=facts)
    project.replace_traces([replace(trace, fields=replace(trace.fields, subject="X"))])
    project.add_traces([ear(0, 60)])
    assert subject_codes(project)["X"] == code != subject_codes(project)["S00"]


@pytest.mark.parametrize("name", TABLES)
def test_no_table_tells_who_is_who(name):
    traces = [ear(number, level, visit="2031-03-14") for number in range(4) for level in (80.0, 60.0)]
    project = project_of([replace(trace, file="clinic.csv") for trace in traces])
    project.study_id, project.settings = "0123456789abcdef", replace(project.settings, facts=FACTS)
    for position in range(8):
        mark(project, "A", position)
        mark(project, "B", position, {Wave.V: placed(6.6)})
    selection = Selection(project, source_names=["auto"], anonymous=True)
    table = make_table(name, selection)
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    text = " ".join({cell for row in rows for cell in row.values() if isinstance(cell, str)})
    secrets = ["S00", "clinic", "2031-", project.study_id, *(trace.id[:6] for trace in traces)]
    assert rows
    assert [secret for secret in secrets if secret in text] == []
    assert not {"record", "age", "group"} & set(table.columns)
    subjects = [row.get("subject", "") for row in rows]
    assert subjects == sorted(subjects)


@pytest.mark.parametrize(
    ("visit", "kept"),
    [
        *((date, False) for date in ("2031-03-14", "14.3.31", "3/14", "310314", "14 Mar", "pre 2031")),
        *((label, True) for label in ("baseline", "week 2", "day 14", "6 months", "1.5 years", "2")),
    ],
)
def test_dates_do_not_go_out_as_visits(visit, kept):
    project = project_of([ear(visit=visit), ear(level_db=60, visit="2031-04-01")], fit=False)
    first, second = (trace.fields.visit for trace in Selection(project, anonymous=True).traces)
    assert (first == visit) == kept
    assert first != second


def test_only_the_covariates_asked_for_go_out(tmp_path):
    project, path, output = study(1), tmp_path / "study.h5", tmp_path / "subjects.csv"
    project.settings = replace(project.settings, facts=FACTS)
    Store.create(path, project).close()
    command = ["export", str(path), str(output), "--table", "subjects", "--anonymous"]
    assert main([*command, "--covariate", "age", "--covariate", "group"]) == 0
    (row,) = read_csv(output)
    assert (float(row["age"]), row["group"], "record" in row) == (34, "noise", False)
    with pytest.raises(AbrError, match="no covariate “agee”"):
        make_table("waves", Selection(project, anonymous=True, covariates=["agee"]))
