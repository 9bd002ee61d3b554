"""Standard output and error, which may be narrow, full or closed.

A pipe or a redirection on Windows has a code page of some 200 characters, and a true minus sign is in none.
"""

import codecs
import errno
import os
import sys
from contextlib import suppress
from typing import TextIO

from abrviewer.io.files import cause_of
from abrviewer.model.errors import AbrError

_HANDLER = "abrviewer.plain"
_PLAIN = {
    "−": "-",
    "–": "-",
    "—": "-",
    "\N{MICRO SIGN}": "u",
    "\N{GREEK SMALL LETTER MU}": "u",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "²": "^2",
    "³": "^3",
    "≤": "<=",
    "≥": ">=",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "…": "...",
    "\N{NO-BREAK SPACE}": " ",
}


def make_streams_lossless() -> None:
    codecs.register_error(_HANDLER, _spelled_plainly)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """What standard output will show for it, which can be longer."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def write_output(text: str) -> None:
    """With all that was written before it. Raises `AbrError` if that cannot be delivered."""
    try:
        _write(sys.stdout, text)
    except OSError as error:
        closed_on_windows = error.errno == errno.EINVAL
        cause = cause_of(OSError(errno.EPIPE, "") if closed_on_windows else error)
        raise AbrError(f"standard output: cannot be written: {cause}") from error


def write_error(text: str) -> None:
    with suppress(OSError):  # there is nowhere left to say so
        _write(sys.stderr, text)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # a windowed program has none
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python flushes once more as it exits, and would print the failure in its own way.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def _spelled_plainly(error: UnicodeError) -> tuple[str, int]:
    """Signs get their ASCII spelling. Letters get their code, so that two names never print as one."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    plain = "".join(_PLAIN.get(character, character) for character in missing)
    return plain.encode("ascii", "backslashreplace").decode("ascii"), error.end
