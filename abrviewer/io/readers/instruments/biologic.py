"""Bio-logic, exported by AEP2ASCII. Names, birth dates and comments are never read."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable, Row
from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.instruments.header import Header, number_in
from abrviewer.io.readers.naming import ear_named, facts_in, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Buffers, Fields
from abrviewer.model.waves import Floats, Status, Wave

_COLUMN = re.compile(r"chan (\d+) bank (\d+)")
_POLARITY_BANKS, _MEAN_BANK, _DIFFERENCE_BANK = ("1", "2"), "10", "11"
_INSERT_DELAY_MS = 0.8


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    table = DelimitedTable.of_text(parsed.path, options.encoding)
    records: list[list[Row]] = []
    for row in table.rows():
        if heading(row.text[:12]).startswith("patient id"):
            records.append([])
        if records:
            records[-1].append(row)
    for rows in records:
        _read_record(parsed, table, rows)
    parsed.inferred["time zero"] = (
        "from Pre/Post Time, less 0.8 ms for insert earphones; the maker has not confirmed this"
    )


def _read_record(parsed: ParsedFile, table: DelimitedTable, rows: list[Row]) -> None:
    cells = [table.cells(row) for row in rows]
    firsts = [heading(each[0]) for each in cells]
    at = next(
        (
            k
            for k, each in enumerate(cells)
            if all(_COLUMN.fullmatch(heading(c)) for c in each if c) and _starts_samples(cells, k)
        ),
        0,
    )
    if not at:
        raise FileError(
            parsed.path, f"the record in line {rows[0].line} has no samples; the file may be truncated"
        )
    named = [k for k in range(at - 1) if firsts[k] in ("patient id", "test type", "ear")]
    header = Header(parsed.path, (pair for k in named for pair in zip(cells[k], cells[k + 1], strict=False)))
    titles = [heading(title) for title in cells[at] if title]
    points = header.positive("Points")
    if len(rows) - at - 1 != points or any(len(each) < len(titles) for each in cells[at + 1 :]):
        raise FileError(
            parsed.path,
            f"the record in line {rows[0].line} does not have its {points:g} rows of samples; the file may "
            "be truncated",
        )
    numbers = np.array(
        [
            table.numbers(each[: len(titles)], row)
            for each, row in zip(cells[at + 1 :], rows[at + 1 :], strict=True)
        ]
    )
    columns: dict[str, Floats] = dict(zip(titles, numbers.T.copy(), strict=True))
    step_ms = header.positive("Epoch (ms)") / points
    start_ms = step_ms + header.required("Pre/Post Time(ms)")
    if "insert" in header.text("Transducer").lower():
        start_ms -= _INSERT_DELAY_MS
    sweeps = _sweep_counts(cells[:at])
    for title, samples in columns.items():
        _, channel, _, bank = title.split()
        pair = [columns.get(f"chan {channel} bank {each}") for each in _POLARITY_BANKS]
        averaged = f"chan {channel} bank {_MEAN_BANK}" in columns and not any(each is None for each in pair)
        if averaged and bank in (*_POLARITY_BANKS, _DIFFERENCE_BANK):
            part = f"“{title}” of the record in line {rows[0].line}"
            if bank == _DIFFERENCE_BANK:
                parsed.leave_out(part, "it follows from banks 1 and 2")
            else:
                parsed.use(part, "a buffer")
            for name, _ in _latencies(title, cells[:at], firsts):
                parsed.leave_out(f"the mark “{name}” on {part}", "only the mean is a trace")
            continue
        fields = _fields(header, parsed.path.stem, channel, sweeps.get(title))
        paired = averaged and bank == _MEAN_BANK
        kind = Buffers.POLARITIES if fields.polarity == "alternating" else Buffers.REPLICATES
        trace = parsed.add(
            spelt_out(fields),
            start_ms,
            step_ms,
            samples,
            fields,
            buffers=kind if paired else Buffers.NONE,
            buffers_uv=np.array(pair) if paired else None,
            day=day_in(header.text("Test Date")),
        )
        for name, peak_ms in _latencies(title, cells[:at], firsts):
            if name.upper() in Wave.__members__:
                parsed.mark("Bio-logic examiner", trace, Wave[name.upper()], Status.PRESENT, peak_ms)
            else:
                parsed.leave_out(f"the mark “{name[:20]}” of {trace.name}", "it names no wave of ours")


def _sweep_counts(rows: list[list[str]]) -> dict[str, float | None]:
    """By the title of a column of samples."""
    counts = {}
    for cells in rows:
        match cells:
            case [channel, bank, count, *_]:
                counts[f"chan {channel} bank {bank}"] = number_in(count)
    return counts


def _starts_samples(cells: list[list[str]], at: int) -> bool:
    return at + 1 < len(cells) and number_in(cells[at + 1][0]) is not None


def _fields(header: Header, stem: str, channel: str, sweeps: float | None) -> Fields:
    # A custom stimulus is given as a path, which can hold a person's name.
    stimulus, masking = header.text("Stimulus"), header.text("Masking(Contra)")
    facts: dict[str, Any] = (
        {"stimulus": "custom"} if stimulus.lower().startswith("custom") else facts_in(stimulus)
    )
    return Fields(
        subject=header.text("Patient ID") or stem,
        ear=ear_named(header.text("Ear")),
        stimulus=facts.get("stimulus", ""),
        frequency_hz=facts.get("frequency_hz"),
        level_db=header.number("Intensity"),
        rate_hz=header.number("Rate"),
        masker="" if masking.lower() == "none" else masking,
        channel=channel,
        polarity=header.text("Polarity").lower(),
        sweep_count=sweeps,
    )


def _latencies(title: str, cells: list[list[str]], firsts: list[str]) -> Iterator[tuple[str, float]]:
    """The name and time of each mark on one column of samples."""
    names: list[str] = []
    for first, row in zip(firsts, cells, strict=False):
        if first in ("latency ms", "amplitude uv"):
            names = row if first == "latency ms" else []
        elif first == title:
            for name, text in zip(names, row, strict=False):
                if (peak_ms := number_in(text)) is not None:
                    yield name, peak_ms
