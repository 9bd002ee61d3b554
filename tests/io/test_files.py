import ast
import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import abrviewer
from abrviewer import api
from abrviewer.io import files
from abrviewer.io.project.hdf5 import Damaged, reading
from abrviewer.io.project.store import Store, previous_save, recovery_folder
from abrviewer.model.errors import FileError
from tests.samples import marking_edit, read_csv, study

F_FULLFSYNC = 51


@pytest.fixture
def project(tmp_path):
    Store.create(tmp_path / "p.h5", study()).close()
    return tmp_path / "p.h5"


class Scanner:
    """Holds each file that is to be replaced, as on Windows, by a clock that only sleeping moves."""

    def __init__(self, monkeypatch, hold_s):
        self.now_s, self.hold_s, self.held_since = 0.0, hold_s, {}
        self._replace = os.replace
        monkeypatch.setattr(files, "time", SimpleNamespace(sleep=self.sleep))
        monkeypatch.setattr(os, "replace", self.replace)
        monkeypatch.setattr(os, "rename", self.replace)

    def sleep(self, seconds):
        self.now_s += seconds

    def replace(self, source, target):
        if self.now_s < self.held_since.setdefault(Path(target).name, self.now_s) + self.hold_s:
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        self._replace(source, target)


def test_a_save_waits_for_a_virus_scanner_at_every_rename(project, monkeypatch):
    scanner = Scanner(monkeypatch, hold_s=0.8)
    with Store.open(project) as store:
        store.commit(marking_edit(store.project, "A", 0, note="kept"))
        store.save()
    assert set(scanner.held_since) == {"p.h5", "previous-save", "previous-journal"}
    assert not (recovery_folder(project) / "journal").exists()
    assert Store.read(project).project.annotation("A", 0).note == "kept"
    assert Store.read(previous_save(project)).project.examiners == []


def test_a_file_that_stays_held_is_named_and_left_as_it_was(tmp_path, monkeypatch):
    path, scanner = tmp_path / "out.csv", Scanner(monkeypatch, hold_s=3600)
    path.write_text("old")
    with pytest.raises(FileError, match=r"out\.csv: .*another program has"), files.replacing(path) as new:
        new.write_text("new")
    assert scanner.now_s < 5
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_an_export_with_accents_waits_for_a_virus_scanner(project, tmp_path, monkeypatch):
    with Store.open(project) as store:
        store.commit(marking_edit(store.project, "Søren", 0, note="seen"))
    Scanner(monkeypatch, hold_s=0.8)
    api.export(project, tmp_path / "out.csv", source="Søren")
    assert {row["source"] for row in read_csv(tmp_path / "out.csv")} == {"Søren"}


def renames_in(source):
    """Lines with `Path.replace` or `Path.rename`. Their namesakes take two arguments, or keywords."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and node.func.attr in ("replace", "rename")
        and [*(None for _ in node.args), *(keyword.arg for keyword in node.keywords)] in ([None], ["target"])
    ]


def test_no_path_renames_itself():
    """ruff bans `os.replace` and its kin, but cannot know that something is a `Path`."""
    assert renames_in("a.replace(b)\ntext.replace('a', 'b')\n(a / b).rename(target=c)") == [1, 3]
    found = {
        path.name: lines
        for path in Path(abrviewer.__file__).parent.rglob("*.py")
        if (lines := renames_in(path.read_text(encoding="utf-8")))
    }
    assert not found, "use abrviewer.io.files.rename"


def on_macos(monkeypatch, refusal=None):
    """Returns the list of flushes asked for. `refusal` is the error number that a full flush meets."""
    flushes = []

    def fcntl(_descriptor, request):
        flushes.append(request)
        if refusal:
            raise OSError(refusal, os.strerror(refusal))

    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC=F_FULLFSYNC))
    monkeypatch.setattr(os, "fsync", lambda _: flushes.append("fsync"))
    return flushes


def test_on_macos_an_edit_and_a_save_are_flushed_in_full(project, monkeypatch):
    with Store.open(project) as store:
        flushes = on_macos(monkeypatch)
        store.commit(marking_edit(store.project, "A", 0, note="kept"))
        after_edit = len(flushes)
        store.save()
    assert 0 < after_edit < len(flushes)
    assert set(flushes) == {F_FULLFSYNC}


@pytest.mark.parametrize("refusal", [errno.ENOTSUP, errno.ENOTTY, errno.EINVAL])
def test_a_share_that_refuses_a_full_flush_gets_a_plain_one(monkeypatch, refusal):
    flushes = on_macos(monkeypatch, refusal)
    files.flush_to_disk(0)
    assert flushes == [F_FULLFSYNC, "fsync"]


def test_a_full_flush_that_fails_is_not_taken_for_a_refusal(tmp_path, monkeypatch):
    on_macos(monkeypatch, errno.ENOSPC)
    with pytest.raises(FileError, match="disk is full"), files.replacing(tmp_path / "out.csv") as new:
        new.write_text("new")
    assert not list(tmp_path.iterdir())


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    path = tmp_path / "final.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions do not bind an administrator
    with pytest.raises(FileError, match=r"final\.csv: .*read-only"), files.replacing(path) as new:
        new.write_text("new")
    assert path.read_text() == "old"


def test_an_offline_share_on_windows_is_not_called_a_missing_file():
    error = FileNotFoundError(errno.ENOENT, "The network path was not found", "p.h5")
    error.winerror = 53
    assert str(files.in_words(error)) == "p.h5: the drive or network share cannot be reached"


@pytest.mark.parametrize("good_reads", [0, 2, 40])
def test_a_share_that_fails_in_mid_read_is_not_taken_for_damage(project, monkeypatch, good_reads):
    class Vanishing(files.WatchedFile):
        reads = 0

        def readinto(self, buffer):
            self.reads += 1
            if self.reads > good_reads:  # from here on the system itself refuses each read
                with open(os.devnull, "wb") as unreadable:
                    os.dup2(unreadable.fileno(), self.fileno())
            return super().readinto(buffer)

    monkeypatch.setattr(reading, "WatchedFile", Vanishing)
    with pytest.raises(FileError, match=r"p\.h5: cannot be read") as caught:
        Store.read(project)
    assert not isinstance(caught.value, Damaged)
