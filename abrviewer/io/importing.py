"""From files and folders to traces in a project. Reading comes first, and changes nothing."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from abrviewer.io.marks import add_marks
from abrviewer.io.protocols import adopted, built_in
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.readers.found import Found, NotSamples, ReadOptions
from abrviewer.model.errors import EditRefused, FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.protocol import MAX_DELAY_MS, Species
from abrviewer.model.review import Annotation

_NEVER_RECORDINGS = frozenset(
    f".{suffix}"
    for kind in ("h5 json toml md html pdf doc docx ppt pptx", "png jpg jpeg svg tif zip ini db log py m r")
    for suffix in kind.split()
)
_PAPERWORK = ("readme", "license", "licence")
_STEPS_PER_FILE = 100


@dataclass
class Harvest:
    found: list[Found] = field(default_factory=list)
    errors: list[FileError] = field(default_factory=list)
    passed_over: list[Path] = field(default_factory=list)  # in a folder, and plainly no recording


@dataclass
class ImportReport:
    added: list[int]
    known: int
    notes: list[str]

    def __str__(self) -> str:
        known = f" {self.known} were in the project already." if self.known else ""
        return "\n".join([f"Imported {len(self.added)} traces.{known}", *self.notes])


def read_paths(paths: Sequence[Path], options: ReadOptions, progress: Progress = silent) -> Harvest:
    """A file that cannot be read does not stop the others."""
    harvest, files = Harvest(), []
    for path in paths:
        inside = list(_files_in(path)) if path.is_dir() else [path]
        wanted = [file for file in inside if file == path or _may_be_recording(file)]
        harvest.passed_over += sorted(set(inside) - set(wanted))
        if not wanted:
            harvest.errors.append(FileError(path, "the folder holds no recordings"))
        files += wanted
    total = _STEPS_PER_FILE * len(files)
    for count, file in enumerate(files):

        def within(done: int, size: int, before: int = count * _STEPS_PER_FILE) -> None:
            progress(before + _STEPS_PER_FILE * done // max(size, 1), total)

        within(0, 1)
        try:
            harvest.found.append(read_file(file, options, within))
        except FileError as error:
            if isinstance(error, NotSamples) and file not in paths:
                harvest.passed_over.append(file)
            else:
                harvest.errors.append(error)
    return harvest


def add_found(
    project: Project, files: Sequence[Found], author: str, delay_ms: float | None = None
) -> ImportReport:
    """The journal holds no samples, so save the project next."""
    if delay_ms is not None and not abs(delay_ms) <= MAX_DELAY_MS:
        raise EditRefused(f"The delay must lie within ±{MAX_DELAY_MS:g} ms.")
    traces = [trace for found in files for trace in found.traces]
    if delay_ms is not None:
        traces = [replace(t, fields=replace(t.fields, delay_ms=delay_ms)) for t in traces]
    notes = _suit_protocol(project, files, author)
    added = project.add_traces(traces)
    if added:
        project.remark(author, f"Import {len(added)} traces")
    positions = dict(zip((trace.id for trace in traces), project.positions_of(traces), strict=True))
    marked: dict[str, dict[int, Annotation]] = {}
    for found in files:
        for examiner, annotations in found.marks.items():
            for identity, annotation in annotations.items():
                at = positions[identity]
                marked.setdefault(examiner, {})[at] = annotation.shifted(-float(project.delays_ms[at]))
    notes += [str(add_marks(project, examiner, marks)) for examiner, marks in marked.items()]
    return ImportReport(added, len(positions) - len(added), notes)


def _suit_protocol(project: Project, files: Sequence[Found], author: str) -> list[str]:
    species = {found.species for found in files} - {None}
    protocol = project.settings.protocol
    if species == {Species.RODENT} and not project.traces and protocol == built_in()["auto"]:
        change = adopted(built_in()["rodent"], project.settings)
        project.apply(project.draft(author, "Use the protocol rodent", [change]))
        return ["These formats are used for animals, so the protocol is rodent."]
    if species - {protocol.species}:
        return [
            f"Some files are of a kind that the {protocol.species} protocol “{protocol.name}” may not suit."
        ]
    return []


def _files_in(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(
            f for f in folders if not f.startswith((".", "__")) and not f.endswith(".recovery")
        )
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$")))


def _may_be_recording(path: Path) -> bool:
    return path.suffix.lower() not in _NEVER_RECORDINGS and path.stem.lower() not in _PAPERWORK
