"""Writing a project, always in the newest format."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import msgspec
import numpy as np

from abrviewer import __version__
from abrviewer.io.files import DeferringFile
from abrviewer.io.project import columns
from abrviewer.io.project.columns import label
from abrviewer.io.project.hdf5.layout import (
    FORMAT,
    FORMAT_VERSION,
    SAMPLES_PER_BLOCK,
    DerivedRow,
    RenamedRow,
    RevisionRow,
    TraceRow,
)
from abrviewer.model.decisions import Decision
from abrviewer.model.edits import LogEntry
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.revisions import Revisions
from abrviewer.model.settings import Fact, HearingCorrection, Norm, Settings
from abrviewer.model.source import Source
from abrviewer.model.trace import Fields, Trace
from abrviewer.model.waves import Floats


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
        _write_sources(file.create_group("sources"), project.sources)
        columns.write_structs(file.create_group("decisions"), Decision, project.decisions)
        columns.write_structs(file.create_group("log"), LogEntry, project.log)
        _write_revisions(file.create_group("revisions"), project.revisions)
        renamed = [RenamedRow(first_name, name) for first_name, name in project.renamed.items()]
        columns.write_structs(file.create_group("renamed"), RenamedRow, renamed)


def _write_settings(group: h5py.Group, settings: Settings) -> None:
    columns.write_texts(group, "protocol", [settings.protocol.to_toml()])
    columns.write_texts(group, "library", [protocol.to_toml() for protocol in settings.library.values()])
    columns.write_texts(group, "options", [msgspec.json.encode(settings.options).decode()])
    columns.write_structs(group.create_group("subjects"), Fact, settings.facts)
    columns.write_structs(group.create_group("norms"), Norm, settings.norms)
    corrections = group.create_group("hearing_corrections")
    columns.write_structs(corrections, HearingCorrection, settings.hearing_corrections)


def _write_learned(group: h5py.Group, project: Project) -> None:
    columns.write_texts(group, "from_study", [msgspec.json.encode(project.study_lessons).decode()])
    columns.write_texts(group, "from_marks", [msgspec.json.encode(project.settings.teachings).decode()])
    group.attrs["stale"] = int(project.study_lessons_are_stale)


def _write_traces(file: h5py.File, traces: list[Trace], progress: Progress) -> None:
    group = file.create_group("traces")
    columns.write_structs(group, TraceRow, _trace_rows(traces))
    columns.write_structs(group, Fields, [trace.fields for trace in traces])
    derived = [
        DerivedRow(trace.id, " ".join(trace.parents), trace.method) for trace in traces if trace.parents
    ]
    columns.write_structs(file.create_group("derived"), DerivedRow, derived)
    _write_joined(file, "samples_uv", [trace.samples_uv for trace in traces], progress)
    buffers_uv = [trace.buffers_uv.ravel() for trace in traces if trace.buffers_uv is not None]
    _write_joined(file, "buffer_samples_uv", buffers_uv, progress)


def _trace_rows(traces: list[Trace]) -> list[TraceRow]:
    """Each says where its trace lies among the samples of all, which are stored end to end."""
    rows = []
    first_sample = first_buffer_sample = 0
    for trace in traces:
        row = TraceRow(
            id=trace.id,
            name=trace.name,
            start_ms=trace.start_ms,
            step_ms=trace.step_ms,
            first_sample=first_sample,
            sample_count=len(trace.samples_uv),
            buffers=trace.buffers.value,
            first_buffer_sample=first_buffer_sample,
            buffer_count=0 if trace.buffers_uv is None else len(trace.buffers_uv),
            file=trace.file,
            simulation=trace.simulation,
            hump=trace.hump,
            fields_time_us=trace.fields_time_us,
        )
        rows.append(row)
        first_sample += row.sample_count
        first_buffer_sample += row.sample_count * row.buffer_count
    return rows


def _write_joined(file: h5py.File, name: str, parts: Sequence[Floats], progress: Progress) -> None:
    """End to end, without ever holding a second copy of them all."""
    total = sum(map(len, parts))
    dataset = columns.create(file, name, (total,), "f8")
    waiting: list[Floats] = []
    written = reached = 0
    for part in parts:
        waiting.append(part)
        reached += len(part)
        if reached - written >= SAMPLES_PER_BLOCK or reached == total:
            dataset[written:reached] = np.concatenate(waiting)
            waiting, written = [], reached
            progress(written, total)


def _write_sources(parent: h5py.Group, sources: dict[str, Source]) -> None:
    for number, name in enumerate(sorted(sources)):
        source, group = sources[name], parent.create_group(str(number))
        label(group, "name", name)
        columns.write_rows(group.create_group("marks"), source.annotations)
        columns.write_rows(group.create_group("results"), source.results)
        columns.write_rows(group.create_group("earlier_marks"), source.earlier)


def _write_revisions(group: h5py.Group, revisions: Revisions) -> None:
    """The values lie end to end, since one protocol among them would widen every row."""
    rows, values = [], bytearray()
    for key, history in revisions.items():
        for revision in history:
            value = revision.value.encode(errors="replace")
            rows.append(
                RevisionRow(
                    kind=key.kind,
                    item=key.item,
                    part=key.part,
                    id=revision.id,
                    replaces=" ".join(map(str, revision.replaces)),
                    author=revision.author,
                    value_bytes=len(value),
                )
            )
            values += value
    columns.write_structs(group, RevisionRow, rows)
    columns.write_numbers(group, "values", np.frombuffer(values, np.uint8))
