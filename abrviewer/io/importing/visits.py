"""Visits from the names of folders, and from the day of the test that an instrument's file gives."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace as changed
from datetime import date
from itertools import count

from msgspec.structs import replace

from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.naming import VISIT
from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace

_SHORT_VISIT = re.compile(r"[vt]\d\d?|before|after", re.I)
_SUBJECT_CODE = re.compile(r"^[^\W\d_]*-?\d+[\s_-]+")
_FOLDERS_SEARCHED = 3  # as in visit/subject/ear/file


def take_visit_from_path(found: ParsedFile) -> None:
    """For the traces whose file says nothing of their visit."""
    unnamed = [trace for trace in found.traces if not trace.fields.visit]
    if not unnamed or found.exported_protocol:  # our own export says all there is to know
        return
    folders = [folder.name for folder in found.path.absolute().parents[:_FOLDERS_SEARCHED]]
    in_name = VISIT.search(found.path.stem)
    if visit := in_name[0] if in_name else next(filter(None, map(_visit_named, folders)), ""):
        found.traces = [
            replace(t, fields=replace(t.fields, visit=t.fields.visit or visit)) for t in found.traces
        ]
        found.inferred["visit"] = f"the visit “{visit}” taken from the name of the file or its folder"
    elif day := day_in(folders[0]):
        found.days = {trace.id: day for trace in unnamed} | found.days


def _visit_named(folder: str) -> str:
    """The whole name, or what follows a subject's code. In a longer name the word may mean anything."""
    last_part = _SUBJECT_CODE.sub("", folder)
    named = (name for name in (folder, last_part) if VISIT.fullmatch(name) or _SHORT_VISIT.fullmatch(name))
    return next(named, "")


def with_visits(project: Project, files: Sequence[ParsedFile], keep_dates: bool) -> list[ParsedFile]:
    """Give each of a subject's test days a visit: the one it has in the project, or else the next number."""
    visits: dict[str, dict[str, str]] = defaultdict(dict)  # by subject and digest of the day
    taken: dict[str, set[str]] = defaultdict(set)
    for fields in (trace.fields for trace in project.traces):
        taken[fields.subject].add(fields.visit)
        if fields.day_digest:
            visits[fields.subject].setdefault(fields.day_digest, fields.visit)
    sittings = {
        (found.days[trace.id], trace.fields.subject, trace.fields.visit)
        for found in files
        for trace in found.traces
        if trace.id in found.days
    }
    labels = {}
    for day, subject, stated in sorted(sittings):
        known, digest = visits[subject], _digest(project, day, stated)
        if digest not in known:
            if stated and stated not in known.values():
                known[digest] = stated
            elif keep_dates:
                known[digest] = f"{stated} {day.isoformat()}".strip()
            else:
                numbered = (f"{stated} ({n + 1})" if stated else f"visit {n}" for n in count(1))
                known[digest] = next(label for label in numbered if label not in taken[subject])
            taken[subject].add(known[digest])
        labels[day, subject, stated] = known[digest], digest

    def labelled(trace: Trace, day: date | None) -> Trace:
        if day is None:
            return trace
        visit, digest = labels[day, trace.fields.subject, trace.fields.visit]
        return replace(trace, fields=replace(trace.fields, visit=visit, day_digest=digest))

    return [changed(f, traces=[labelled(t, f.days.get(t.id)) for t in f.traces]) for f in files]


def _digest(project: Project, day: date, stated_visit: str) -> str:
    """A visit that the user names is part of it, since a day can hold two, such as before and after noise."""
    return hashlib.sha256(f"{project.study_id}|{day}|{stated_visit}".encode()).hexdigest()[:12]
