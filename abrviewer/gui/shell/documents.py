"""Opening, saving and closing projects."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.common.jobs import run_job, wait_for
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.io.files import exists, explained, real_path
from abrviewer.io.project.hdf5 import Damaged
from abrviewer.io.project.store import SUFFIX, Store, previous_save, recovery_folder
from abrviewer.io.protocols import default_settings
from abrviewer.model.errors import Cancelled, FileError
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project
from abrviewer.simulation.example import example_study

PROJECTS = "abrviewer projects (*.h5)"
PROJECT_KIND = {SUFFIX: "abrviewer project"}
_EXAMPLE = "Example study (simulated)"


class Documents(QObject):
    """A project with no name yet is a draft: a real file in the user's data folder, with its own journal."""

    switched = Signal()  # to another session, or to none
    stored = Signal()  # the file or its state changed
    forgotten = Signal()  # the welcome page lists a project that is no longer among the recent ones

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window
        self.session: ReviewSession | None = None

    @property
    def is_draft(self) -> bool:
        return self.session is not None and preferences.drafts_folder() in self.session.store.path.parents

    def open(self, path: Path) -> None:
        real, is_gone = wait_for(self.window, f"Looking for {path.name}", lambda: _look_for(path))
        if self.session and self.session.store.path == real and not self.session.store.refusal:
            return
        if is_gone:
            preferences.forget_project(path)
            if self.session is None:
                self.forgotten.emit()
            raise FileError(path, "the project was moved, renamed or deleted")
        try:
            store = run_job(self.window, f"Opening {path.name}", lambda progress: _opened(path, progress))
        except Damaged as error:
            if previous_save(path) is None:
                raise
            offer = (
                f"{error}.\n\nThe previous save can take its place, with the edits made since. The damaged "
                "file is kept."
            )
            if prompts.ask(self.window, offer, "Restore the previous save") is None:
                return
            store = run_job(self.window, "Restoring", lambda progress: Store.restore(path, progress=progress))
        self._take(store, touched=True)

    def open_example(self) -> None:
        self._draft(_EXAMPLE, lambda: example_study(default_settings()))

    def writable_session(self) -> ReviewSession:
        """The open project's, or a new draft's."""
        if self.session is None:
            self._draft("Untitled", lambda: Project(default_settings()))
        assert self.session
        self.session.store.check_writable()
        return self.session

    def change(self, title: str, work: Callable[[Project], object]) -> str:
        """Make a change that the journal cannot hold, such as an import or a merge, and save at once."""
        session = self.writable_session()
        try:
            report = session.jobs.run(title, lambda _: work(session.project), cancellable=False)
            session.store.unsaved = True
        finally:
            session.history.take_in()
        self._write_or_warn()
        return str(report)

    def _write_or_warn(self) -> None:
        assert self.session
        try:
            self.write()
        except FileError as error:
            self.session.events.warned.emit(f"{error}. The change is only in memory: use File > Save as now.")

    def write(self) -> None:
        assert self.session
        session = self.session
        try:
            session.jobs.run("Saving", session.store.save, cancellable=False)
        finally:
            if session.store.notices:  # work from elsewhere may have been merged
                session.history.take_in()
            self.stored.emit()

    def save(self) -> None:
        if self.is_draft:
            return self.save_as()
        self.write()
        return self.session.events.hinted.emit("Saved.") if self.session else None

    def save_as(self) -> None:
        assert self.session
        session, old = self.session, self.session.store
        path = prompts.save_path(self.window, "Save the project as", old.path.stem, PROJECT_KIND)
        if path is None:
            raise Cancelled
        if real_path(path) == old.path:
            return self.write()
        own_draft = self.is_draft and not old.refusal
        session.recorder.store = session.jobs.run(
            "Saving",
            lambda progress: Store.create(path, session.project, session.examiner.author, progress),
            cancellable=False,
        )
        old.close()
        if own_draft:
            _discard(old.path)
        preferences.remember_project(session.store.path)
        session.events.rearranged.emit()
        return self.stored.emit()

    def close(self) -> None:
        """Saves what is unsaved. Raises `Cancelled` if the user would rather stay."""
        session = self.session
        if session is None:
            return
        session.events.leaving.emit()
        writable = not session.store.refusal
        if writable and self.is_draft and session.recorder.touched:
            self._offer_save_as(f"“{session.store.path.stem}” has not been saved under a name.", "Discard it")
        elif writable and not self.is_draft and session.store.unsaved:
            try:
                self.write()
            except FileError as error:
                self._offer_save_as(f"{error}.", "Close without saving")
        discard = writable and self.is_draft
        session.cursor.remember()
        session.fitter.close()
        session.store.close()
        if discard:
            _discard(session.store.path)
        self.session = None
        self.switched.emit()
        session.deleteLater()

    def _offer_save_as(self, text: str, otherwise: str) -> None:
        answer = prompts.ask(self.window, text, "Save as…", otherwise)
        if answer is None:
            raise Cancelled
        if answer != otherwise:
            self.save_as()

    def _draft(self, name: str, make: Callable[[], Project]) -> None:
        self.close()
        path = preferences.drafts_folder() / f"{datetime.now():%Y%m%d-%H%M%S-%f}" / f"{name}{SUFFIX}"
        with explained(path, "created"):
            path.parent.mkdir(parents=True)
        self._take(
            run_job(self.window, "Preparing", lambda _: Store.create(path, make()), cancellable=False),
            touched=False,
        )

    def _take(self, store: Store, touched: bool) -> None:
        try:
            self.close()
        except BaseException:
            store.close()
            raise
        self.session = ReviewSession(store, self.window)
        self.session.recorder.touched = touched
        self.session.events.exchanged.connect(self._write_or_warn)
        preferences.remember_project(store.path)
        self.switched.emit()


def _look_for(path: Path) -> tuple[Path, bool]:
    """Its real path, and whether it is surely gone. With its folder missing too, a drive may be unplugged."""
    return real_path(path), not exists(path) and os.path.isdir(path.parent)


def _opened(path: Path, progress: Progress) -> Store:
    try:
        store = Store.open(path, progress=progress)
    except Damaged:
        raise
    except FileError as error:  # held, or in a read-only place; a file that is no project fails again here
        store = Store.read(path, progress)
        store.refusal = error.cause.removeprefix("cannot be changed: ")
    store.project.derive()
    return store


def _discard(draft: Path) -> None:
    preferences.forget_project(draft)
    shutil.rmtree(recovery_folder(draft), ignore_errors=True)
    with suppress(OSError):
        draft.unlink()
        draft.parent.rmdir()
