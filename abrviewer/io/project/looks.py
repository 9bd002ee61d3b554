"""Entries for a study's log from those who only read it: a window may hold the file, or it may be read-only.

They wait in a file of their own, which needs no lock, and join the log whenever the project is read or saved.
"""

from contextlib import suppress
from pathlib import Path

import msgspec

from abrviewer.agreement.blinding import hides_anything, outside_window
from abrviewer.io.files import real_path
from abrviewer.io.project.lock import account_name
from abrviewer.model.codes import code_of
from abrviewer.model.edits import LogEntry
from abrviewer.model.project import Project
from abrviewer.model.stamps import new_id, now_us


def note_outside_look(path: Path, project: Project, deed: str) -> None:
    """For the command line and scripts, which know the computer's account and no examiner."""
    if hides_anything(project):
        leave_entry(path, project, account_name(), outside_window(deed))


def leave_entry(path: Path, project: Project, author: str, action: str) -> None:
    """Where nothing at all can be written, reading goes on unlogged."""
    entry = LogEntry(new_id(), now_us(), author, action)
    project.log.append(entry)
    for place in _places(path, project):
        with suppress(OSError):
            place.parent.mkdir(exist_ok=True)
            with place.open("ab") as file:
                # The leading line feed cuts this entry loose from a torn one before it.
                file.write(b"\n" + msgspec.json.encode(entry))
            return


def take_in_looks(path: Path, project: Project) -> None:
    known = {entry.id for entry in project.log}
    for place in _places(path, project):
        with suppress(OSError):
            for line in place.read_bytes().split(b"\n"):
                with suppress(msgspec.DecodeError, UnicodeDecodeError):
                    entry = msgspec.json.decode(line, type=LogEntry)
                    if entry.id not in known:
                        known.add(entry.id)
                        project.log.append(entry)


def _places(path: Path, project: Project) -> list[Path]:
    """In the project's recovery folder, or else in the user's home. The name keeps studies apart."""
    path, name = real_path(path), f"looks-{code_of(project, 'S', 'looks')}"
    places = [path.with_name(f"{path.name}.recovery") / name]
    with suppress(RuntimeError):  # an account may have no home
        places.append(Path.home() / ".abrviewer" / name)
    return places
