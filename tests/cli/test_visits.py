import pytest

from abrviewer.cli import main
from abrviewer.io.project.store import Store
from tests.io.importing.test_identity import eclipse, marked, marks, shown, wide


@pytest.mark.parametrize(("flags", "visit"), [((), "visit 1"), (("--keep-dates",), "2031-05-09")])
def test_a_test_date_is_kept_only_on_request(tmp_path, flags, visit):
    assert main(["import", str(tmp_path / "p.h5"), str(eclipse(tmp_path, "2031-05-09", 90)), *flags]) == 0
    assert shown(Store.read(tmp_path / "p.h5").project, "visit") == [visit]


@pytest.mark.parametrize("flags", [("--file", "week2.csv"), ("--visit", "week2")])
def test_marks_for_namesakes_need_their_file_or_visit(tmp_path, flags):
    project = tmp_path / "p.h5"
    files = [wide(tmp_path / f"week{week}.csv", ["U1"], [week]) for week in (1, 2)]
    assert main(["import", str(project), *map(str, files)]) == 0
    command = ["import-marks", str(project), str(marks(tmp_path, "U1,V,5.5")), "--examiner", "A"]
    assert main(command) == 1
    assert main([*command, *flags]) == 0
    assert marked(Store.read(project).project) == [1]
