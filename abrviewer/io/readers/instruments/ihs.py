"""Intelligent Hearing Systems SmartEP, exported as ASCII. Every header value is read per trace."""

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.instruments.header import Header
from abrviewer.io.readers.naming import ear_named, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Buffers, Fields

_COLUMNS = ("average", "average uv", "buffer1", "buffer1 uv", "buffer2", "buffer2 uv")
_MOST_HEADER_ROWS = 60


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    table = DelimitedTable.of_text(parsed.path, options.encoding)
    rows = [table.cells(row) for row in table.head[:_MOST_HEADER_ROWS]]
    at = next((k for k, cells in enumerate(rows) if heading(cells[0]) == "data pnt"), None)
    if at is None:
        raise FileError(parsed.path, "the row “Data Pnt:” is missing; the file may be truncated")
    titles = [heading(title) for title in rows[at][1:] if title]
    count = len(titles) // len(_COLUMNS)
    if tuple(titles) != _COLUMNS * count:
        raise FileError(parsed.path, "the columns are not the average and two buffers of each trace")
    numbers = table.columns(at + 1, 1 + len(titles))
    if not np.array_equal(numbers[0], np.arange(numbers.shape[1]) + 1):
        raise FileError(parsed.path, "the data points are not numbered 1, 2, 3 and so on")
    padded, lone_buffers = 0, 0
    for first in range(1, 1 + len(titles), len(_COLUMNS)):
        header = Header(parsed.path, ((cells[0], cells[first]) for cells in rows[:at] if len(cells) > first))
        step_ms, zero = header.positive("Smp. Period") / 1000, header.required("Zero Position")
        if not 0 <= zero < numbers.shape[1]:
            raise FileError(
                parsed.path,
                f"the samples end before the stimulus at point {zero:g}; the file may be truncated",
            )
        frequency_hz, masking = header.number("Stim. Freq.") or None, header.number("Masking")
        fields = Fields(
            subject=header.text("Identifier") or parsed.path.stem,
            ear=ear_named(header.text("Ear")),
            stimulus="tone" if frequency_hz else "click",
            frequency_hz=frequency_hz,
            level_db=header.number("Intensity"),
            rate_hz=header.number("Stim. Rate"),
            masker=f"{masking:g} dB" if masking else "",
            channel=header.text("Channel"),
            sweep_count=header.number("Sweeps"),
        )
        # Leading zeros are padding. The counts' scale depends on the hardware, so only µV columns are used.
        own = numbers[first + 1 : first + len(_COLUMNS) : 2]
        average, buffers = own[0], own[1:]
        start = min(int(own.any(axis=0).argmax()), int(zero))
        both = all(buffer.any() for buffer in buffers)
        padded += start > 0
        lone_buffers += bool(buffers.any() and not both)
        parsed.add(
            spelt_out(fields),
            (start - zero) * step_ms,
            step_ms,
            average[start:].copy(),
            fields,
            buffers=Buffers.REPLICATES if both else Buffers.NONE,
            buffers_uv=buffers[:, start:].copy() if both else None,
        )
    parsed.use("the µV columns", "averages and their buffers")
    parsed.leave_out("the columns of counts", "the µV columns repeat them")
    if padded:
        parsed.leave_out(f"the leading zeros of {padded} traces", "padding")
    if lone_buffers:
        parsed.leave_out(f"a buffer of {lone_buffers} traces", "the other buffer is empty")
    parsed.inferred["level"] = "the file does not say what its dB refer to"
