"""Files that no reader knows and that are no tables either. They are refused as what they are."""

import re
import zipfile
from pathlib import Path

from abrviewer.io.readers.parsed_file import NotSamples
from abrviewer.io.readers.tables.layout import NotUnderstood
from abrviewer.model.errors import FileError

_UNREAD = "neither text nor a format that abrviewer reads"
_ADVICE = "export the traces as a table (CSV, text or xlsx)"
_ARCHIVE = "an archive or compressed file, which must be unpacked first"
# What people keep beside their recordings, by the first bytes.
_NO_RECORDINGS = {
    rb"%PDF-|%!PS": "a PDF or PostScript document, which holds no samples",
    rb"\{\\rtf": "an RTF document, which holds no samples",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP": f"a picture, {_UNREAD}",
    rb"RIFF.{4}(WAVE|AVI )|OggS|fLaC|ID3[\2-\4]|\0{3}.ftyp": f"sound or video, {_UNREAD}",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": _ARCHIVE,
}
# These may well hold recordings, so in a folder they are reported and not passed over.
_OTHER_DATA = {
    rb"SQLite format 3": "an SQLite database",
    rb".{4}Standard (Jet|ACE) DB": "an Access database",
    rb"\x93NUMPY": "a NumPy array",
    rb"ABF[ 2]..[\0-\x08?@]": "an Axon recording",
    rb"Brain ?Vision Data Exchange": "a BrainVision file",
}
_XML = re.compile(r"\s*(?:<[?!][^>]*>\s*)*<([A-Za-z][\w:.-]*)(?:\s[^>]*)?/?>\s*(?:<|\Z)|\s*<\?xml")
_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*[\[{])')
# A title in brackets above a table is no section: settings or another section must follow it.
_SECTION = re.compile(r'\s*"?(\[[^\]\n]{1,60}\])[\s,;"]*\n\s*"?(?:[^\n=\t,;]{1,80}=|\[[^\]\n]+\][\s,;"]*\n)')
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROL_SHARE = 0.02


class UnknownFormat(FileError):
    """It may hold recordings, in a format that we have no reader for."""


class UnknownSections(UnknownFormat, NotUnderstood):
    """Text whose samples the user can still point out, by giving a layout."""


def refuse_foreign(path: Path, head: bytes, text: str) -> None:
    """Returns if the file may be a table. `head` and `text` are its start."""
    for sign, kind in _NO_RECORDINGS.items():
        if re.match(sign, head, re.DOTALL):
            raise NotSamples(path, f"this is {kind}")
    if head.startswith(b"PK\x03\x04"):
        _refuse_unless_workbook(path)
    elif head.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnknownFormat(path, "this is an old or encrypted Office file; save it as xlsx or CSV")
    elif kind := _other_format(head, text):
        raise UnknownFormat(path, f"this is {kind}, a format that abrviewer does not know; {_ADVICE}")
    elif section := _SECTION.match(text):
        raise UnknownSections(
            path,
            f"this begins {section[1]}, a format that abrviewer does not know; "
            f"describe its layout, or {_ADVICE}",
        )
    elif len(_CONTROL.findall(text.rstrip("\0"))) > _MOST_CONTROL_SHARE * len(text):
        raise UnknownFormat(path, f"this binary file is {_UNREAD}; {_ADVICE}")


def _other_format(head: bytes, text: str) -> str:
    if markup := _XML.match(text):
        root = markup[1] or ""
        if root.lower() == "html":
            return "a web page"
        return f"XML with the root <{root[:40]}>" if root else "XML"
    if _JSON.match(text):
        return "JSON"
    return next((kind for sign, kind in _OTHER_DATA.items() if re.match(sign, head, re.DOTALL)), "")


def _refuse_unless_workbook(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return  # the workbook reader says how it is damaged
    if "xl/workbook.bin" in names or "content.xml" in names:
        raise UnknownFormat(path, "this is an xlsb or OpenDocument file; save its table as xlsx or CSV")
    if any(name.startswith(("word/", "ppt/")) for name in names):
        raise NotSamples(path, "this is a Word or PowerPoint document, which holds no samples")
    if not any(name.startswith("xl/") for name in names):
        raise NotSamples(path, f"this is {_ARCHIVE}")
