"""Writing a file whole or not at all, and putting the system's errors into words."""

import errno
import io
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from abrviewer.model.errors import AbrError, FileError

_OFFLINE = "the drive or network share cannot be reached"
_TOO_LONG = "the name or the path is too long"
_INVALID_NAME = "the name has a character that this system or disk does not allow"
_CAUSES = {
    errno.ENOENT: "there is no such file or folder",
    errno.ENOSPC: "the disk is full",
    errno.EFBIG: "the disk has no room for a file this large",
    errno.EACCES: "permission is denied, or another program has the file open",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "this is a folder, not a file",
    errno.ENOTDIR: "a part of the path is a file, not a folder",
    errno.EDQUOT: "your share of the disk is full",
    errno.EPERM: "permission is denied",
    errno.ENAMETOOLONG: _TOO_LONG,
    errno.EILSEQ: _INVALID_NAME,
    errno.ELOOP: "its links lead in a circle",
    errno.EIO: "the disk or network share has failed, or was disconnected",
    errno.EPIPE: "the program that was reading it has stopped",
    errno.ESTALE: _OFFLINE,
    errno.ENODEV: _OFFLINE,
    errno.ENOTCONN: _OFFLINE,
    errno.ETIMEDOUT: _OFFLINE,
    errno.EHOSTDOWN: _OFFLINE,
    errno.EHOSTUNREACH: _OFFLINE,
}
# Python folds Windows' own codes into a few of the above, so that an offline share would be "no such file".
_WINDOWS_CAUSES = {
    21: _OFFLINE,  # ERROR_NOT_READY
    53: _OFFLINE,  # ERROR_BAD_NETPATH
    64: _OFFLINE,  # ERROR_NETNAME_DELETED
    67: _OFFLINE,  # ERROR_BAD_NET_NAME
    123: _INVALID_NAME,  # ERROR_INVALID_NAME
    206: _TOO_LONG,  # ERROR_FILENAME_EXCED_RANGE
}
_FAILED_WRITES = (errno.EIO, errno.ENOSPC, errno.EDQUOT)
_RETRY_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def cause_of(error: OSError) -> str:
    windows_code = getattr(error, "winerror", None)
    if windows_code in _WINDOWS_CAUSES:
        return _WINDOWS_CAUSES[windows_code]
    if error.errno == errno.EINVAL and error.filename and not windows_code:  # all that `open` says of either
        return f"{_INVALID_NAME}, or {_OFFLINE}"
    return _CAUSES.get(error.errno or 0) or error.strerror or str(error)


def in_words(error: OSError) -> AbrError:
    """For a failure that no `explained` has caught, and of which only the system knows the file."""
    if isinstance(error.filename, str | bytes | os.PathLike):
        return FileError(os.fsdecode(error.filename), cause_of(error))
    return AbrError(f"Reading or writing failed: {cause_of(error)}.")


@contextmanager
def explained(path: Path, doing: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(path, f"cannot be {doing}: {cause_of(error)}") from error


def real_path(path: Path) -> Path:
    """Absolute, with links followed. A loop of links is left for the next use of the path to report."""
    with explained(path, "reached"):
        return Path(os.path.realpath(path))


def exists(path: Path) -> bool:
    """Raises `FileError` where that cannot be told, as in a folder that is denied or offline."""
    with explained(path, "reached"):
        try:
            path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return False
    return True


@contextmanager
def replacing(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yields a temporary path, which takes the place of `path` only once it is safely on disk."""
    temporary = (folder or path.parent) / f".writing-{secrets.token_hex(4)}{path.suffix}"
    with explained(path, "written"):
        _check_replaceable(path)
        try:
            temporary.touch()
            yield temporary
            with temporary.open("r+b") as written:
                flush_to_disk(written.fileno())
            with suppress(OSError):
                shutil.copymode(path, temporary)
            rename(temporary, path)
        finally:
            with suppress(OSError):
                temporary.unlink()
    sync_folder(path.parent)


def _check_replaceable(path: Path) -> None:
    """Before the work is done. A rename would pass over a file's protection, except on Windows."""
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except FileNotFoundError:
        return
    if is_folder:
        raise FileError(path, f"cannot be written: {_CAUSES[errno.EISDIR]}")
    if not os.access(path, os.W_OK):
        raise FileError(path, "cannot be written: the file is read-only")


class WatchedFile(io.FileIO):
    """A file to read that remembers a failed read, which HDF5 would report as it reports damage."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "r")
        self.failure: OSError | None = None

    def readinto(self, buffer: Any, /) -> int:
        """Fills the buffer as far as the file goes: HDF5 does not ask again after a short read."""
        rest = whole = memoryview(buffer).cast("B")
        try:
            while rest and (count := super().readinto(rest)):
                rest = rest[count:]
        except OSError as error:
            self.failure = error
            raise
        return len(whole) - len(rest)


class DeferringFile(io.FileIO):
    """A new file that raises its first failed write when it is closed.

    HDF5 writes part of a dataset as that is freed, where Python can only print an exception and go on.
    A full disk would then leave a hole in a save that seemed to succeed.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._failure: OSError | None = None

    def write(self, content: Any, /) -> int:
        rest = whole = memoryview(content).cast("B")
        try:
            while rest and not self._failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = error
        return len(whole)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return 0

    def __exit__(self, *_: object) -> None:
        self.close()
        if self._failure:
            raise self._failure


def flush_to_disk(descriptor: int) -> None:
    """On return, what was written survives a power cut, as far as the disk or share can promise it."""
    if sys.platform == "darwin":  # where fsync stops at the drive's own cache
        import fcntl

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
        except OSError as error:  # shares refuse the request, each with an error of its own
            if error.errno in _FAILED_WRITES:
                raise
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need to
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush_to_disk(descriptor)
        finally:
            os.close(descriptor)


def rename(source: Path, target: Path) -> None:
    """Replaces `target`, waiting for a virus scanner or sync client that holds either file on Windows."""
    for pause_s in _RETRY_PAUSES_S:
        try:
            return os.replace(source, target)
        except PermissionError:
            time.sleep(pause_s)
    return os.replace(source, target)
