"""What the labels of a trace say about its fields, its unit and its times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abrviewer.io.limits import MAX_FIELD_VALUE
from abrviewer.io.readers.field_cells import described
from abrviewer.io.readers.naming import SIDE_BEFORE_CHANNEL
from abrviewer.io.readers.tables.traces.reading import TableReading
from abrviewer.io.readers.units import amplitude_unit_in, plain, time_unit_in
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Fields


class Label(NamedTuple):
    role: str
    title: str  # of its row or column, which may give a unit
    text: str


def labelled(reading: TableReading, base: Fields, labels: Sequence[Label], place: str) -> Fields:
    """`place` says where the trace is, for an error."""
    if not labels:
        return base
    try:
        return described(base, [_as_field(label) for label in labels], reading.table.value)
    except ValueError as error:
        raise FileError(reading.table.path, f"{place}, {error}") from error


def own_unit(reading: TableReading, labels: Sequence[Label]) -> str | None:
    for role, _, text in labels:
        if role == "unit" and text.strip("-"):
            if not (unit := amplitude_unit_in(text)) and not reading.options.amplitude_unit:
                raise reading.not_understood(f"“{text[:40]}” is not a unit of voltage")
            return unit
    return None


def own_axis(reading: TableReading, labels: Sequence[Label], count: int) -> tuple[float, float] | None:
    """The start and step in ms, where a label gives the rate or the time between samples."""
    for role, title, text in labels:
        if role not in ("sampling_hz", "step_ms") or not text:
            continue
        number = reading.table.value(text)
        if number is None or not 0 < number < MAX_FIELD_VALUE:
            raise FileError(reading.table.path, f"{title or role}: “{text[:40]}” is not a number above 0")
        reading.parsed.inferred["time zero"] = "the first sample taken as 0 ms"
        if role == "step_ms":
            return reading.axis(number * np.arange(count, dtype=float), time_unit_in(title))
        rate_hz = reading.options.sampling_hz or number * (1000 if "khz" in plain(title) else 1)
        return reading.layout.first_time_ms or 0.0, 1000 / rate_hz
    return None


def _as_field(label: Label) -> tuple[str, str, str]:
    role, title, text = label
    if role == "frequency_khz":
        return "frequency_hz", f"{title} (kHz)", text
    if role == "channel":
        return role, title, SIDE_BEFORE_CHANNEL.sub("", text)
    return role, title or role, text
