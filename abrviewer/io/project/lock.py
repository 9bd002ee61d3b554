"""One writer per project. The system frees the lock when its holder dies, so it cannot go stale."""

import getpass
import platform
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from abrviewer.io.files import explained
from abrviewer.model.errors import FileError

_PATIENCE_S = 0.2
_MAX_HOLDER_LENGTH = 200  # characters; it is shown in a message


class Held(FileError):
    def __init__(self, path: Path, holder: str) -> None:
        super().__init__(path, f"the project is in use by {holder}")
        self.holder = holder


def account_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown user"


class Lock:
    def __init__(self, project: Path, folder: Path, holder: str) -> None:
        # The holder's name has a file of its own, since Windows lets nobody read a locked one.
        self._holder_file = folder / "holder.txt"
        self._lock = FileLock(folder / "lock", thread_local=False)
        with explained(project, "changed"):
            folder.mkdir(exist_ok=True)
            try:
                self._lock.acquire(timeout=_PATIENCE_S)
            except Timeout:
                raise Held(project, self._holder()) from None
        self.announce(holder)

    def announce(self, holder: str) -> None:
        with suppress(OSError):
            words = f"{holder or account_name()} on {platform.node()} since {datetime.now():%Y-%m-%d %H:%M}"
            self._holder_file.write_text(words, encoding="utf-8")

    def release(self) -> None:
        with suppress(OSError):
            self._holder_file.unlink()
        with suppress(OSError):  # a share that has vanished took the lock with it
            self._lock.release()

    def _holder(self) -> str:
        with suppress(OSError):
            if words := self._holder_file.read_text(encoding="utf-8", errors="replace")[:_MAX_HOLDER_LENGTH]:
                return words
        return "another program"
