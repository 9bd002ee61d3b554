"""Wide tables: a column per trace, usually after a column of times."""

import re
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from abrviewer.io.cells.delimited import Row, padded
from abrviewer.io.limits import MAX_FILE_SAMPLES
from abrviewer.io.readers.naming import file_fields, spelt_out, title_fields
from abrviewer.io.readers.samples import mean_of, some_of, trimmed
from abrviewer.io.readers.tables.traces.labels import Label, labelled, own_axis, own_unit
from abrviewer.io.readers.tables.traces.reading import TableReading
from abrviewer.io.readers.titles import heading
from abrviewer.io.readers.units import amplitude_scale, amplitude_unit_in, plain, scaled, time_unit_in
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Floats

_SWEEP = re.compile(r"[\s_-]*(?:sweep|epoch|trial)[\s_#-]*\d+", re.IGNORECASE)
_POLARITIES = (["c", "r", "avg"], ["c", "r", "average"], ["condensation", "rarefaction", "average"])
_BRACKETED_UNIT = re.compile(r"\s*[(\[]\s*[µμumn]?v\s*[)\]]$", re.IGNORECASE)
_BARE_V = re.compile(r"[\s_-]v$")  # in a name it is as likely a wave or a visit as a unit
_LEAST_ROWS = 16
_SURELY_A_TRACE = 100  # rows; fewer, in a table that is wider still and has no titles, may be a trace each
_SAME_SHAPE = 0.1  # of the average's span: a copy with another baseline differs by rounding alone
_ROWS_PER_PROGRESS, _TRACES_PER_PROGRESS = 100, 2000


@dataclass(slots=True)
class _Column:
    index: int
    title: str
    labels: tuple[Label, ...]
    clock: int | None
    samples: Floats


def read_wide(reading: TableReading) -> None:
    values, columns = _columns(reading)
    clocks = reading.layout.columns_with("time")
    if not columns:
        raise FileError(reading.table.path, "the table has times but no column of samples")
    is_tall = values.shape[1] >= min(len(columns), _SURELY_A_TRACE) or bool(reading.layout.row_roles)
    if not clocks and reading.options.layout is None and not (is_tall and values.shape[1] >= _LEAST_ROWS):
        raise reading.not_understood("there is no time column, and there are too few rows for a recording")
    reading.check_plausible([column.samples for column in columns])
    times = {clock: trimmed(values[clock]) for clock in clocks}
    for column in columns:
        if column.clock is not None and np.isfinite(column.samples[len(times[column.clock]) :]).any():
            name = column.title or column.index + 1
            raise FileError(reading.table.path, f"column {name} goes on after the times have ended")
    axes = _axes(reading, columns, times)
    _convert_to_microvolts(reading, columns)
    if [heading(_BRACKETED_UNIT.sub("", column.title)) for column in columns[:3]] in _POLARITIES:
        columns = _add_polarities(reading, columns, axes[columns[0].index])
    _add_traces(reading, columns, axes)


def _columns(reading: TableReading) -> tuple[Floats, list[_Column]]:
    """All the numbers, as columns × rows, and the columns that are traces."""
    table, layout = reading.table, reading.layout
    titles, first = reading.header("trace"), table.cells(table.head[layout.first_row])
    if titles and len(first) == len(titles) + 1 and first[-1]:
        raise reading.not_understood(
            f"line {table.head[layout.first_row].line} has one cell more than the header"
        )
    width = len(titles) or len(first)
    if max(layout.column_roles, default=0) >= width:
        width = max(width, len(first))
    titles, clocks = padded(titles, width), layout.columns_with("time")
    titles[0] = titles[0].lstrip("#% ")
    values, shared = _numbers(reading, titles)
    rows = {at: padded(table.words(table.head[at]), width) for at in layout.row_roles}
    label_rows = [
        (role, rows[at]) for at, role in layout.row_roles.items() if role not in ("trace", "ignored")
    ]
    kept = [k for k in range(layout.first_column, width) if k not in layout.column_roles]
    columns = []
    for k in kept:
        if titles[k] or not np.isnan(values[k]).all():
            own = [Label(role, " ".join(cells[: kept[0]]).strip(), cells[k]) for role, cells in label_rows]
            clock = clocks[max(bisect(clocks, k) - 1, 0)] if clocks else None
            columns.append(_Column(k, titles[k], (*shared, *own), clock, values[k]))
    return values, columns


def _numbers(reading: TableReading, titles: list[str]) -> tuple[Floats, list[Label]]:
    """The numbers, and what the columns of labels say about every trace."""
    table, layout, width = reading.table, reading.layout, len(titles)
    others = {k for k in (*range(layout.first_column), *layout.column_roles) if k < width}
    others -= set(layout.columns_with("time"))
    if not others:
        return table.columns(layout.first_row, width, reading.progress), []
    said: dict[int, set[str]] = {
        k: set() for k in others if layout.column_roles.get(k, "ignored") != "ignored"
    }
    rows: list[Floats] = []
    last: list[Row] = []
    done, total = 0, table.path.stat().st_size
    for row in table.rows(layout.first_row):
        cells, last = padded(table.cells(row), width), [*last[-2:], row]
        if any(cells[width:]):
            raise FileError(table.path, f"line {row.line} has {len(cells)} cells, but the header has {width}")
        for k in others:
            if k in said and cells[k]:
                said[k].add(cells[k])
            cells[k] = "nan"
        rows.append(table.numbers(cells[:width], row))
        done += len(row.text)
        if len(rows) % _ROWS_PER_PROGRESS == 0:
            reading.progress(min(done, total), total)
        if len(rows) * width > MAX_FILE_SAMPLES:
            raise FileError(table.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")
    if width - 1 not in others:
        table.check_end(last)
    for k, texts in said.items():
        if len(set(map(plain, texts))) > 1:
            raise reading.not_understood(f"column {titles[k] or k + 1} changes in the course of the traces")
    shared = [Label(layout.column_roles[k], titles[k], min(texts)) for k, texts in said.items() if texts]
    return np.array(rows).T.copy(), shared


def _axes(
    reading: TableReading, columns: list[_Column], times: dict[int, Floats]
) -> dict[int, tuple[float, float]]:
    """The start and step in ms, by column."""
    axes: dict[int, tuple[float, float]] = {}
    by_clock: dict[int | None, tuple[float, float]] = {}
    for column in columns:
        clock = column.clock
        only_counts = clock is None or (column.labels and (np.diff(times[clock]) == 1).all())
        if only_counts and (own := own_axis(reading, column.labels, len(column.samples))):
            axes[column.index] = own
            continue
        if clock is None:
            by_clock[clock] = reading.axis(None)
        elif clock not in by_clock:
            titles = padded(reading.header("trace"), clock + 1)
            unit = time_unit_in(reading.time_title(clock)) or time_unit_in(titles[clock])
            by_clock[clock] = reading.axis(times[clock], unit)
        axes[column.index] = by_clock[clock]
    return axes


def _convert_to_microvolts(reading: TableReading, columns: list[_Column]) -> None:
    declared = [own_unit(reading, column.labels) or _unit_in_title(column.title) for column in columns]
    units = set(declared) - {None}
    shared = units.pop() if len(units) == 1 else reading.stated_unit()
    some = some_of([column.samples for column in columns])
    scales = {
        unit: amplitude_scale(reading.parsed, some, unit or shared, reading.options)
        for unit in dict.fromkeys(declared)
    }
    for column, unit in zip(columns, declared, strict=True):
        scaled(column.samples, scales[unit])


def _unit_in_title(title: str) -> str | None:
    if "v" not in title.lower() or _BARE_V.search(plain(title)):
        return None
    return amplitude_unit_in(title)


def _add_polarities(
    reading: TableReading, columns: list[_Column], axis: tuple[float, float]
) -> list[_Column]:
    """Condensation, rarefaction and their average are one trace. Returns the columns that remain."""
    condensation, rarefaction, average, *others = columns
    stem = reading.table.path.stem
    reading.parsed.add(
        stem,
        *axis,
        average.samples,
        labelled(reading, file_fields(stem), average.labels, f"column {average.index + 1}"),
        label="",
        buffers=Buffers.POLARITIES,
        buffers_uv=np.array([condensation.samples, rarefaction.samples]),
    )
    remaining = []
    for column in others:
        with np.errstate(all="ignore"):
            is_copy = np.ptp(column.samples - average.samples) < _SAME_SHAPE * np.ptp(average.samples)
        if is_copy or "baseline corrected" in heading(column.title):
            reading.parsed.leave_out(f"column “{column.title[:40]}”", "the average with another baseline")
        else:
            remaining.append(column)
    return remaining


def _add_traces(reading: TableReading, columns: list[_Column], axes: dict[int, tuple[float, float]]) -> None:
    parsed, stem = reading.parsed, reading.table.path.stem
    all_are_sweeps = reading.options.sweeps or bool(reading.layout.rows_with("sweep"))
    groups: dict[tuple[str, tuple[Label, ...], int | None, int | None], list[_Column]] = defaultdict(list)
    for column in columns:
        name = _BRACKETED_UNIT.sub("", column.title)
        if all_are_sweeps or _SWEEP.search(name):
            labels = tuple(label for label in column.labels if label.role not in ("sweep", "polarity"))
            groups["" if reading.options.sweeps else _SWEEP.sub("", name), labels, column.clock, None].append(
                column
            )
        else:
            groups[name, column.labels, column.clock, column.index].append(column)
    titled = title_fields(stem, (title for title, *_ in groups))
    for count, ((title, labels, _, single), members) in enumerate(groups.items(), 1):
        first = members[0]
        fields = labelled(reading, titled[title], labels, f"column {first.index + 1}")
        is_described = any(label.role != "unit" for label in labels)
        name = (
            title or (is_described and spelt_out(fields)) or (stem if len(groups) == 1 else f"{stem} {count}")
        )
        if single is None:
            sweeps = np.array([member.samples for member in members])
            fields = replace(fields, sweep_count=float(len(members)))
            parsed.add(
                name,
                *axes[first.index],
                mean_of(sweeps),
                fields,
                label=title,
                buffers=Buffers.SWEEPS,
                buffers_uv=sweeps,
            )
        else:
            parsed.add(name, *axes[first.index], trimmed(first.samples), fields, label=title)
        if count % _TRACES_PER_PROGRESS == 0:
            reading.progress(count, len(groups))
    if any(titled):
        parsed.inferred["fields"] = (
            "subject, ear, stimulus and level taken from the names of the columns and the file"
        )
