"""Long tables: a row per sample, with columns that say which trace it belongs to."""

from array import array
from typing import NamedTuple

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable, Row, padded
from abrviewer.io.limits import MAX_FILE_SAMPLES
from abrviewer.io.readers.naming import ear_named
from abrviewer.io.readers.tables.traces.labels import Label, own_axis
from abrviewer.io.readers.tables.traces.reading import TableReading
from abrviewer.io.readers.tables.traces.recordings import Recording, add_recordings
from abrviewer.io.readers.units import amplitude_unit_in, plain, time_unit_in
from abrviewer.model.errors import FileError
from abrviewer.model.waves import Floats

_BUFFER_ROLES = ("buffer_a", "buffer_b")
_NUMERIC_ROLES = ("time", "amplitude", *_BUFFER_ROLES)
_ROWS_PER_PROGRESS = 50_000


class _Group(NamedTuple):
    first_row: Row
    values: Floats  # a row per sample, and a column for each of the numeric roles, times first


def read_long(reading: TableReading) -> None:
    table, layout = reading.table, reading.layout
    if not len(layout.columns_with("time")) == len(layout.columns_with("amplitude")) == 1:
        raise reading.not_understood("a row per sample needs one column of times and one of amplitudes")
    width = max(
        len(reading.header("title") or table.cells(table.head[layout.first_row])),
        max(layout.column_roles) + 1,
    )
    titles, units = padded(reading.header("title"), width), padded(reading.header("unit"), width)
    numeric = [column for role in _NUMERIC_ROLES for column in layout.columns_with(role)]
    keys = [k for k, role in sorted(layout.column_roles.items()) if role not in (*_NUMERIC_ROLES, "ignored")]
    time_column, amplitude_column, *_ = numeric
    time_unit = time_unit_in(units[time_column]) or time_unit_in(titles[time_column])
    recordings = []
    for row, values in _grouped_rows(reading, titles, keys, numeric):
        cells = padded(table.words(row), width)
        labels = tuple(Label(layout.column_roles[k], titles[k], cells[k]) for k in keys)
        starts = np.flatnonzero(values[:, 0] == values[0, 0])[1:]  # a repeat with nothing to tell it apart
        for part in np.split(values, starts):
            times, samples, *halves = part[np.argsort(part[:, 0], kind="stable")].T.copy()
            axis = _axis(reading, row, labels, times, time_unit)
            has_buffers = len(halves) == len(_BUFFER_ROLES) and np.isfinite(halves).any()
            buffers = np.array(halves) if has_buffers else None
            recordings.append(Recording(row.line, labels, axis, samples.copy(), buffers))
    unit = amplitude_unit_in(units[amplitude_column]) or amplitude_unit_in(titles[amplitude_column])
    add_recordings(reading, recordings, unit or reading.stated_unit())
    if reading.parsed.exported_protocol is None:  # our own export holds whatever the project held
        reading.check_plausible([recording.samples for recording in recordings])


def _axis(
    reading: TableReading, row: Row, labels: tuple[Label, ...], times: Floats, unit: str | None
) -> tuple[float, float]:
    """Faulty times within one trace suggest that a column which tells traces apart was missed."""
    try:
        only_counts = unit is None and (np.diff(times) == 1).all()
        if only_counts and (own := own_axis(reading, labels, len(times))):
            return own
        return reading.axis(times, unit)
    except FileError as error:
        if type(error) is not FileError:  # a question for the user
            raise
        raise reading.not_understood(f"in the trace that starts in line {row.line}, {error.cause}") from error


def _grouped_rows(
    reading: TableReading, titles: list[str], keys: list[int], numeric: list[int]
) -> list[_Group]:
    """For each set of labels, its first row and the numbers of all its rows."""
    table, roles = reading.table, reading.layout.column_roles
    groups: dict[tuple[object, ...], tuple[Row, array[float]]] = {}
    as_spelt: dict[tuple[str, ...], array[float]] = {}
    last: list[Row] = []
    done, total = 0, table.path.stat().st_size
    for count, row in enumerate(table.rows(reading.layout.first_row)):
        cells, last = padded(table.cells(row), len(titles)), [*last[-2:], row]
        if any(cells[len(titles) :]):
            raise FileError(
                table.path, f"line {row.line} has {len(cells)} cells, but the header has {len(titles)}"
            )
        spelt = tuple([cells[k] for k in keys])
        if spelt not in as_spelt:
            meant = tuple(_meaning(table, roles[k], cells[k]) for k in keys)
            _, as_spelt[spelt] = groups.setdefault(meant, (row, array("d")))
        as_spelt[spelt].extend([table.number(cells[k], row, titles[k] or str(k + 1)) for k in numeric])
        done += len(row.text)
        if count % _ROWS_PER_PROGRESS == 0:
            reading.progress(min(done, total), total)
        if count > MAX_FILE_SAMPLES:
            raise FileError(table.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")
    table.check_end(last)
    parts = {
        key: _Group(row, np.frombuffer(values).reshape(-1, len(numeric)))
        for key, (row, values) in groups.items()
    }
    return _joined_across_case(parts)


def _joined_across_case(parts: dict[tuple[object, ...], _Group]) -> list[_Group]:
    """S01 and s01 are one trace if they share no time. If they do, each is a trace of its own."""
    joined: list[_Group] = []
    positions: dict[tuple[str, ...], int] = {}
    for key, (row, values) in parts.items():
        at = positions.setdefault(tuple(plain(str(label)) for label in key), len(joined))
        if at < len(joined) and not np.isin(values[:, 0], joined[at].values[:, 0]).any():
            joined[at] = _Group(joined[at].first_row, np.vstack([joined[at].values, values]))
        else:
            joined.append(_Group(row, values))
    return joined


def _meaning(table: DelimitedTable, role: str, text: str) -> str | float:
    """What stays the same when a label is spelt another way, as Right and R, or 80 and 80.0."""
    if role == "ear":
        return ear_named(text) or text
    if role in ("level_db", "frequency_hz", "frequency_khz", "rate_hz"):
        number = table.value(text)
        return plain(text) if number is None or np.isnan(number) else number
    return plain(text) if role in ("stimulus", "polarity", "masker", "level_reference", "unit") else text
