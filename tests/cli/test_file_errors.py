import builtins
import errno
import io
import os
import shutil
from pathlib import Path

import pytest

from abrviewer import api
from abrviewer.cli import main
from abrviewer.gui.shell import launch
from abrviewer.io.project.hdf5 import reading
from abrviewer.io.project.store import Store

# Every place where a command takes a path. {} is a folder, or the start of a name.
USES = (
    "import {}x.h5 a.csv",
    "import p.h5 {}x.csv",
    "import p.h5 a.csv --layout {}x.json",
    "fit {}x.h5",
    "fit p.h5 --protocol {}x.toml",
    "fit p.h5 --population {}x.toml",
    "fit p.h5 --learn-from {}x.json",
    "import-fields p.h5 {}x.csv",
    "import-marks p.h5 {}x.csv --examiner B",
    "merge p.h5 {}x.h5",
    "agreement {}x.h5",
    "agreement p.h5 --report {}x.html",
    "export p.h5 {}x.csv --table traces",
    "export p.h5 {}x.xlsx --table traces",
    "export p.h5 {}x.mat --table traces",
    "report p.h5 {}x.html",
    "simulate recovery {}x.h5 --count 1",
    "simulate ronne p.h5 --stimulus {}x.wav",
    "simulate ronne p.h5 --unitary-response {}x.csv",
)


def refuse(monkeypatch, folder, number):
    """The system fails on everything inside that folder. Real permissions do not bind an administrator."""

    def failing(call):
        def guarded(path=".", *arguments, **options):
            if not isinstance(path, int) and folder in Path(os.fsdecode(path)).parts:
                raise OSError(number, os.strerror(number), os.fspath(path))
            return call(path, *arguments, **options)

        return guarded

    for name in ("stat", "lstat", "open", "mkdir", "listdir", "scandir"):
        monkeypatch.setattr(os, name, failing(getattr(os, name)))
    for module in (io, builtins):
        monkeypatch.setattr(module, "open", failing(module.open))
    monkeypatch.setattr(reading, "WatchedFile", failing(reading.WatchedFile))


@pytest.mark.parametrize("use", USES)
def test_a_path_that_cannot_be_used_is_one_message_with_its_name_and_cause(here, monkeypatch, capsys, use):
    def check(start, cause):
        assert main(use.format(start).split()) == 1
        said = capsys.readouterr().err
        assert said.count("\n") == 1
        assert said.startswith(f"abrviewer: {Path(start + 'x')}.")
        assert cause in said

    before = (here / "p.h5").read_bytes()
    check("missing/", "no such file or folder")
    refuse(monkeypatch, "denied", errno.EACCES)
    check("denied/", "permission is denied")
    refuse(monkeypatch, "offline", errno.ESTALE)
    check("offline/", "share cannot be reached")
    assert (here / "p.h5").read_bytes() == before


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
def test_an_export_does_not_take_the_place_of_a_folder(here, capsys, name):
    (here / name).mkdir()
    assert main(["export", "p.h5", name]) == 1
    assert capsys.readouterr().err == f"abrviewer: {name}: cannot be written: this is a folder, not a file\n"


def test_a_denied_subfolder_is_named_and_the_rest_is_imported(here, monkeypatch, capsys):
    (here / "clinic" / "denied").mkdir(parents=True)
    shutil.copy("a.csv", "clinic")
    refuse(monkeypatch, "denied", errno.EACCES)
    assert main(["import", "new.h5", "clinic"]) == 1
    assert f"{Path('clinic/denied')}: cannot be read: permission is denied" in capsys.readouterr().err
    assert len(Store.read(here / "new.h5").project.traces) == 4


def test_a_denied_project_does_not_keep_the_window_shut(here, monkeypatch):
    refuse(monkeypatch, "denied", errno.EACCES)
    monkeypatch.setattr(launch, "launch", lambda paths, *_: 0 if paths == [Path("denied/x.h5")] else 2)
    assert main(["denied/x.h5"]) == 0


def test_a_failure_that_nothing_expected_is_put_into_words(monkeypatch, capsys):
    def fail(**_):
        raise OSError(errno.ENOSPC, "No space left on device", "cache.bin")

    monkeypatch.setattr(api, "fit", fail)
    assert main(["fit", "p.h5"]) == 1
    assert capsys.readouterr().err == "abrviewer: cache.bin: the disk is full\n"
