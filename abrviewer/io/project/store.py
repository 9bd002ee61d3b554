"""An open project: the one place that decides when and how the user's file changes."""

import os
import secrets
import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Self

from abrviewer.agreement.consensus import update_consensus
from abrviewer.io.files import exists, explained, real_path, rename, replacing
from abrviewer.io.project import journal
from abrviewer.io.project.hdf5 import Damaged, read_project, read_revision, write_project
from abrviewer.io.project.lock import Lock
from abrviewer.io.project.looks import take_in_looks
from abrviewer.model.edits import Edit
from abrviewer.model.errors import EditRefused, FileError
from abrviewer.model.merging.merge import merge
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project

SUFFIX = ".h5"
_JOURNAL, _PREVIOUS, _PREVIOUS_JOURNAL = "journal", "previous-save", "previous-journal"


def recovery_folder(path: Path) -> Path:
    path = real_path(path)
    return path.with_name(f"{path.name}.recovery")


def previous_save(path: Path) -> Path | None:
    previous = recovery_folder(path) / _PREVIOUS
    return previous if os.path.isfile(previous) else None


class Store:
    """`refusal` says why a store is read-only. `notices` are for the user, who should see each once."""

    def __init__(self, path: Path, project: Project, lock: Lock | None, revision: str = "") -> None:
        self.path = real_path(path)
        self.project = project
        self.refusal = "" if lock else "it was opened for reading"
        self.notices: list[str] = []
        self.unsaved = False
        self._lock = lock
        self._revision = revision
        self._keep_journal = False

    @classmethod
    def create(
        cls, path: Path, project: Project, holder: str = "", progress: Progress = silent, replace: bool = True
    ) -> Self:
        """Write a project to a new file, or in the place of another, which becomes the previous save."""
        if path.suffix.lower() != SUFFIX:
            raise FileError(path, f"the name of a project must end in {SUFFIX}")
        store = cls(path, project, Lock(path, recovery_folder(path), holder))
        try:
            if not replace and exists(path):
                raise FileError(path, "another program created this project meanwhile; try again")
            store._keep_journal = True
            store._write(progress)
        except BaseException:
            store.close()
            raise
        return store

    @classmethod
    def open(cls, path: Path, holder: str = "", progress: Progress = silent) -> Self:
        """For changing. Raises `Held` if someone else is."""
        read_revision(path)  # leave nothing beside a file that is no project of ours
        if not os.access(path, os.W_OK):
            raise FileError(path, "cannot be changed: the file is read-only")
        lock = Lock(path, recovery_folder(path), holder)
        try:
            store = cls._load(path, lock, progress)
        except BaseException:
            lock.release()
            raise
        with suppress(OSError):
            for leftover in store._folder.glob(".writing-*"):
                leftover.unlink()
        return store

    @classmethod
    def read(cls, path: Path, progress: Progress = silent) -> Self:
        """For reading, with the edits that a window holding it has made so far."""
        return cls._load(path, None, progress)

    @classmethod
    def restore(cls, path: Path, holder: str = "", progress: Progress = silent) -> Self:
        """Rebuild a damaged project from its previous save and both journals, and keep the damaged file."""
        folder = recovery_folder(path)
        project, _ = read_project(folder / _PREVIOUS, progress)
        store = cls(path, project, Lock(path, folder, holder))
        try:
            store._replay(journal.read(folder / _PREVIOUS_JOURNAL) + journal.read(folder / _JOURNAL))
            store._set_aside(store.path, "damaged")
            store._write(progress)
        except BaseException:
            store.close()
            raise
        return store

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def announce(self, holder: str) -> None:
        if self._lock:
            self._lock.announce(holder)

    def check_writable(self) -> None:
        if self.refusal:
            raise EditRefused(f"{self.path.name} is read-only: {self.refusal}.")

    def commit(self, edit: Edit) -> None:
        """Apply an edit and journal it. After a `FileError`, the edit stands in memory alone."""
        self.check_writable()
        self.project.apply(edit)
        self.unsaved = True
        journal.append(self._folder / _JOURNAL, self.project.study_id, edit)

    def save(self, progress: Progress = silent) -> None:
        self.check_writable()
        if not exists(self._folder):
            cause = "its folder was moved, removed or disconnected; save the project under another name"
            raise FileError(self.path, cause)
        if not exists(self.path):
            self.notices.append(f"{self.path.name} had been moved or deleted, and was written anew.")
        else:
            self._take_in_replacement(progress)
        self._write(progress)

    def close(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock, self.refusal = None, self.refusal or "it was closed"

    @property
    def _folder(self) -> Path:
        return recovery_folder(self.path)

    @classmethod
    def _load(cls, path: Path, lock: Lock | None, progress: Progress) -> Self:
        with explained(path, "read"):  # so that a denied folder is not reported as a fault of the journal
            path.stat()
        # The journal first: if its writer saves meanwhile, the file holds what the journal held.
        records = journal.read(recovery_folder(path) / _JOURNAL)
        project, revision = read_project(path, progress)
        store = cls(path, project, lock, revision)
        store._replay(records)
        take_in_looks(path, project)
        return store

    def _replay(self, records: list[bytes]) -> None:
        recovered, unusable = journal.replay(records, self.project)
        self.unsaved, self._keep_journal = recovered > 0, unusable > 0
        if recovered and self._lock:
            edits = "edit" if recovered == 1 else "edits"
            self.notices.append(f"Recovered {recovered} unsaved {edits}.")
        if unusable and self._lock:
            noun = "record" if unusable == 1 else "records"
            self.notices.append(f"Left out {unusable} unfinished or foreign {noun} of the journal.")

    def _take_in_replacement(self, progress: Progress) -> None:
        """A sync client may have put another version here. Writing over it would drop that work."""
        try:
            if read_revision(self.path) == self._revision:
                return
            other, _ = read_project(self.path, progress)
        except Damaged:
            self._set_aside(self.path, "damaged")
            return
        if other.study_id != self.project.study_id:
            raise FileError(self.path, "another study has taken its place; save this one under another name")
        report = merge(self.project, other)
        self.notices.append(f"{self.path.name} was changed elsewhere, and that work was merged. {report}")

    def _write(self, progress: Progress) -> None:
        revision = secrets.token_hex(8)
        take_in_looks(self.path, self.project)
        update_consensus(self.project)  # for those who read the file unaided
        with replacing(self.path, self._folder) as temporary:
            write_project(temporary, self.project, revision, progress)
            self._keep_previous()
        self._revision, self.unsaved = revision, False
        with suppress(OSError, FileError):  # a journal that stays is replayed to no effect
            if self._keep_journal:
                self._set_aside(self._folder / _JOURNAL, "journal")
            else:
                rename(self._folder / _JOURNAL, self._folder / _PREVIOUS_JOURNAL)
        self._keep_journal = False

    def _keep_previous(self) -> None:
        if not exists(self.path):
            return
        spare = self._folder / ".writing-previous"
        spare.unlink(missing_ok=True)
        try:
            os.link(self.path, spare)
        except OSError:  # memory sticks and some network shares have no hard links
            shutil.copyfile(self.path, spare)
        rename(spare, self._folder / _PREVIOUS)

    def _set_aside(self, path: Path, kind: str) -> None:
        with explained(path, "moved aside"), suppress(FileNotFoundError):
            rename(path, self._folder / f"{kind}-{datetime.now():%Y%m%d-%H%M%S-%f}")
