"""Errors whose message is written for the user."""

from os import PathLike
from pathlib import Path


class AbrError(Exception):
    """Something the user can understand and put right."""


class FileError(AbrError):
    """A file cannot be read or written. The message names the file and the cause."""

    def __init__(self, path: str | PathLike[str], cause: str) -> None:
        super().__init__(f"{path}: {cause}")
        self.path = Path(path)
        self.cause = cause


class Question(FileError):
    """A file can be read in more than one way. `option` names the reading option that settles it."""

    def __init__(
        self, path: str | PathLike[str], cause: str, option: str, choices: tuple[str, ...] = ()
    ) -> None:
        super().__init__(path, cause)
        self.option = option
        self.choices = choices


class EditRefused(AbrError):
    """An edit would break a rule of the project, which is left as it was."""


class NotComputable(AbrError):
    """The data do not allow a result. The message says why."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
