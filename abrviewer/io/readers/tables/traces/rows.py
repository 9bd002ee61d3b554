"""Tables with a row per trace: its labels, and then its samples."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable, Row, padded
from abrviewer.io.cells.text import unguarded
from abrviewer.io.limits import MAX_FILE_SAMPLES
from abrviewer.io.readers.samples import trimmed
from abrviewer.io.readers.tables.traces.labels import Label, own_axis
from abrviewer.io.readers.tables.traces.reading import TableReading
from abrviewer.io.readers.tables.traces.recordings import Recording, add_recordings
from abrviewer.io.readers.titles import is_time, numbered_title
from abrviewer.io.readers.units import amplitude_unit_in, time_unit_in
from abrviewer.model.errors import FileError
from abrviewer.model.waves import Floats

_BLOCK_ROWS = 200


def read_rows(reading: TableReading) -> None:
    layout = reading.layout
    titles = reading.header("title") or reading.header("time")
    titles = padded(titles, max([layout.first_column, *layout.column_roles]) + 1)
    roles = {k: role for k, role in sorted(layout.column_roles.items()) if role != "ignored"}
    times, time_unit = _row_of_times(reading)
    recordings = []
    for row, cells, samples in _split_rows(reading, None if times is None else len(times)):
        labels = tuple([Label(role, titles[k], unguarded(cells[k])) for k, role in roles.items()])
        recordings.append(Recording(row.line, labels, (0.0, 0.0), _as_counted(reading, row, labels, samples)))
    reading.check_plausible([recording.samples for recording in recordings])
    only_counts = times is None or (time_unit is None and bool((np.diff(times) == 1).all()))
    shared = None
    for recording in recordings:
        own = own_axis(reading, recording.labels, len(recording.samples)) if only_counts else None
        if own is None:
            shared = own = shared or reading.axis(times, time_unit)
        recording.axis = own
    unit = amplitude_unit_in(titles[layout.first_column]) if times is None else None
    add_recordings(reading, recordings, unit or reading.stated_unit())


def _row_of_times(reading: TableReading) -> tuple[Floats | None, str | None]:
    cells, first = reading.header("time"), reading.layout.first_column
    if not cells:
        return None, None
    titles = [cell for k, cell in enumerate(cells) if k >= first and k not in reading.layout.column_roles]
    while titles and not titles[-1]:
        titles.pop()
    numbered = [numbered_title(title, reading.table.value) for title in titles]
    if not numbered or None in numbered:
        raise reading.not_understood("the row of times holds something other than times")
    corner = cells[first - 1] if first else ""
    unit = time_unit_in(titles[0]) or (time_unit_in(corner) if is_time(corner) else None)
    return np.array([each.number for each in numbered if each]), unit


def _split_rows(reading: TableReading, count: int | None) -> Iterator[tuple[Row, list[str], Floats]]:
    """Each row with its cells, as far as the labels go, and up to `count` samples."""
    table, layout, first = reading.table, reading.layout, reading.layout.first_column
    inner = sorted((k for k in layout.column_roles if k >= first), reverse=True)
    rows = table.rows(layout.first_row)
    widths: set[int] = set()
    done, size, total = 0, 0, table.path.stat().st_size
    while block := list(islice(rows, _BLOCK_ROWS)):
        quick = None if inner else _quickly_split(table, block, first)
        for at, row in enumerate(block):
            if quick:
                cells, samples = quick[at]
            else:
                cells = padded(table.cells(row), first)
                numbers = cells[first:]
                for column in inner:
                    del numbers[column - first : column - first + 1]
                samples = table.numbers(numbers, row, first)
                cells = padded(cells, max(inner, default=0) + 1)
            # Rows may differ in length, but where they have not so far, a short last one was cut off.
            whole = widths or {count or 0}
            is_short = len(whole) == 1 and len(samples) < min(whole)
            if is_short and not row.text.endswith("\n") and not layout.columns_with("sample_count"):
                raise FileError(
                    table.path, f"the file is truncated: it ends in the middle of line {row.line}"
                )
            widths.add(len(samples))
            if not len(samples) or (count and not np.isnan(samples[count:]).all()):
                raise reading.not_understood(f"line {row.line} has {len(samples)} samples, unlike the header")
            size += len(samples)
            yield row, cells, trimmed(samples[:count])
        done += sum(len(row.text) for row in block)
        reading.progress(min(done, total), total)
        if size > MAX_FILE_SAMPLES:
            raise FileError(table.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")


def _quickly_split(
    table: DelimitedTable, rows: list[Row], first: int
) -> list[tuple[list[str], Floats]] | None:
    """The labels and samples of rows that are plain enough for NumPy's own parser."""
    if table.decimal_comma or any('"' in row.text for row in rows):
        return None
    parts = [row.text.split(table.delimiter, first) for row in rows]
    if any(len(each) <= first or not each[first].strip() for each in parts):
        return None
    try:
        values = np.loadtxt(
            [each[first] for each in parts], delimiter=table.delimiter, comments=None, ndmin=2
        )
    except ValueError:
        return None
    return [([cell.strip() for cell in each[:first]], row) for each, row in zip(parts, values, strict=True)]


def _as_counted(reading: TableReading, row: Row, labels: tuple[Label, ...], samples: Floats) -> Floats:
    """Where a row says how many samples it has, any zeros after them are padding."""
    for role, title, text in labels:
        if role == "sample_count" and text:
            count = reading.table.number(text, row, title)
            if count > len(samples):
                cause = f"line {row.line} has {len(samples)} of its {text} samples; the file may be truncated"
                raise FileError(reading.table.path, cause)
            if not count > 0 or samples[int(count) :].any():
                raise reading.not_understood(f"line {row.line} has {len(samples)} samples, but says {text}")
            return samples[: int(count)]
    return samples
