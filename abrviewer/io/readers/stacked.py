"""Tables whose columns describe the traces, with a row per sample (long) or a row per trace."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from abrviewer.io.limits import MAX_FILE_SAMPLES, MAX_TEXT_LENGTH
from abrviewer.io.readers.found import Found, ReadOptions
from abrviewer.io.readers.naming import column_role, described, heading, spelt_out, title_fields
from abrviewer.io.readers.units import amplitude_scale, amplitude_unit_in, scaled, time_axis, time_unit_in
from abrviewer.io.readers.wide import is_time, mean_of, stated_unit, trimmed
from abrviewer.io.sheet import Row, Sheet
from abrviewer.io.text import unguarded
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress
from abrviewer.model.protocol import MAX_DELAY_MS
from abrviewer.model.trace import Buffers, Fields
from abrviewer.model.waves import Floats, Wave

_LEAST_TIMES = 8
_TIME_HEADING = re.compile(r"(?:t|time|x)?[\s_=]*([+\-−]?[\d.,]+(?:e[+-]?\d+)?)[\s_]*([mµμu]?s)?", re.I)
_BUFFER_COLUMNS = ("buffer a uv", "buffer b uv")


@dataclass(frozen=True)
class _Record:
    row: Row
    cells: tuple[str, ...]  # the descriptive ones
    axis: tuple[float, float]
    samples: Floats
    buffers: Floats | None = None


def first_time_heading(sheet: Sheet, titles: list[str]) -> int | None:
    """Where the headings turn into increasing times for the rest of the row, if they do."""
    first = next((k for k, title in enumerate(titles[:100]) if _heading_time(sheet, title) is not None), 0)
    times = [_heading_time(sheet, title) for title in titles[first:] if title]
    if not first or len(times) < _LEAST_TIMES or None in times:
        return None
    return first if (np.diff(np.array(times, float)) > 0).all() else None


def read_rows(
    sheet: Sheet,
    at: int,
    titles: list[str],
    first: int,
    found: Found,
    options: ReadOptions,
    progress: Progress,
) -> None:
    times = np.array([_heading_time(sheet, title) for title in titles[first:] if title])
    corner = titles[first - 1]
    declared = time_unit_in(titles[first]) or (time_unit_in(corner) if is_time(corner) else None)
    axis = time_axis(found, times, declared, options)
    records, done, total = [], 0, sheet.path.stat().st_size
    for row in sheet.rows(at + 1):
        cells = sheet.cells(row)
        if any(cells[first + len(times) :]) or len(cells) <= first:
            raise FileError(
                sheet.path, f"line {row.line} has {len(cells)} cells, but the header has {len(titles)}"
            )
        samples = trimmed(sheet.numbers(cells[first : first + len(times)], row, first))
        records.append(_Record(Row(row.line, ""), tuple(cells[:first]), axis, samples))
        done += len(row.text)
        if not len(records) % 500:
            progress(min(done, total), total)
        if len(cells) < first + len(times) and not row.text.endswith("\n"):
            raise FileError(sheet.path, f"the file is truncated: it ends in the middle of line {row.line}")
    described_by = ["trace" if is_time(title) or not title else title for title in titles[:first]]
    _add_all(sheet, described_by, records, stated_unit(sheet, at + 1), found, options)


def read_long(
    sheet: Sheet,
    at: int,
    titles: list[str],
    measured: tuple[int, int],
    found: Found,
    options: ReadOptions,
    progress: Progress,
) -> None:
    """`measured` are the columns of time and amplitude."""
    numeric = [
        *measured,
        *(k for name in _BUFFER_COLUMNS for k, title in enumerate(titles) if heading(title) == name),
    ]
    counters = ("", "sample", "index", "point")
    keys = [k for k, title in enumerate(titles) if k not in numeric and heading(title) not in counters]
    groups: dict[tuple[str, ...], tuple[Row, array[float]]] = {}
    last: list[Row] = []
    done, total = 0, sheet.path.stat().st_size
    for count, row in enumerate(sheet.rows(at + 1)):
        cells = sheet.cells(row)
        last = [*last[-2:], row]
        if any(cells[len(titles) :]):
            raise FileError(
                sheet.path, f"line {row.line} has {len(cells)} cells, but the header has {len(titles)}"
            )
        cells += [""] * (len(titles) - len(cells))
        key = tuple([cells[k] for k in keys])
        if key not in groups:
            groups[key] = row, array("d")
        groups[key][1].extend([sheet.number(cells[k], row, titles[k]) for k in numeric])
        done += len(row.text)
        if not count % 50_000:
            progress(min(done, total), total)
        if count > MAX_FILE_SAMPLES:
            raise FileError(sheet.path, f"the table has more than {MAX_FILE_SAMPLES:,} samples")
    sheet.check_end(last)
    records = []
    for key, (row, values) in groups.items():
        table = np.frombuffer(values).reshape(-1, len(numeric))
        starts = np.flatnonzero(table[:, 0] == table[0, 0])[1:]  # a repeat with nothing to tell it apart
        for part in np.split(table, starts):
            times, samples, *halves = part[np.argsort(part[:, 0], kind="stable")].T.copy()
            try:
                axis = time_axis(found, times, time_unit_in(titles[measured[0]]), options)
            except FileError as error:
                if type(error) is not FileError:
                    raise
                raise FileError(
                    sheet.path, f"in the trace that starts in line {row.line}, {error.cause}"
                ) from error
            buffers = np.array(halves) if len(halves) == 2 and np.isfinite(halves).any() else None
            records.append(_Record(row, key, axis, samples.copy(), buffers))
    declared = amplitude_unit_in(titles[measured[1]]) or stated_unit(sheet, at + 1)
    _add_all(sheet, [titles[k] for k in keys], records, declared, found, options)


def _heading_time(sheet: Sheet, title: str) -> float | None:
    match = _TIME_HEADING.fullmatch(title)
    time = sheet.value(match[1]) if match else None
    return time if time == time else None


def _add_all(
    sheet: Sheet,
    titles: list[str],
    records: list[_Record],
    unit: str | None,
    found: Found,
    options: ReadOptions,
) -> None:
    if not records:
        raise FileError(sheet.path, "the table has a header but no samples")
    scale = amplitude_scale(
        found, (record.samples for record in records[:: len(records) // 500 + 1]), unit, options
    )
    roles = [column_role(title) for title in titles]
    if roles.count("trace") > 1:  # an id beside a name adds nothing
        roles = [
            None if heading(title) == "trace id" else role for role, title in zip(roles, titles, strict=True)
        ]
    if not {"trace", "subject"} & set(roles) and "file" in roles:
        roles[roles.index("file")] = None
    if "trace" not in roles and "subject" not in roles and None in roles:
        roles[roles.index(None)] = "trace"
    swept = options.sweeps or "sweep" in roles
    # Sweeps of either polarity belong to one average.
    ignored = ["private", "sweep", "polarity"] if swept else ["private"]
    if options.sweeps and "sweep" not in roles:
        ignored.append("trace")
    groups = defaultdict(list)
    for count, record in enumerate(records):
        cells = tuple(
            (role, title, unguarded(cell))
            for role, title, cell in zip(roles, titles, record.cells, strict=True)
            if role and role not in ignored
        )
        groups[cells, -1 if swept else count].append(record)
    # Our own export says all there is to know, so nothing is read into its names.
    complete = {"trace", "subject", "ear", "level_db"} <= set(roles)
    labels = {"", *(text for cells, _ in groups for role, _, text in cells if role == "trace")}
    titled = dict.fromkeys(labels, Fields()) if complete else title_fields(sheet.path.stem, labels)
    found.stated = tuple(name for name in ("delay_ms", "inverted") if name in roles)
    is_our_export = complete and len(found.stated) == 2
    for (cells, _), members in groups.items():
        record, said = members[0], {role: text for role, _, text in cells}
        label = said.get("trace", "")
        try:
            fields = described(titled[label], list(cells), sheet.value)
        except ValueError as error:
            raise FileError(sheet.path, f"line {record.row.line}, {error}") from error
        if is_our_export:
            delay_ms = sheet.number(said.get("protocol_delay_ms") or "0", record.row, "protocol_delay_ms")
            if not abs(delay_ms) <= MAX_DELAY_MS:
                raise FileError(sheet.path, f"line {record.row.line}: the protocol's delay cannot be right")
            found.exported_protocol = delay_ms, said.get("protocol_inverted") == "1"
        samples, rows = record.samples, record.buffers
        kind = Buffers.POLARITIES if said.get("buffers") == Buffers.POLARITIES else Buffers.REPLICATES
        if swept:
            if len({(len(each.samples), each.axis) for each in members}) > 1:
                raise FileError(
                    sheet.path, f"the sweeps that start in line {record.row.line} differ in their times"
                )
            kind, rows = Buffers.SWEEPS, np.array([each.samples for each in members])
            samples, fields = mean_of(rows), replace(fields, sweep_count=float(len(members)))
        found.add(
            label or spelt_out(fields) or sheet.path.stem,
            *record.axis,
            scaled(samples, scale),
            fields,
            label=label,
            buffers=Buffers.NONE if rows is None else kind,
            buffers_uv=None if rows is None else scaled(rows, scale),
            simulation=said.get("simulation", "")[:1000],
            file=said["file"][:MAX_TEXT_LENGTH] if is_our_export and "file" in said else None,
            hump=said["hump"] if said.get("hump") in Wave.__members__ else "",
        )
