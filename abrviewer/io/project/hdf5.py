"""Where each part of a project lies in its HDF5 file. docs/project-file.md describes the same layout."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import msgspec
import numpy as np
from msgspec.structs import replace

from abrviewer import __version__
from abrviewer.io.files import DeferringFile, explained
from abrviewer.io.project import columns, format_1
from abrviewer.io.project.columns import Malformed, label, label_of, member
from abrviewer.model.decisions import Decision
from abrviewer.model.edits import LogEntry
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.lesson import Lesson, Teaching
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.revisions import Key, Kind, Revision, Revisions
from abrviewer.model.rows import ANNOTATION, RESULT, Rows
from abrviewer.model.settings import Fact, Norm, Options, Settings
from abrviewer.model.source import Source
from abrviewer.model.trace import Buffers, Fields, Trace
from abrviewer.model.waves import Floats

FORMAT = "abrviewer project"
FORMAT_VERSION = 2
SIGNATURE = b"\x89HDF\r\n\x1a\n"
_BLOCK = 32 * columns.CHUNK


class Damaged(FileError):
    """A project file that was once whole no longer reads."""


class _TraceRow(msgspec.Struct, gc=False):
    id: str
    name: str
    start_ms: float
    step_ms: float
    first_sample: int
    sample_count: int
    buffers: str
    first_buffer_sample: int
    buffer_count: int
    file: str
    simulation: str
    hump: str
    fields_time_us: int


class _DerivedRow(msgspec.Struct, gc=False):
    trace: str
    parents: str  # their ids, with spaces between
    method: str


class _RevisionRow(msgspec.Struct, gc=False):
    kind: str
    item: str
    part: str
    id: int
    replaces: str  # ids, with spaces between
    author: str
    value_bytes: int


class _RenamedRow(msgspec.Struct, gc=False):
    first_name: str
    name: str


def write_project(path: Path, project: Project, revision: str, progress: Progress = silent) -> None:
    # Through a Python file, HDF5 takes no lock of its own.
    with DeferringFile(path) as stream, h5py.File(stream, "w", libver=("v110", "v110")) as file:
        for name, text in (("format", FORMAT), ("study", project.study_id), ("revision", revision)):
            label(file, name, text)
        label(file, "written_by", f"abrviewer {__version__}")
        file.attrs["format_version"] = FORMAT_VERSION
        _write_settings(file.create_group("settings"), project.settings)
        _write_learned(file.create_group("learned"), project)
        _write_traces(file, project.traces, progress)
        sources = file.create_group("sources")
        for number, name in enumerate(sorted(project.sources)):
            source, group = project.sources[name], sources.create_group(str(number))
            label(group, "name", name)
            columns.write_rows(group.create_group("marks"), source.annotations)
            columns.write_rows(group.create_group("results"), source.results)
            columns.write_rows(group.create_group("earlier_marks"), source.earlier)
        columns.write_structs(file.create_group("decisions"), Decision, project.decisions)
        columns.write_structs(file.create_group("log"), LogEntry, project.log)
        _write_revisions(file.create_group("revisions"), project.revisions)
        renamed = [_RenamedRow(*names) for names in project.renamed.items()]
        columns.write_structs(file.create_group("renamed"), _RenamedRow, renamed)


def read_project(path: Path, progress: Progress = silent) -> tuple[Project, str]:
    """The project and the id of this save."""
    with _opened(path) as file:
        project = Project(_read_settings(member(file, "settings")), label_of(file, "study"))
        version, sources = int(file.attrs["format_version"]), member(file, "sources")
        project.traces = _read_traces(file, version, progress)
        project.positions = {trace.id: position for position, trace in enumerate(project.traces)}
        if version > 1:
            _read_derived(member(file, "derived"), project)
            project.revisions = _read_revisions(member(file, "revisions"))
            renamed = columns.read_structs(member(file, "renamed"), _RenamedRow)
            project.renamed = {row.first_name: row.name for row in renamed}
        for group in (member(sources, number) for number in sources):
            marks, earlier = (
                _read_rows(member(group, n), ANNOTATION, version) for n in ("marks", "earlier_marks")
            )
            results = _read_rows(member(group, "results"), RESULT, version)
            if not len(marks) == len(results) == len(project.positions):
                raise Malformed(f"{group.name} does not have a row per trace")
            project.sources[label_of(group, "name")] = Source(marks, results, earlier)
        project.decide(columns.read_structs(member(file, "decisions"), Decision))
        project.log = columns.read_structs(member(file, "log"), LogEntry)
        if version == 1:
            format_1.upgrade_project(project)
        else:
            _read_learned(member(file, "learned"), project)
        return project, label_of(file, "revision")


def read_revision(path: Path) -> str:
    with _opened(path) as file:
        return label_of(file, "revision")


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    with explained(path, "read"), path.open("rb") as stream:
        head = stream.read(len(SIGNATURE))
        if head.strip(b"\0") and not SIGNATURE.startswith(head):
            raise FileError(path, "this is not an abrviewer project")
        try:
            with h5py.File(stream, "r") as file:
                if "format" not in file.attrs or label_of(file, "format") != FORMAT:
                    raise FileError(path, "this HDF5 file is not an abrviewer project")
                if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
                    cause = f"a newer abrviewer saved this project (format {version}); update to open it"
                    raise FileError(path, cause)
                yield file
        except FileError:
            raise
        except (
            AbrError,
            Malformed,
            OSError,
            LookupError,
            ValueError,
            TypeError,
            RuntimeError,
            AttributeError,
            OverflowError,
        ) as error:
            raise Damaged(path, f"the project is damaged or incomplete ({error})") from error


def _read_rows(group: h5py.Group, dtype: np.dtype[Any], version: int) -> Rows:
    if version == 1:
        return format_1.upgraded_rows(columns.read_rows(group, format_1.old_dtype(dtype)), dtype)
    return columns.read_rows(group, dtype)


def _write_revisions(group: h5py.Group, revisions: Revisions) -> None:
    """The values lie end to end, since one protocol among them would widen every row."""
    rows, values = [], bytearray()
    for key, history in revisions.items():
        for revision in history:
            value, replaces = revision.value.encode(errors="replace"), " ".join(map(str, revision.replaces))
            rows.append(_RevisionRow(*key, revision.id, replaces, revision.author, len(value)))
            values += value
    columns.write_structs(group, _RevisionRow, rows)
    columns.write_numbers(group, "values", np.frombuffer(values, np.uint8))


def _read_revisions(group: h5py.Group) -> Revisions:
    revisions, values = Revisions(), io.BytesIO(member(group, "values")[...].tobytes())
    for row in columns.read_structs(group, _RevisionRow):
        key, replaces = Key(Kind(row.kind), row.item, row.part), tuple(map(int, row.replaces.split()))
        revision = Revision(row.id, values.read(row.value_bytes).decode(), replaces, row.author)
        revisions[key] = (*revisions.get(key, ()), revision)
    return revisions


def _write_learned(group: h5py.Group, project: Project) -> None:
    columns.write_texts(group, "from_study", [msgspec.json.encode(project.study_lessons).decode()])
    columns.write_texts(group, "from_marks", [msgspec.json.encode(project.settings.teachings).decode()])
    group.attrs["stale"] = int(project.study_lessons_are_stale)


def _read_learned(group: h5py.Group, project: Project) -> None:
    (text,) = columns.read_texts(group, "from_study")
    project.study_lessons = msgspec.json.decode(text, type=tuple[Lesson, ...])
    project.study_lessons_are_stale = bool(group.attrs["stale"])
    if "from_marks" in group:
        (text,) = columns.read_texts(group, "from_marks")
        teachings = msgspec.json.decode(text, type=dict[str, Teaching])
        project.settings = replace(project.settings, teachings=teachings)


def _write_settings(group: h5py.Group, settings: Settings) -> None:
    columns.write_texts(group, "protocol", [settings.protocol.to_toml()])
    columns.write_texts(group, "library", [protocol.to_toml() for protocol in settings.library.values()])
    columns.write_texts(group, "options", [msgspec.json.encode(settings.options).decode()])
    columns.write_structs(group.create_group("subjects"), Fact, settings.facts)
    columns.write_structs(group.create_group("norms"), Norm, settings.norms)


def _read_settings(group: h5py.Group) -> Settings:
    library = [Protocol.from_toml(text) for text in columns.read_texts(group, "library")]
    return Settings(
        Protocol.from_toml(columns.read_texts(group, "protocol")[0]),
        {protocol.name: protocol for protocol in library},
        msgspec.json.decode(columns.read_texts(group, "options")[0], type=Options),
        tuple(columns.read_structs(member(group, "subjects"), Fact)),
        tuple(columns.read_structs(member(group, "norms"), Norm)),
    )


def _write_traces(file: h5py.File, traces: list[Trace], progress: Progress) -> None:
    rows, first, first_buffer = [], 0, 0
    for t in traces:
        count, buffer_count = len(t.samples_uv), 0 if t.buffers_uv is None else len(t.buffers_uv)
        where = (first, count, t.buffers.value, first_buffer, buffer_count)
        rows.append(
            _TraceRow(
                t.id, t.name, t.start_ms, t.step_ms, *where, t.file, t.simulation, t.hump, t.fields_time_us
            )
        )
        first, first_buffer = first + count, first_buffer + count * buffer_count
    group = file.create_group("traces")
    columns.write_structs(group, _TraceRow, rows)
    columns.write_structs(group, Fields, [trace.fields for trace in traces])
    derived = [_DerivedRow(t.id, " ".join(t.parents), t.method) for t in traces if t.parents]
    columns.write_structs(file.create_group("derived"), _DerivedRow, derived)
    _write_joined(file, "samples_uv", [trace.samples_uv for trace in traces], progress)
    _write_joined(
        file,
        "buffer_samples_uv",
        [t.buffers_uv.ravel() for t in traces if t.buffers_uv is not None],
        progress,
    )


def _write_joined(file: h5py.File, name: str, parts: Sequence[Floats], progress: Progress) -> None:
    """End to end, without ever holding a second copy of them all."""
    total = sum(map(len, parts))
    dataset = columns.create(file, name, (total,), "f8")
    waiting: list[Floats] = []
    written = reached = 0
    for part in parts:
        waiting.append(part)
        reached += len(part)
        if reached - written >= _BLOCK or reached == total:
            dataset[written:reached] = np.concatenate(waiting)
            waiting, written = [], reached
            progress(written, total)


def _read_joined(file: h5py.File, name: str, progress: Progress) -> Floats:
    dataset = member(file, name)
    values = np.empty(len(dataset))
    for first in range(0, len(values), _BLOCK):
        block = np.s_[first : min(first + _BLOCK, len(values))]
        dataset.read_direct(values, block, block)
        progress(block.stop, len(values))
    values.flags.writeable = False
    return values


def _read_derived(group: h5py.Group, project: Project) -> None:
    for row in columns.read_structs(group, _DerivedRow):
        position, parents = project.positions[row.trace], tuple(row.parents.split())
        if any(parent not in project.positions for parent in parents):
            raise Malformed(f"a parent of {project.traces[position].name} is missing")
        project.traces[position] = replace(project.traces[position], parents=parents, method=row.method)


def _read_traces(file: h5py.File, version: int, progress: Progress) -> list[Trace]:
    group = member(file, "traces")
    samples, buffers = (_read_joined(file, name, progress) for name in ("samples_uv", "buffer_samples_uv"))

    def trace(row: _TraceRow, fields: Fields) -> Trace:
        own = samples[row.first_sample :][: row.sample_count]
        if not 0 < len(own) == row.sample_count or not row.step_ms > 0:
            raise Malformed(f"the samples of {row.name} are missing")
        shape = (row.buffer_count, row.sample_count)
        rows = (
            buffers[row.first_buffer_sample :][: shape[0] * shape[1]].reshape(shape)
            if row.buffer_count
            else None
        )
        rest = (Buffers(row.buffers), rows, row.file, row.simulation, row.hump, row.fields_time_us)
        return Trace(row.id, row.name, row.start_ms, row.step_ms, own, fields, *rest)

    if version == 1:
        fields = [format_1.upgraded_fields(old) for old in columns.read_structs(group, format_1.OldFields)]
    else:
        fields = columns.read_structs(group, Fields)
    described = zip(columns.read_structs(group, _TraceRow), fields, strict=True)
    return [trace(*pair) for pair in described]
