"""Tables whose columns describe the traces, with a row per sample (long) or a row per trace."""

from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable, Row
from abrviewer.io.cells.text import unguarded
from abrviewer.io.limits import MAX_FILE_SAMPLES
from abrviewer.io.readers.naming import ear_named, is_time, numbered_title
from abrviewer.io.readers.tables.labels import Label, own_axis
from abrviewer.io.readers.tables.reading import TableReading, padded
from abrviewer.io.readers.tables.recordings import Recording, add_recordings
from abrviewer.io.readers.tables.wide import trimmed
from abrviewer.io.readers.units import amplitude_unit_in, plain, time_unit_in
from abrviewer.model.errors import FileError
from abrviewer.model.waves import Floats

_BLOCK_ROWS = 200
_NUMERIC_ROLES = ("time", "amplitude", "buffer_a", "buffer_b")


def read_rows(table: TableReading) -> None:
    layout = table.layout
    titles = table.header("title") or table.header("time")
    titles = padded(titles, max([layout.first_column, *layout.column_roles]) + 1)
    roles = {k: role for k, role in sorted(layout.column_roles.items()) if role != "ignored"}
    times, time_unit = _row_of_times(table)
    recordings = []
    for row, cells, samples in _split_rows(table, None if times is None else len(times)):
        labels = tuple([Label(role, titles[k], unguarded(cells[k])) for k, role in roles.items()])
        recordings.append(Recording(row.line, labels, (0.0, 0.0), _as_counted(table, row, labels, samples)))
    table.check_plausible([recording.samples for recording in recordings])
    only_counts = times is None or (time_unit is None and bool((np.diff(times) == 1).all()))
    shared = None
    for recording in recordings:
        own = own_axis(table, recording.labels, len(recording.samples)) if only_counts else None
        if own is None:
            shared = own = shared or table.axis(times, time_unit)
        recording.axis = own
    unit = amplitude_unit_in(titles[layout.first_column]) if times is None else None
    add_recordings(table, recordings, unit or table.stated_unit())


def read_long(table: TableReading) -> None:
    sheet, layout = table.sheet, table.layout
    if not len(layout.columns_with("time")) == len(layout.columns_with("amplitude")) == 1:
        raise table.not_understood("a row per sample needs one column of times and one of amplitudes")
    width = max(
        len(table.header("title") or sheet.cells(sheet.head[layout.first_row])), max(layout.column_roles) + 1
    )
    titles, units = padded(table.header("title"), width), padded(table.header("unit"), width)
    numeric = [column for role in _NUMERIC_ROLES for column in layout.columns_with(role)]
    keys = [k for k, role in sorted(layout.column_roles.items()) if role not in (*_NUMERIC_ROLES, "ignored")]
    time_unit = time_unit_in(units[numeric[0]]) or time_unit_in(titles[numeric[0]])
    recordings = []
    for row, values in _grouped_rows(table, titles, keys, numeric):
        cells = padded(sheet.words(row), width)
        labels = tuple(Label(layout.column_roles[k], titles[k], cells[k]) for k in keys)
        starts = np.flatnonzero(values[:, 0] == values[0, 0])[1:]  # a repeat with nothing to tell it apart
        for part in np.split(values, starts):
            times, samples, *halves = part[np.argsort(part[:, 0], kind="stable")].T.copy()
            try:
                only_counts = time_unit is None and (np.diff(times) == 1).all()
                axis = (own_axis(table, labels, len(times)) if only_counts else None) or table.axis(
                    times, time_unit
                )
            except FileError as error:
                if type(error) is not FileError:
                    raise
                raise table.not_understood(
                    f"in the trace that starts in line {row.line}, {error.cause}"
                ) from error
            buffers = np.array(halves) if len(halves) == 2 and np.isfinite(halves).any() else None
            recordings.append(Recording(row.line, labels, axis, samples.copy(), buffers))
    unit = amplitude_unit_in(units[numeric[1]]) or amplitude_unit_in(titles[numeric[1]])
    add_recordings(table, recordings, unit or table.stated_unit())
    if table.found.exported_protocol is None:  # our own export holds whatever the project held
        table.check_plausible([recording.samples for recording in recordings])


def _row_of_times(table: TableReading) -> tuple[Floats | None, str | None]:
    cells, first = table.header("time"), table.layout.first_column
    if not cells:
        return None, None
    titles = [cell for k, cell in enumerate(cells) if k >= first and k not in table.layout.column_roles]
    while titles and not titles[-1]:
        titles.pop()
    numbered = [numbered_title(title, table.sheet.value) for title in titles]
    if not numbered or None in numbered:
        raise table.not_understood("the row of times holds something other than times")
    corner = cells[first - 1] if first else ""
    unit = time_unit_in(titles[0]) or (time_unit_in(corner) if is_time(corner) else None)
    return np.array([each[1] for each in numbered if each]), unit


def _split_rows(table: TableReading, count: int | None) -> Iterator[tuple[Row, list[str], Floats]]:
    """Each row with its cells, as far as the labels go, and up to `count` samples."""
    sheet, layout, first = table.sheet, table.layout, table.layout.first_column
    inner = sorted((k for k in layout.column_roles if k >= first), reverse=True)
    rows = sheet.rows(layout.first_row)
    widths: set[int] = set()
    done, size, total = 0, 0, sheet.path.stat().st_size
    while block := list(islice(rows, _BLOCK_ROWS)):
        quick = None if inner else _quickly_split(sheet, block, first)
        for at, row in enumerate(block):
            if quick:
                cells, samples = quick[at]
            else:
                cells = padded(sheet.cells(row), first)
                numbers = cells[first:]
                for column in inner:
                    del numbers[column - first : column - first + 1]
                samples = sheet.numbers(numbers, row, first)
                cells = padded(cells, max(inner, default=0) + 1)
            # Rows may differ in length, but where they have not so far, a short last one was cut off.
            whole = widths or {count or 0}
            is_short = len(whole) == 1 and len(samples) < min(whole)
            if is_short and not row.text.endswith("\n") and not layout.columns_with("sample_count"):
                raise FileError(
                    sheet.path, f"the file is truncated: it ends in the middle of line {row.line}"
                )
            widths.add(len(samples))
            if not len(samples) or (count and not np.isnan(samples[count:]).all()):
                raise table.not_understood(f"line {row.line} has {len(samples)} samples, unlike the header")
            size += len(samples)
            yield row, cells, trimmed(samples[:count])
        done += sum(len(row.text) for row in block)
        table.progress(min(done, total), total)
        if size > MAX_FILE_SAMPLES:
            raise FileError(sheet.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")


def _quickly_split(
    sheet: DelimitedTable, rows: list[Row], first: int
) -> list[tuple[list[str], Floats]] | None:
    """The labels and samples of rows that are plain enough for NumPy's own parser."""
    if sheet.decimal_comma or any('"' in row.text for row in rows):
        return None
    parts = [row.text.split(sheet.delimiter, first) for row in rows]
    if any(len(each) <= first or not each[first].strip() for each in parts):
        return None
    try:
        values = np.loadtxt(
            [each[first] for each in parts], delimiter=sheet.delimiter, comments=None, ndmin=2
        )
    except ValueError:
        return None
    return [([cell.strip() for cell in each[:first]], row) for each, row in zip(parts, values, strict=True)]


def _as_counted(table: TableReading, row: Row, labels: tuple[Label, ...], samples: Floats) -> Floats:
    """Where a row says how many samples it has, any zeros after them are padding."""
    for role, title, text in labels:
        if role == "sample_count" and text:
            count = table.sheet.number(text, row, title)
            if count > len(samples):
                cause = f"line {row.line} has {len(samples)} of its {text} samples; the file may be truncated"
                raise FileError(table.sheet.path, cause)
            if not count > 0 or samples[int(count) :].any():
                raise table.not_understood(f"line {row.line} has {len(samples)} samples, but says {text}")
            return samples[: int(count)]
    return samples


def _grouped_rows(
    table: TableReading, titles: list[str], keys: list[int], numeric: list[int]
) -> list[tuple[Row, Floats]]:
    """For each set of labels, its first row and the numbers of all its rows."""
    sheet, roles = table.sheet, table.layout.column_roles
    groups: dict[tuple[object, ...], tuple[Row, array[float]]] = {}
    as_spelt: dict[tuple[str, ...], array[float]] = {}
    last: list[Row] = []
    done, total = 0, sheet.path.stat().st_size
    for count, row in enumerate(sheet.rows(table.layout.first_row)):
        cells, last = padded(sheet.cells(row), len(titles)), [*last[-2:], row]
        if any(cells[len(titles) :]):
            raise FileError(
                sheet.path, f"line {row.line} has {len(cells)} cells, but the header has {len(titles)}"
            )
        spelt = tuple([cells[k] for k in keys])
        if spelt not in as_spelt:
            meant = tuple(_meaning(sheet, roles[k], cells[k]) for k in keys)
            as_spelt[spelt] = groups.setdefault(meant, (row, array("d")))[1]
        as_spelt[spelt].extend([sheet.number(cells[k], row, titles[k] or str(k + 1)) for k in numeric])
        done += len(row.text)
        if not count % 50_000:
            table.progress(min(done, total), total)
        if count > MAX_FILE_SAMPLES:
            raise FileError(sheet.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")
    sheet.check_end(last)
    parts = {
        key: (row, np.frombuffer(values).reshape(-1, len(numeric))) for key, (row, values) in groups.items()
    }
    return _joined_across_case(parts)


def _joined_across_case(parts: dict[tuple[object, ...], tuple[Row, Floats]]) -> list[tuple[Row, Floats]]:
    """S01 and s01 are one trace if they share no time. If they do, each is a trace of its own."""
    joined: list[tuple[Row, Floats]] = []
    positions: dict[tuple[str, ...], int] = {}
    for key, (row, values) in parts.items():
        at = positions.setdefault(tuple(plain(str(label)) for label in key), len(joined))
        if at < len(joined) and not np.isin(values[:, 0], joined[at][1][:, 0]).any():
            joined[at] = joined[at][0], np.vstack([joined[at][1], values])
        else:
            joined.append((row, values))
    return joined


def _meaning(sheet: DelimitedTable, role: str, text: str) -> str | float:
    """What stays the same when a label is spelt another way, as Right and R, or 80 and 80.0."""
    if role == "ear":
        return ear_named(text) or text
    if role in ("level_db", "frequency_hz", "frequency_khz", "rate_hz"):
        number = sheet.value(text)
        return plain(text) if number is None or np.isnan(number) else number
    return plain(text) if role in ("stimulus", "polarity", "masker", "level_reference", "unit") else text
