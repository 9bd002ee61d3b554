"""Bringing the work in one copy of a study into another.

Every version of every review is kept, and the latest stands. Merging is therefore a union: it can be
repeated, and its order does not matter.
"""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from msgspec.structs import asdict, replace

from abrviewer.model.project import Project
from abrviewer.model.records import Rows
from abrviewer.model.source import RESERVED, TRUTH
from abrviewer.model.waves import Ints

_SHOWN = 20


@dataclass
class MergeReport:
    traces: int = 0
    reviews: dict[str, int] = field(default_factory=dict)  # traces with new versions, by examiner
    decisions: int = 0
    fields: int = 0
    conflicts: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        counts = {
            "new traces": self.traces,
            **{f"traces marked by {name}": count for name, count in self.reviews.items()},
            "decisions": self.decisions,
            "traces with edited fields": self.fields,
        }
        brought = "; ".join(f"{what}: {count}" for what, count in counts.items() if count)
        lines = [f"Brought in {brought}." if brought else "There were no new traces, marks or decisions."]
        lines += self.differences + self.conflicts[:_SHOWN]
        if len(self.conflicts) > _SHOWN:
            lines.append(
                f"The later version also stands for {len(self.conflicts) - _SHOWN} more such traces."
            )
        return "\n".join(lines)


def merge(project: Project, other: Project) -> MergeReport:
    """`other` is left as it is."""
    counted = np.flatnonzero(project.included)
    report = MergeReport(traces=_merge_traces(project, other))
    positions = np.array(project.positions_of(other.traces), np.intp)
    _merge_fields(project, other, positions, report)
    modes = _merge_settings(project, other, report)
    for name, source in sorted(other.sources.items()):
        if name == TRUTH:
            at = source.covered
            mine = project.source(TRUTH)
            mine.annotations[positions[at]], mine.results[positions[at]] = (
                source.annotations[at],
                source.results[at],
            )
            mine.annotations["trace"][positions[at]] = positions[at]
        elif name not in RESERVED:
            versions, standing = source.versions(), source.annotations[source.annotations["revision"] != 0]
            for rows in (versions, standing):
                rows["trace"] = positions[rows["trace"]]
                for theirs, ours in modes.items():
                    rows["mode"][rows["mode"] == theirs] = ours
            _merge_reviews(project, project.spelled(name), versions, standing, report)
    known = {decision.order for decision in project.decisions}
    ids = {
        trace.id: project.traces[position].id for trace, position in zip(other.traces, positions, strict=True)
    }
    decisions = [replace(decision, trace=ids[decision.trace]) for decision in other.decisions]
    fresh = [decision for decision in decisions if decision.order not in known]
    report.decisions = len(fresh)
    project.decide(fresh)
    entries = {entry.id: entry for entry in other.log + project.log}
    project.log = sorted(entries.values(), key=lambda entry: (entry.time_us, entry.id))
    _report_uncounted(project, np.union1d(counted, positions[other.included]), report)
    return report


def _merge_traces(project: Project, other: Project) -> int:
    """Returns how many are new. A recording may go by another id here, which its sums must then name."""
    recordings = [trace for trace in other.traces if not trace.parents]
    added = project.add_traces(recordings)
    ids = {
        trace.id: project.traces[position].id
        for trace, position in zip(recordings, project.positions_of(recordings), strict=True)
    }
    added += project.add_traces(
        replace(trace, parents=tuple(ids.get(parent, parent) for parent in trace.parents))
        for trace in other.traces
        if trace.parents
    )
    return sum(not project.traces[position].fields.removed for position in added)


def _report_uncounted(project: Project, counted_before: Ints, report: MergeReport) -> None:
    marked = counted_before[project.marked()[counted_before]].tolist()
    if uncounted := sum(p in project.displaced or project.traces[p].fields.removed for p in marked):
        report.differences.append(
            f"Traces were combined or taken apart in one of the copies, so the marks on {uncounted} traces "
            "are kept but not counted."
        )


def _keys(rows: Rows) -> list[tuple[int, int]]:
    return list(zip(rows["trace"].tolist(), rows["revision"].tolist(), strict=True))


def _merge_reviews(project: Project, name: str, versions: Rows, standing: Rows, report: MergeReport) -> None:
    source = project.source(name)
    ours, theirs = set(_keys(source.versions())), set(_keys(versions))
    for (position, revision), time_us in zip(_keys(standing), standing["time_us"].tolist(), strict=True):
        if (position, revision) in ours:
            continue
        mine = source.annotations[position]
        if mine["revision"] and (position, mine["revision"]) not in theirs:
            newer = (time_us, revision) > (mine["time_us"], mine["revision"])
            when = datetime.fromtimestamp(max(time_us, int(mine["time_us"])) / 1e6)
            report.conflicts.append(
                f"{name} changed {project.traces[position].name} in both copies. The later version stands "
                f"({'the other copy' if newer else 'this project'}, {when:%Y-%m-%d %H:%M}); "
                "both are in the history."
            )
    fresh = versions[np.array([key not in ours for key in _keys(versions)], bool)]
    if len(fresh):
        report.reviews[name] = len(np.unique(fresh["trace"]))
        source.absorb(fresh)


def _merge_fields(project: Project, other: Project, positions: Ints, report: MergeReport) -> None:
    taken, kept = [], 0
    for theirs, position in zip(other.traces, positions.tolist(), strict=True):
        ours = project.traces[position]
        if theirs.fields_time_us > ours.fields_time_us:
            taken.append(replace(ours, fields=theirs.fields, fields_time_us=theirs.fields_time_us))
            report.fields += theirs.fields != ours.fields
        elif theirs.fields != ours.fields and theirs.fields_time_us == ours.fields_time_us:
            kept += 1
    if taken:
        project.replace_traces(taken)
    if kept:
        report.differences.append(
            f"{kept} traces were imported with other fields in the other copy; these were kept."
        )


def _merge_settings(project: Project, other: Project, report: MergeReport) -> dict[str, str]:
    """Returns the new names of fit modes whose own name means something else here."""
    ours, theirs = project.settings, other.settings
    if theirs.protocol != ours.protocol:
        same_summary = theirs.protocol.summary() == ours.protocol.summary()
        report.differences.append(
            f"The protocols differ{' in their bounds' if same_summary else ''}. This project keeps its own "
            f"({ours.protocol.summary()}); the other copy had {theirs.protocol.summary()}. Its marks "
            "keep their places on the waveforms, and are fitted again under this project's protocol."
        )
    if changed := [
        name for name, value in asdict(theirs.options).items() if value != getattr(ours.options, name)
    ]:
        report.differences.append(
            f"The study options differ ({', '.join(changed)}). This project keeps its own."
        )
    library, renamed = dict(ours.library), {}
    for name, protocol in theirs.library.items():
        if library.setdefault(name, protocol) != protocol:
            renamed[name] = f"{name} ({hashlib.sha256(protocol.to_toml().encode()).hexdigest()[:4]})"
            library[renamed[name]] = replace(protocol, name=renamed[name])
            report.differences.append(
                f"The other copy's “{name}” has other bounds, and is now “{renamed[name]}”."
            )
    facts = {fact.key: fact for fact in ours.facts}
    if clashes := sum(facts.setdefault(fact.key, fact) != fact for fact in theirs.facts):
        report.differences.append(
            f"{clashes} values in the table of subjects differ. This project keeps its own."
        )
    if ours.norms and theirs.norms and ours.norms != theirs.norms:
        report.differences.append("The normative ranges differ. This project keeps its own.")
    project.settings = replace(
        ours, library=library, facts=tuple(facts.values()), norms=ours.norms or theirs.norms
    )
    return renamed
