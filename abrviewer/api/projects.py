"""How the functions of the interface open, change and save a project file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from abrviewer.agreement.consensus import refresh_all
from abrviewer.io.files import exists
from abrviewer.io.project.lock import account_name
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import default_settings
from abrviewer.model.edits import Change
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project

Place = str | PathLike[str]


def up_to_date(project: Place, progress: Progress) -> Project:
    """With every result up to date. The file is not changed, so a window may hold it."""
    study = Store.read(Path(project)).project
    refresh_all(study, progress)
    return study


@contextmanager
def changing(project: Place, notices: list[str], *, create: bool = False) -> Iterator[Project]:
    """The project is saved only if the block ends well. What the user should know is added to `notices`."""
    path = Path(project)
    if create and not exists(path):
        study = Project(default_settings())
        yield study
        Store.create(path, study, replace=False).close()
        return
    with Store.open(path) as store:
        yield store.project
        store.save()
        notices += store.notices


def apply_changes(study: Project, action: str, changes: Iterable[Change]) -> None:
    """As one edit. A script knows no examiner, so the log names the computer's account."""
    study.apply(study.draft(account_name(), action, changes))
