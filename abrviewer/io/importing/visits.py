"""Numbering a subject's visits by the days of the tests."""

import dataclasses
import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import count

from msgspec.structs import replace

from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace


def with_visits(project: Project, files: Sequence[ParsedFile], keep_dates: bool) -> list[ParsedFile]:
    """Give each of a subject's test days a visit: the one it has in the project, or else the next number."""
    visits: dict[str, dict[str, str]] = defaultdict(dict)  # by subject and digest of the day
    taken: dict[str, set[str]] = defaultdict(set)
    for fields in (trace.fields for trace in project.traces):
        taken[fields.subject].add(fields.visit)
        if fields.day_digest:
            visits[fields.subject].setdefault(fields.day_digest, fields.visit)
    sittings = {
        (parsed.days[trace.id], trace.fields.subject, trace.fields.visit)
        for parsed in files
        for trace in parsed.traces
        if trace.id in parsed.days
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

    return [dataclasses.replace(f, traces=[labelled(t, f.days.get(t.id)) for t in f.traces]) for f in files]


def _digest(project: Project, day: date, stated_visit: str) -> str:
    """A visit that the user names is part of it, since a day can hold two, such as before and after noise."""
    return hashlib.sha256(f"{project.study_id}|{day}|{stated_visit}".encode()).hexdigest()[:12]
