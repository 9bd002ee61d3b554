import shutil
from pathlib import Path

import pytest

from abrviewer.cli import main
from abrviewer.cli.patterns import expand_all
from abrviewer.gui.shell import launch
from abrviewer.io.project.store import Store
from tests.samples import ear, write_wide

NAMES = (
    "s1.csv",
    "s2.csv",
    "s[1].csv",
    ".s3.csv",
    "~$s4.csv",
    "old [2]/s5.csv",
    "old 2/s6.csv",
    "new/t.txt",
)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("*.csv", ["s1.csv", "s2.csv", "s[1].csv"]),
        ("s?.csv", ["s1.csv", "s2.csv"]),
        ("s[2-9].csv", ["s2.csv"]),
        ("s[1].csv", ["s[1].csv"]),
        ("old [2]/*.csv", ["old [2]/s5.csv"]),
        ("*/s?.csv", ["old 2/s6.csv", "old [2]/s5.csv"]),
        ("*/t.txt", ["new/t.txt"]),
        ("missing.csv", ["missing.csv"]),
    ],
)
def test_a_pattern_gives_its_files_and_a_real_name_wins(tmp_path, monkeypatch, pattern, expected):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, NAMES):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    assert expand_all([pattern]) == [Path(name) for name in expected]
    assert expand_all([str(tmp_path / pattern)]) == [tmp_path / name for name in expected]


def test_import_takes_what_matches_and_names_what_does_not(here, capsys):
    for number in (1, 2):
        write_wide(here / f"s{number}.csv", [ear(number)])
    assert main(["import", "new.h5", "*.txt"]) == 1
    assert not (here / "new.h5").exists()
    assert main(["import", "new.h5", "s*.csv", "*.txt"]) == 1
    said = capsys.readouterr().err.splitlines()
    assert said == 2 * ["abrviewer: *.txt: no file or folder has this name, or matches it as a pattern"]
    assert len(Store.read(here / "new.h5").project.traces) == 2


def test_merge_takes_a_pattern_even_if_it_matches_the_project_too(here, capsys):
    assert main(["import", "new.h5", "a.csv"]) == 0
    assert main(["merge", "new.h5", "p.h5", "copy*.h5"]) == 1
    assert "copy*.h5: no file" in capsys.readouterr().err
    assert Store.read(here / "new.h5").project.examiners == []
    assert main(["merge", "new.h5", "*.h5"]) == 0
    merged = Store.read(here / "new.h5").project
    assert (merged.examiners, len(merged.traces)) == (["Anna", "Łucja"], 4)


def test_the_window_is_given_the_files_of_a_pattern(here, monkeypatch):
    given = []
    monkeypatch.setattr(launch, "launch", lambda paths, *_: given.extend(paths) or 0)
    shutil.copy("a.csv", "a2.csv")
    assert main(["a*.csv"]) == 0
    assert main(["*.txt"]) == 1
    assert given == [Path("a.csv"), Path("a2.csv")]
