"""From the labelled samples of a table to traces, with single sweeps averaged."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from abrviewer.io.limits import MAX_TEXT_LENGTH
from abrviewer.io.readers.naming import spelt_out, title_fields
from abrviewer.io.readers.samples import mean_of, some_of
from abrviewer.io.readers.tables.layout import Orientation
from abrviewer.io.readers.tables.traces.labels import Label, labelled, own_unit
from abrviewer.io.readers.tables.traces.reading import TableReading
from abrviewer.io.readers.units import amplitude_scale, scaled
from abrviewer.model.errors import FileError
from abrviewer.model.protocol import MAX_DELAY_MS
from abrviewer.model.trace import Buffers, Fields
from abrviewer.model.waves import Floats, Wave

_LONGEST_SIMULATION_NOTE = 1000  # characters


@dataclass(slots=True)
class Recording:
    line: int
    labels: tuple[Label, ...]
    axis: tuple[float, float]  # the start and step in ms
    samples: Floats
    buffers: Floats | None = None


def add_recordings(reading: TableReading, recordings: list[Recording], unit: str | None) -> None:
    parsed, stem, roles = reading.parsed, reading.table.path.stem, set(reading.layout.column_roles.values())
    _convert_to_microvolts(reading, recordings, unit)
    has_sweep_column = bool(roles & {"sweep", "sweep_start"})
    swept = reading.options.sweeps or has_sweep_column
    # Sweeps of either polarity belong to one average.
    ignored = ["sweep", "sweep_start", "polarity"] if swept else []
    if reading.layout.orientation is Orientation.LONG:  # there, keys have told the sweeps apart already
        ignored.append("key")
    if swept and not has_sweep_column:
        ignored.append("trace")
    groups = defaultdict(list)
    for count, recording in enumerate(recordings):
        labels = tuple([label for label in recording.labels if label.role not in ignored])
        groups[labels, None if swept else count].append(recording)
    # Our own export says all there is to know, so nothing is read into its names.
    complete = {"trace", "subject", "ear", "level_db"} <= roles
    names = {"", *(text for labels, _ in groups for role, _, text in labels if role == "trace")}
    titled = dict.fromkeys(names, Fields()) if complete else title_fields(stem, names)
    parsed.stated = tuple(name for name in ("delay_ms", "inverted") if name in roles)
    is_our_export = complete and {"delay_ms", "inverted"} <= roles
    for (labels, _), members in groups.items():
        first, said = members[0], {role: text for role, _, text in labels}
        name = said.get("trace", "")
        fields = labelled(reading, titled[name], labels, f"line {first.line}")
        if is_our_export:
            parsed.exported_protocol = _exported_protocol(reading, said, first.line)
        samples, buffers = first.samples, first.buffers
        kind = Buffers.POLARITIES if said.get("buffers") == Buffers.POLARITIES else Buffers.REPLICATES
        if swept:
            kind, buffers = _sweeps(reading, members)
            samples, fields = mean_of(buffers), replace(fields, sweep_count=float(len(members)))
        parsed.add(
            name or spelt_out(fields) or stem,
            *first.axis,
            samples,
            fields,
            label=name,
            buffers=Buffers.NONE if buffers is None else kind,
            buffers_uv=buffers,
            simulation=said.get("simulation", "")[:_LONGEST_SIMULATION_NOTE],
            file=said["file"][:MAX_TEXT_LENGTH] if is_our_export and "file" in said else None,
            hump=said["hump"] if said.get("hump") in Wave.__members__ else "",
        )


def _convert_to_microvolts(reading: TableReading, recordings: list[Recording], shared: str | None) -> None:
    units = [own_unit(reading, recording.labels) or shared for recording in recordings]
    some = some_of([recording.samples for recording in recordings])
    scales = {
        unit: amplitude_scale(reading.parsed, some, unit, reading.options) for unit in dict.fromkeys(units)
    }
    for recording, unit in zip(recordings, units, strict=True):
        scaled(recording.samples, scales[unit])
        if recording.buffers is not None:
            scaled(recording.buffers, scales[unit])


def _sweeps(reading: TableReading, members: list[Recording]) -> tuple[Buffers, Floats]:
    """The rows whose mean is the average: the sweeps, or for a stream of trials the mean of each polarity."""
    if len({(len(each.samples), each.axis) for each in members}) > 1:
        cause = f"the sweeps that start in line {members[0].line} differ in their times"
        raise FileError(reading.table.path, cause)
    sweeps = np.array([each.samples for each in members])
    if reading.layout.columns_with("sweep_start") and len(reading.layout.columns_with("polarity")) == 1:
        texts = [text for each in members for role, _, text in each.labels if role == "polarity"]
        signs = np.array([reading.table.value(text) for text in texts], float)
        if set(signs.tolist()) == {1, -1}:
            return Buffers.POLARITIES, np.array([mean_of(sweeps[signs == sign]) for sign in (1, -1)])
    return Buffers.SWEEPS, sweeps


def _exported_protocol(reading: TableReading, said: dict[str, str], line: int) -> tuple[float, bool]:
    delay_ms = reading.table.value(said.get("protocol_delay_ms") or "0")
    if delay_ms is None or not abs(delay_ms) <= MAX_DELAY_MS:
        raise FileError(reading.table.path, f"line {line}: the protocol's delay cannot be right")
    return delay_ms, said.get("protocol_inverted") == "1"
