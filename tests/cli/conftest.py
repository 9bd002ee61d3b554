import shutil

import pytest

from abrviewer import api
from tests.samples import ear, write_wide


@pytest.fixture(scope="session")
def marked_study(tmp_path_factory):
    """Four ears whose wave V Łucja has marked 0.2 ms later than Anna."""
    folder = tmp_path_factory.mktemp("marked")
    ears = [ear(number) for number in range(1, 5)]
    api.import_files(folder / "p.h5", [write_wide(folder / "a.csv", ears)])
    for examiner, first_ms in (("Anna", 5.2), ("Łucja", 5.4)):
        rows = [f"{each.name},V,present,{first_ms + 0.2 * k:.1f},\n" for k, each in enumerate(ears)]
        (folder / "m.csv").write_text("trace,wave,status,peak_ms,trough_ms\n" + "".join(rows))
        api.import_marks(folder / "p.h5", folder / "m.csv", examiner)
    return folder


@pytest.fixture
def here(marked_study, tmp_path, monkeypatch):
    """The current folder, with the project p.h5, its recordings a.csv and the marks m.csv."""
    for name in ("p.h5", "a.csv", "m.csv"):
        shutil.copy(marked_study / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path
