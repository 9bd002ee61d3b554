"""The visit that the name of a file or of its folders gives."""

import re

from msgspec.structs import replace

from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.naming import VISIT
from abrviewer.io.readers.parsed_file import ParsedFile

_SHORT_VISIT = re.compile(r"[vt]\d\d?|before|after", re.IGNORECASE)
_SUBJECT_CODE = re.compile(r"^[^\W\d_]*-?\d+[\s_-]+")
_FOLDERS_SEARCHED = 3  # as in visit/subject/ear/file


def take_visit_from_path(parsed: ParsedFile) -> None:
    """For the traces whose file says nothing of their visit."""
    unnamed = [trace for trace in parsed.traces if not trace.fields.visit]
    if not unnamed or parsed.exported_protocol:  # our own export says all there is to know
        return
    folders = [folder.name for folder in parsed.path.absolute().parents[:_FOLDERS_SEARCHED]]
    in_name = VISIT.search(parsed.path.stem)
    if visit := in_name[0] if in_name else next(filter(None, map(_visit_named, folders)), ""):
        parsed.traces = [
            replace(t, fields=replace(t.fields, visit=t.fields.visit or visit)) for t in parsed.traces
        ]
        parsed.inferred["visit"] = f"the visit “{visit}” taken from the name of the file or its folder"
    elif day := day_in(folders[0]):
        parsed.days = {trace.id: day for trace in unnamed} | parsed.days


def _visit_named(folder: str) -> str:
    """The whole name, or what follows a subject's code. In a longer name the word may mean anything."""
    last_part = _SUBJECT_CODE.sub("", folder)
    named = (name for name in (folder, last_part) if VISIT.fullmatch(name) or _SHORT_VISIT.fullmatch(name))
    return next(named, "")
