"""The `traces` table: the raw samples, a row for each; or, if wide, a column per trace."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abrviewer.analysis.measures.trace_columns import (
    EAR,
    FREQUENCY,
    LEVEL,
    PROVENANCE,
    RATE,
    SETUP,
    STIMULUS,
    SUBJECT,
    SWEEP_COUNT,
    TRACE,
    of_trace,
)
from abrviewer.io.export.table import Cells, Selection, Table, sample_rows
from abrviewer.model.column import TIME_DECIMALS, Column, finite_or_none
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.trace import Buffers, Trace

_BUFFERS_IN_A_PAIR = 2


@dataclass(frozen=True)
class _Recording:
    selection: Selection
    position: int

    @property
    def project(self) -> Project:
        return self.selection.project

    @property
    def trace(self) -> Trace:
        return self.selection.traces[self.position]

    @property
    def pair_uv(self) -> np.ndarray | None:
        """Two replicates, or the two polarities."""
        buffers_uv = self.trace.buffers_uv
        if buffers_uv is None or self.trace.buffers is Buffers.SWEEPS:
            return None
        return buffers_uv if len(buffers_uv) == _BUFFERS_IN_A_PAIR else None

    def buffer_uv(self, index: int) -> list[float] | None:
        return None if self.pair_uv is None else self.pair_uv[index].tolist()

    def parent_names(self) -> str:
        return "; ".join(self.selection.traces[parent].name for parent in self.project.parents(self.position))


_TIME = Column[Trace](
    "time_ms",
    "Time",
    "ms",
    "The time of the sample as recorded: no delay is taken off.",
    lambda trace: trace.time_ms,
    decimals=TIME_DECIMALS,
)
_AMPLITUDE = Column[Trace](
    "amplitude_uv",
    "Amplitude",
    "µV",
    "The sample as recorded: not filtered, not inverted.",
    lambda trace: trace.samples_uv,
)
_COLUMNS: Sequence[Column[_Recording]] = (
    *of_trace(TRACE, SUBJECT, EAR, LEVEL, _TIME, _AMPLITUDE, STIMULUS, FREQUENCY, RATE, *SETUP, SWEEP_COUNT),
    Column(
        "delay_ms",
        "Transducer delay",
        "ms",
        "The transducer delay; latency is time_ms less this.",
        lambda recording: float(recording.project.delays_ms[recording.position]),
    ),
    Column(
        "inverted",
        "Inverted",
        "",
        "1 if the trace is turned over for review, else 0.",
        lambda recording: int(recording.project.signs[recording.position] < 0),
    ),
    Column(
        "buffers",
        "Kind of pair",
        "",
        "replicates or polarities, if the next two columns hold such a pair.",
        lambda recording: "" if recording.pair_uv is None else recording.trace.buffers.value,
    ),
    Column(
        "buffer_a_uv",
        "First of the pair",
        "µV",
        "The first of the pair.",
        lambda recording: recording.buffer_uv(0),
    ),
    Column(
        "buffer_b_uv",
        "Second of the pair",
        "µV",
        "The second of the pair.",
        lambda recording: recording.buffer_uv(1),
    ),
    Column(
        "simulation",
        "Simulation",
        "",
        "For a simulated trace, its settings and seed.",
        lambda recording: recording.trace.simulation,
    ),
    Column(
        "hump",
        "Wave of the model",
        "",
        "For a model's separate hump, the wave that it is.",
        lambda recording: recording.trace.hump,
    ),
    Column(
        "parents",
        "Made from",
        "",
        "For a combined trace, the names of the traces it was made from, with semicolons between.",
        _Recording.parent_names,
    ),
    *of_trace(*PROVENANCE),
    Column(
        "protocol_delay_ms",
        "Protocol's delay",
        "ms",
        "The part of delay_ms that the protocol gives to every trace.",
        lambda recording: recording.project.settings.protocol.delay_ms,
    ),
    Column(
        "protocol_inverted",
        "Inverted by the protocol",
        "",
        "1 if the protocol turns every trace over; inverted takes this into account.",
        lambda recording: int(recording.project.settings.protocol.inverted),
    ),
)


def traces_table(selection: Selection) -> Table:
    counts = {
        position: len(selection.project.traces[position].samples_uv) for position in selection.chosen.tolist()
    }

    def rows() -> Iterator[Cells]:
        for position, count in counts.items():
            yield from sample_rows(_COLUMNS, _Recording(selection, position), count)

    return Table("traces", _COLUMNS, rows(), sum(counts.values()))


def wide_traces_table(selection: Selection) -> Table:
    traces = [selection.traces[position] for position in selection.chosen]
    if len({(trace.start_ms, trace.step_ms) for trace in traces}) != 1:
        raise AbrError("The traces do not share their times, so they cannot stand side by side.")
    longest = max(traces, key=lambda trace: len(trace.samples_uv))

    def rows() -> Iterator[Cells]:
        for sample, time_ms in enumerate(_TIME.exported(longest)):
            yield (time_ms, *(_sample_uv(trace, sample) for trace in traces))

    amplitudes = [replace(_AMPLITUDE, name=f"{trace.name} (uV)", heading=trace.name) for trace in traces]
    return Table("traces", [_TIME, *amplitudes], rows(), len(longest.samples_uv))


def _sample_uv(trace: Trace, sample: int) -> float | None:
    return finite_or_none(trace.samples_uv.item(sample)) if sample < len(trace.samples_uv) else None
