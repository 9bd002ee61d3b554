"""Reading a project of any format so far, and telling a damaged file from a foreign one."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import msgspec
import numpy as np
from msgspec.structs import replace

from abrviewer.io.files import WatchedFile, explained
from abrviewer.io.project import columns, format_1
from abrviewer.io.project.columns import Malformed, label_of, member
from abrviewer.io.project.hdf5.layout import (
    FORMAT,
    FORMAT_VERSION,
    SAMPLES_PER_BLOCK,
    SIGNATURE,
    DerivedRow,
    RenamedRow,
    RevisionRow,
    TraceRow,
)
from abrviewer.model.decisions import Decision
from abrviewer.model.edits import LogEntry
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.lesson import Lesson, Teaching
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.protocol import Protocol
from abrviewer.model.revisions import Key, Kind, Revision, Revisions
from abrviewer.model.rows import ANNOTATION, RESULT, Rows
from abrviewer.model.settings import Fact, HearingCorrection, Norm, Options, Settings
from abrviewer.model.source import Source
from abrviewer.model.trace import Buffers, Fields, Trace
from abrviewer.model.waves import Floats

# What h5py, NumPy, msgspec and our own checks raise when a file does not hold what it should.
_SIGNS_OF_DAMAGE = (
    AbrError,
    Malformed,
    OSError,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
    AttributeError,
    OverflowError,
)


class Damaged(FileError):
    """A project file that was once whole no longer reads."""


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
            renamed = columns.read_structs(member(file, "renamed"), RenamedRow)
            project.renamed = {row.first_name: row.name for row in renamed}
        for group in (member(sources, number) for number in sources):
            source = _read_source(group, version, len(project.positions))
            project.sources[label_of(group, "name")] = source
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
    with explained(path, "read"), WatchedFile(path) as stream:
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
        except _SIGNS_OF_DAMAGE as error:
            if stream.failure:  # the file may well be whole, and must not be set aside or restored
                raise stream.failure from error
            raise Damaged(path, f"the project is damaged or incomplete ({error})") from error


def _read_settings(group: h5py.Group) -> Settings:
    library = [Protocol.from_toml(text) for text in columns.read_texts(group, "library")]
    corrections = []
    if "hearing_corrections" in group:  # an older file has none
        corrections = columns.read_structs(member(group, "hearing_corrections"), HearingCorrection)
    return Settings(
        protocol=Protocol.from_toml(columns.read_texts(group, "protocol")[0]),
        library={protocol.name: protocol for protocol in library},
        options=msgspec.json.decode(columns.read_texts(group, "options")[0], type=Options),
        facts=tuple(columns.read_structs(member(group, "subjects"), Fact)),
        norms=tuple(columns.read_structs(member(group, "norms"), Norm)),
        hearing_corrections=tuple(corrections),
    )


def _read_traces(file: h5py.File, version: int, progress: Progress) -> list[Trace]:
    group = member(file, "traces")
    all_samples_uv = _read_joined(file, "samples_uv", progress)
    all_buffers_uv = _read_joined(file, "buffer_samples_uv", progress)
    if version == 1:
        all_fields = [
            format_1.upgraded_fields(old) for old in columns.read_structs(group, format_1.OldFields)
        ]
    else:
        all_fields = columns.read_structs(group, Fields)
    return [
        _trace(row, fields, all_samples_uv, all_buffers_uv)
        for row, fields in zip(columns.read_structs(group, TraceRow), all_fields, strict=True)
    ]


def _trace(row: TraceRow, fields: Fields, all_samples_uv: Floats, all_buffers_uv: Floats) -> Trace:
    samples_uv = all_samples_uv[row.first_sample :][: row.sample_count]
    if not 0 < len(samples_uv) == row.sample_count or not row.step_ms > 0:
        raise Malformed(f"the samples of {row.name} are missing")
    buffers_uv = None
    if row.buffer_count:
        end_to_end = all_buffers_uv[row.first_buffer_sample :][: row.buffer_count * row.sample_count]
        buffers_uv = end_to_end.reshape(row.buffer_count, row.sample_count)
    return Trace(
        id=row.id,
        name=row.name,
        start_ms=row.start_ms,
        step_ms=row.step_ms,
        samples_uv=samples_uv,
        fields=fields,
        buffers=Buffers(row.buffers),
        buffers_uv=buffers_uv,
        file=row.file,
        simulation=row.simulation,
        hump=row.hump,
        fields_time_us=row.fields_time_us,
    )


def _read_joined(file: h5py.File, name: str, progress: Progress) -> Floats:
    dataset = member(file, name)
    values = np.empty(len(dataset))
    for first in range(0, len(values), SAMPLES_PER_BLOCK):
        block = np.s_[first : min(first + SAMPLES_PER_BLOCK, len(values))]
        dataset.read_direct(values, block, block)
        progress(block.stop, len(values))
    values.flags.writeable = False
    return values


def _read_derived(group: h5py.Group, project: Project) -> None:
    for row in columns.read_structs(group, DerivedRow):
        position, parents = project.positions[row.trace], tuple(row.parents.split())
        if any(parent not in project.positions for parent in parents):
            raise Malformed(f"a parent of {project.traces[position].name} is missing")
        project.traces[position] = replace(project.traces[position], parents=parents, method=row.method)


def _read_revisions(group: h5py.Group) -> Revisions:
    revisions, values = Revisions(), io.BytesIO(member(group, "values")[...].tobytes())
    for row in columns.read_structs(group, RevisionRow):
        key, replaces = Key(Kind(row.kind), row.item, row.part), tuple(map(int, row.replaces.split()))
        revision = Revision(row.id, values.read(row.value_bytes).decode(), replaces, row.author)
        revisions[key] = (*revisions.get(key, ()), revision)
    return revisions


def _read_source(group: h5py.Group, version: int, trace_count: int) -> Source:
    marks = _read_rows(member(group, "marks"), ANNOTATION, version)
    earlier = _read_rows(member(group, "earlier_marks"), ANNOTATION, version)
    results = _read_rows(member(group, "results"), RESULT, version)
    if not len(marks) == len(results) == trace_count:
        raise Malformed(f"{group.name} does not have a row per trace")
    return Source(marks, results, earlier)


def _read_rows(group: h5py.Group, dtype: np.dtype[Any], version: int) -> Rows:
    if version == 1:
        return format_1.upgraded_rows(columns.read_rows(group, format_1.old_dtype(dtype)), dtype)
    return columns.read_rows(group, dtype)


def _read_learned(group: h5py.Group, project: Project) -> None:
    (text,) = columns.read_texts(group, "from_study")
    project.study_lessons = msgspec.json.decode(text, type=tuple[Lesson, ...])
    project.study_lessons_are_stale = bool(group.attrs["stale"])
    if "from_marks" in group:
        (text,) = columns.read_texts(group, "from_marks")
        teachings = msgspec.json.decode(text, type=dict[str, Teaching])
        project.settings = replace(project.settings, teachings=teachings)
