"""Tables about the subjects rather than the traces: their facts, DPOAE growth functions, and norms."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.measures.dpoae import dpoae_threshold_db
from abrviewer.analysis.measures.ratios import measure_titles
from abrviewer.io.limits import MAX_TEXT_LENGTH
from abrviewer.io.readers.named_rows import NamedRow, column_key, read_named_rows
from abrviewer.io.readers.naming import ear_named, loosely
from abrviewer.io.readers.titles import column_role, heading
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import FileError, NotComputable
from abrviewer.model.project import Project
from abrviewer.model.settings import Fact, Norm

_EAR_IN_TITLE = re.compile(r"^(r|l|re|le|right|left)[\s_.-]+|[\s_.-]+(r|l|re|le|right|left)$", re.IGNORECASE)
_DPOAE = {
    "l2_db": r"l ?2(?: db)?(?: ?spl)?",
    "dp_db": r"(?:l ?)?dp(?:oae)?(?: level)?(?: db)?(?: ?spl)?",
    "frequency_hz": r"f ?2(?: hz)?|freq(?:uency)?(?: hz)?",
}


def read_subjects(project: Project, path: Path, encoding: str | None = None) -> tuple[SetSettings, str]:
    """Every column becomes a covariate, but for names and birth dates. A row may be of one ear or visit."""
    keys = ("subject", "ear", "visit") if _has_visits(project) else ("subject", "ear")

    def key(title: str) -> str:
        role = column_role(title)
        return role if role and role in keys else title.strip()

    facts: dict[tuple[str, ...], Fact] = {}
    private = set()
    for row in read_named_rows(path, ("subject",), encoding, key):
        for title, text in row.cells.items():
            if column_role(title) == "private" or heading(title) in ("name", "initials"):
                private.add(title)
            elif title not in keys and row.word(title):
                side, value = _EAR_IN_TITLE.search(title), row.table.value(text)
                ear = ear_named(side[1] or side[2]) if side and "ear" not in row.cells else _ear(row)
                name = _EAR_IN_TITLE.sub("", title) if side and "ear" not in row.cells else title
                fact = Fact(
                    row.text("subject"),
                    ear,
                    name,
                    text[:MAX_TEXT_LENGTH] if value is None else f"{value:.12g}",
                    row.text("visit") if "visit" in keys else "",
                )
                if facts.setdefault(fact.key, fact) != fact:
                    raise row.fault(f"{fact.subject} had another value of {name} in an earlier line")
    change, report = _joined(project, path, list(facts.values()))
    if private:
        report += f"\nLeft out, since they identify people: {', '.join(sorted(private))}."
    return change, "\n".join([report, *row.file_notes()])


def read_dpoae(project: Project, path: Path, encoding: str | None = None) -> tuple[SetSettings, str]:
    """A row per subject, visit, ear, frequency and L2. The thresholds become covariates."""

    def key(title: str) -> str:
        return next(
            (name for name, spelt in _DPOAE.items() if re.fullmatch(spelt, heading(title))),
            column_role(title) or title,
        )

    functions = defaultdict(list)
    for row in read_named_rows(path, ("subject", "l2_db", "dp_db"), encoding, key):
        point = row.number("l2_db"), row.number("dp_db")
        if None not in point:
            whose = row.text("subject"), row.text("visit"), _ear(row)
            functions[*whose, row.number("frequency_hz")].append(point)
    facts, failures = [], []
    for (subject, visit, ear, frequency_hz), points in functions.items():
        name = f"dpoae_threshold_{frequency_hz:g}_db" if frequency_hz else "dpoae_threshold_db"
        try:
            threshold_db = dpoae_threshold_db(*np.array(points, float).T)
            facts.append(Fact(subject, ear, name, f"{threshold_db:.2f}", visit))
        except NotComputable as why:
            failures.append(f"{subject} {ear}, {name}: {why}")
    if not facts:
        raise FileError(path, f"no threshold could be found ({next(iter(failures), 'there are no levels')})")
    change, report = _joined(project, path, facts)
    return change, "\n".join([report, *failures[:30], *row.file_notes()])


def read_norms(path: Path, encoding: str | None = None) -> tuple[Norm, ...]:
    known = {name.lower(): name for name in measure_titles(fitted=False)}
    norms = []
    for row in read_named_rows(path, ("measure", "low", "high"), encoding):
        typed = column_key(row.text("measure"))
        name = known.get(typed) or known.get(f"{typed}_latency_ms") or known.get(f"{typed}_ms")
        low, high = row.number("low"), row.number("high")
        if name is None:
            raise row.fault(f"“{row.text('measure')[:40]}” is not a measure such as V_latency_ms or i_v_ms")
        if (low is None and high is None) or (low is not None and high is not None and low >= high):
            raise row.fault("a range needs a low end, a high end, or both in that order")
        conditions = (
            row.number("level_db"),
            row.word("stimulus"),
            row.number("frequency_hz"),
            row.number("rate_hz"),
        )
        norms.append(Norm(name, low, high, *conditions, path.name))
    return tuple(norms)


def _ear(row: NamedRow) -> str:
    if row.word("ear") and not ear_named(row.text("ear")):
        raise row.fault(f"“{row.text('ear')[:40]}” is not left, right or both")
    return ear_named(row.text("ear")).replace("both", "")


def _has_visits(project: Project) -> bool:
    return any(trace.fields.visit for trace in project.traces)


def _spellings(names: Iterable[str]) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for name in names:
        spellings[loosely(name)].append(name)
    return spellings


def _meant(typed: str, spellings: dict[str, list[str]]) -> str | None:
    """The one name that was typed exactly, or else nearly."""
    alike = spellings.get(loosely(typed), [])
    if typed in alike:
        return typed
    return alike[0] if len(alike) == 1 else None


def _joined(project: Project, path: Path, facts: list[Fact]) -> tuple[SetSettings, str]:
    """Rows of people or visits that are not in the study are not kept."""
    subjects = _spellings(project.by_subject)
    visits = _spellings({"", *(trace.fields.visit for trace in project.traces)})
    if not _has_visits(project) and len({fact.visit for fact in facts}) == 1:
        facts = [replace(fact, visit="") for fact in facts]  # one sitting, which the traces leave unnamed
    merged, joined, strangers = {fact.key: fact for fact in project.settings.facts}, set(), set()
    for fact in facts:
        subject, visit = _meant(fact.subject, subjects), _meant(fact.visit, visits)
        if subject is None:
            strangers.add(fact.subject)
        elif visit is None:
            strangers.add(f"visit “{fact.visit}”")
        else:
            own = replace(fact, subject=subject, visit=visit)
            merged[own.key] = own
            joined.add(subject)
    unknown = f"\nNot in the project: {', '.join(sorted(strangers)[:30])}." if strangers else ""
    if not joined:
        raise FileError(path, f"no row gives a value for a subject of the project{unknown}")
    report = f"Joined values for {len(joined)} of {len(project.by_subject)} subjects.{unknown}"
    return SetSettings(facts=tuple(merged.values())), report
