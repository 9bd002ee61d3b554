"""Wide tables: a time column, then a column per trace."""

import re
from collections import defaultdict

import numpy as np
from msgspec.structs import replace

from abrviewer.io.readers.found import Found, ReadOptions
from abrviewer.io.readers.naming import file_fields, heading, title_fields
from abrviewer.io.readers.units import (
    amplitude_scale,
    amplitude_unit_in,
    plain,
    sampling_step_ms,
    scaled,
    time_axis,
    time_unit_in,
)
from abrviewer.io.sheet import Sheet
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Floats

_TIME_UNIT = r"(?:[mu]?s(?:ec)?s?|(?:milli|micro)?seconds?)"
_TIME = re.compile(
    rf"(?:t|times?|latency|zeit|temps|tiempo|tempo|tid|tijd)(?: in)?(?: ?{_TIME_UNIT})?(?: \d+)?|{_TIME_UNIT}"
)
_SWEEP = re.compile(r"[\s_-]*(?:sweep|epoch|trial)[\s_#-]*\d+", re.I)
_POLARITIES = (["c", "r", "avg"], ["c", "r", "average"], ["condensation", "rarefaction", "average"])
_BRACKETED_UNIT = re.compile(r"\s*[(\[]\s*[µμumn]?v\s*[)\]]$", re.I)


def is_time(title: str) -> bool:
    return len(title) < 40 and bool(_TIME.fullmatch(heading(title)))


def trimmed(samples: Floats) -> Floats:
    """Without the empty cells that pad a shorter trace."""
    if samples[-1] == samples[-1]:
        return samples
    known = np.flatnonzero(~np.isnan(samples))
    return samples[: known[-1] + 1] if len(known) else samples


def stated_unit(sheet: Sheet, skip: int) -> str | None:
    """An amplitude unit in the rows above the samples, such as "Amplitudes in nV"."""
    text = plain(" ".join(row.text[:300] for row in sheet.head[: max(skip - 1, 0)]))
    units = {amplitude_unit_in(word) for word in re.findall(r"(?<![a-z\d])(?:[umn]v|\w*volts)\b", text)} - {
        None
    }
    return units.pop() if len(units) == 1 else None


def mean_of(sweeps: Floats) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(sweeps.mean(axis=0))


def read_wide(
    sheet: Sheet, skip: int, titles: list[str], found: Found, options: ReadOptions, progress: Progress
) -> None:
    if len(sheet.head) <= skip:
        raise FileError(sheet.path, "the table has a header but no samples")
    if len(sheet.cells(sheet.head[skip])) == len(titles) + 1 and sheet.cells(sheet.head[skip])[-1]:
        raise FileError(sheet.path, f"line {sheet.head[skip].line} has one cell more than the header")
    columns = sheet.columns(skip, len(titles), progress)
    clocks = [k for k, title in enumerate(titles) if is_time(title)]
    if not clocks and (np.diff(columns[0]) > 0).all():
        clocks = [0]
    if not clocks and not options.sampling_hz and columns.shape[1] < 16:
        raise FileError(sheet.path, "there is no time column, and there are too few rows for a recording")
    counter = bool(clocks) and clocks[0] > 0 and (np.diff(columns[0]) == 1).all()
    kept = [
        k
        for k, title in enumerate(titles)
        if k not in clocks and not (k == 0 and counter) and (title or not np.isnan(columns[k]).all())
    ]
    if not kept:
        raise FileError(sheet.path, "the table has times but no column of samples")

    # A bare V in a name is as likely a wave or a visit as a unit.
    declared = {
        k: None if re.search(r"[\s_-]v$", plain(titles[k])) else amplitude_unit_in(titles[k]) for k in kept
    }
    units = set(declared.values()) - {None}
    shared = units.pop() if len(units) == 1 else stated_unit(sheet, skip)
    scales = {
        unit: amplitude_scale(
            found, (columns[k] for k in kept[:: len(kept) // 500 + 1]), unit or shared, options
        )
        for unit in dict.fromkeys(declared.values())
    }
    for k in kept:
        scaled(columns[k], scales[declared[k]])

    axes = {k: time_axis(found, trimmed(columns[k]), time_unit_in(titles[k]), options) for k in clocks}
    groups = defaultdict(list)
    for k in kept:
        name = _BRACKETED_UNIT.sub("", titles[k])
        clock = max((each for each in clocks if each < k), default=clocks[0]) if clocks else -1
        swept = options.sweeps or bool(_SWEEP.search(name))
        groups[clock, "" if options.sweeps else _SWEEP.sub("", name), -1 if swept else k].append(k)
    if not clocks:
        axes[-1] = 0.0, sampling_step_ms(found, options, "there is no time column")
    base, stem = file_fields(sheet.path.stem), sheet.path.stem
    if [heading(name) for _, name, _ in groups] in _POLARITIES:
        pair, clock = columns[kept[:2]], next(iter(groups))[0]
        found.add(
            stem, *axes[clock], columns[kept[2]], base, label="", buffers=Buffers.POLARITIES, buffers_uv=pair
        )
        return
    titled = title_fields(stem, (label for _, label, _ in groups))
    for count, ((clock, label, single), members) in enumerate(groups.items(), 1):
        name = label or (stem if len(groups) == 1 else f"{stem} {count}")
        fields = titled[label]
        if single < 0:
            sweeps = columns[members]
            fields = replace(fields, sweep_count=float(len(members)))
            found.add(
                name,
                *axes[clock],
                mean_of(sweeps),
                fields,
                label=label,
                buffers=Buffers.SWEEPS,
                buffers_uv=sweeps,
            )
            continue
        samples = trimmed(columns[single])
        if clocks and len(samples) > len(trimmed(columns[clock])) and samples[-1] == samples[-1]:
            raise FileError(sheet.path, f"column {name} goes on after the times have ended")
        found.add(name, *axes[clock], samples, fields, label=label)
        if not count % 2000:
            progress(count, len(groups))
    found.inferred["fields"] = (
        "subject, ear, stimulus and level taken from the names of the columns and the file"
    )
