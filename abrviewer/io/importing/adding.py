"""Adding the traces and marks of parsed files to a project."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from abrviewer.io.importing.arrivals import Arrival, arrivals_of, corrections_among
from abrviewer.io.importing.correcting import Correction, apply_corrections, summary_of
from abrviewer.io.importing.rodents import sign_in_traces, sign_of_rodents
from abrviewer.io.protocols import adopted, built_in
from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.io.side_tables.marks import add_marks
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.protocol import MAX_DELAY_MS, Species
from abrviewer.model.review import Annotation


@dataclass
class ImportReport:
    added: list[int]
    known: int
    notes: list[str]

    def __str__(self) -> str:
        known = f" {self.known} were in the project already." if self.known else ""
        return "\n".join([f"Imported {len(self.added)} traces.{known}", *self.notes])


def reason_to_offer_rodent(project: Project, files: Sequence[ParsedFile]) -> str:
    """Why the protocol rodent would suit the project better once it has these files; or nothing."""
    if project.settings.protocol.species is Species.RODENT or _becomes_rodent(project, files):
        return ""
    if project.traces and not sign_in_traces(project.traces):
        return ""
    return sign_of_rodents(files)


def use_rodent_protocol(project: Project, author: str) -> None:
    change = adopted(built_in()["rodent"], project.settings)
    project.apply(project.draft(author, "Use the protocol rodent", [change]))


def corrections_for(
    project: Project, files: Sequence[ParsedFile], keep_dates: bool = False
) -> list[Correction]:
    """How the files differ from what the project holds of the same recordings. Changes nothing."""
    return corrections_among(arrivals_of(project, files, None, keep_dates))


def add_files(
    project: Project,
    files: Sequence[ParsedFile],
    author: str,
    delay_ms: float | None = None,
    *,
    correct: bool = False,
    keep_dates: bool = False,
) -> ImportReport:
    """The journal holds no samples, so save the project next."""
    if delay_ms is not None and not abs(delay_ms) <= MAX_DELAY_MS:
        raise EditRefused(f"The delay must lie within ±{MAX_DELAY_MS:g} ms.")
    notes = _suit_protocol(project, files, author) + _take_exported_protocol(project, files, author)
    arrivals = arrivals_of(project, files, delay_ms, keep_dates)
    corrections = corrections_among(arrivals)
    fresh = [arrival.trace for arrival in arrivals if arrival.earlier is None]
    added = project.add_traces(fresh)
    if added:
        project.remark(author, f"Import {len(added)} traces")
    positions = dict(zip((trace.id for trace in fresh), project.positions_of(fresh), strict=True))
    positions |= {each.trace.id: project.positions[each.earlier.id] for each in arrivals if each.earlier}
    if corrections and correct:
        notes += [f"Corrected {len(corrections)} of them, and kept their marks.", *summary_of(corrections)]
        notes += apply_corrections(project, corrections, author)
        positions |= {
            each.new.id: project.positions[each.new.id] for each in corrections if each.changes_units
        }
    elif corrections:
        notes += [f"{len(corrections)} of them differ in this import, and were left as they are."]
        notes += [
            *summary_of(corrections),
            "To correct them and keep their marks, import again with --correct (in the window, Correct).",
        ]
    if removed := sum(project.traces[position].fields.removed for position in positions.values()):
        notes.append(f"{removed} of them were removed from the project, and stay so.")
    notes += _visit_notes(project, added)
    notes += _add_files_marks(project, arrivals, positions)
    return ImportReport(added, len(positions) - len(added), notes)


def _add_files_marks(project: Project, arrivals: Sequence[Arrival], positions: dict[str, int]) -> list[str]:
    marked: dict[str, dict[int, Annotation]] = {}
    for arrival in arrivals:
        at = positions[arrival.trace.id]
        for examiner, annotations in arrival.parsed.marks.items():
            if annotation := annotations.get(arrival.id_in_file):
                marked.setdefault(examiner, {})[at] = annotation.shifted(-float(project.delays_ms[at]))
    return [str(add_marks(project, examiner, marks)) for examiner, marks in marked.items()]


def _visit_notes(project: Project, added: Sequence[int]) -> list[str]:
    subjects = {project.traces[at].fields.subject for at in added if project.traces[at].fields.day_digest}
    visits = [{project.traces[at].fields.visit for at in project.by_subject.get(s, ())} for s in subjects]
    notes = []
    if returning := sum(len(each - {""}) > 1 for each in visits):
        notes.append(f"{returning} subjects have several visits, told apart by the day of the test.")
    if mixed := sum("" in each for each in visits):
        notes.append(
            f"{mixed} subjects also have traces with no visit, which form series of their own. "
            "Import their files again and correct them, or edit their visit."
        )
    return notes


def _take_exported_protocol(project: Project, files: Sequence[ParsedFile], author: str) -> list[str]:
    """What was the protocol's stays the protocol's, or using that protocol again would count it twice."""
    exported, protocol = {parsed.exported_protocol for parsed in files}, project.settings.protocol
    if project.traces or protocol.delay_ms or protocol.inverted or len(exported) != 1:
        return []
    delay_ms, inverted = exported.pop() or (0.0, False)
    if not delay_ms and not inverted:
        return []
    change = SetSettings(protocol=replace(protocol, delay_ms=delay_ms, inverted=inverted))
    project.apply(project.draft(author, "Take the delay and polarity of the export's protocol", [change]))
    return [f"The protocol takes the export's delay ({delay_ms:g} ms) and polarity."]


def _suit_protocol(project: Project, files: Sequence[ParsedFile], author: str) -> list[str]:
    species = {parsed.species for parsed in files} - {None}
    protocol = project.settings.protocol
    if _becomes_rodent(project, files):
        use_rodent_protocol(project, author)
        return ["These formats are used for animals, so the protocol is rodent."]
    if species - {protocol.species}:
        return [
            f"Some files are of a kind that the {protocol.species} protocol “{protocol.name}” may not suit."
        ]
    return []


def _becomes_rodent(project: Project, files: Sequence[ParsedFile]) -> bool:
    """A new project needs no asking where the format itself is one for animals."""
    is_new = not project.traces and project.settings.protocol == built_in()["auto"]
    return is_new and {parsed.species for parsed in files} - {None} == {Species.RODENT}
