"""Text as people save it: any byte-order mark, UTF-16, Windows code pages, any line ending."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from abrviewer.io.cells.misdecoding import garbled_word
from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_LINE_CHARACTERS, check_size
from abrviewer.model.errors import FileError, Question

FALLBACK_ENCODING = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "mac-roman", "cp932", "gbk", "big5", "cp949")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CHUNK_BYTES = 1 << 22
_UTF16_ZERO_SHARE = 0.7  # every other byte of Latin text is zero


def marked_encoding(head: bytes) -> str | None:
    """What the first bytes of a file say of its encoding."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2], head[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > _UTF16_ZERO_SHARE * len(zeros) and 0 not in others:
            return encoding
    return None


def find_encoding(path: Path, chosen: str | None = None) -> str:
    with explained(path, "read"), path.open("rb") as file:
        chunk = file.read(_CHUNK_BYTES)
        if encoding := marked_encoding(chunk) or chosen:
            return encoding
        if 0 in chunk[:4096]:
            raise FileError(path, "this is neither text nor a format that abrviewer reads")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = file.read(_CHUNK_BYTES)
        except UnicodeDecodeError:
            _refuse_if_garbled(path)
            return FALLBACK_ENCODING
    return "utf-8"


def _refuse_if_garbled(path: Path) -> None:
    with path.open(encoding=FALLBACK_ENCODING, errors="replace") as file:
        while text := file.read(_CHUNK_BYTES):
            if word := garbled_word(text):
                cause = (
                    f"the text is not Unicode, and as Windows-1252 it would read “{word[:12]}”, "
                    "so its encoding is needed"
                )
                raise Question(path, cause, "encoding", _ENCODINGS[2:] + _ENCODINGS[:2])


def read_lines(path: Path, encoding: str) -> Iterator[str]:
    """Each line ends in a line feed, but for the last of a file that has none there."""
    try:
        with explained(path, "read"), path.open(encoding=encoding) as file:
            while line := file.readline(MAX_LINE_CHARACTERS):
                if len(line) == MAX_LINE_CHARACTERS:
                    raise FileError(path, f"a line has more than {MAX_LINE_CHARACTERS:,} characters")
                yield line.lstrip("\ufeff")
    except (UnicodeError, LookupError) as error:
        cause = f"the text cannot be read as {encoding}: it is damaged, or in another encoding"
        raise Question(path, cause, "encoding", _ENCODINGS) from error


def read_text(path: Path, encoding: str | None = None) -> str:
    check_size(path)
    return "".join(read_lines(path, find_encoding(path, encoding)))


def guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
