"""Intelligent Hearing Systems SmartEP, exported as ASCII. Every header value is read per trace."""

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.instruments.header import Header
from abrviewer.io.readers.naming import ear_named, heading, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Buffers, Fields

_COLUMNS = ("average", "average uv", "buffer1", "buffer1 uv", "buffer2", "buffer2 uv")


def read(found: ParsedFile, options: ReadOptions) -> None:
    sheet = DelimitedTable.of_text(found.path, options.encoding)
    rows = [sheet.cells(row) for row in sheet.head[:60]]
    at = next((k for k, cells in enumerate(rows) if heading(cells[0]) == "data pnt"), None)
    if at is None:
        raise FileError(found.path, "the row “Data Pnt:” is missing; the file may be truncated")
    titles = [heading(title) for title in rows[at][1:] if title]
    count = len(titles) // len(_COLUMNS)
    if tuple(titles) != _COLUMNS * count:
        raise FileError(found.path, "the columns are not the average and two buffers of each trace")
    table = sheet.columns(at + 1, 1 + len(titles))
    if not np.array_equal(table[0], np.arange(table.shape[1]) + 1):
        raise FileError(found.path, "the data points are not numbered 1, 2, 3 and so on")
    padded, lone_buffers = 0, 0
    for first in range(1, 1 + len(titles), len(_COLUMNS)):
        header = Header(found.path, ((cells[0], cells[first]) for cells in rows[:at] if len(cells) > first))
        step_ms, zero = header.positive("Smp. Period") / 1000, header.required("Zero Position")
        if not 0 <= zero < table.shape[1]:
            raise FileError(
                found.path,
                f"the samples end before the stimulus at point {zero:g}; the file may be truncated",
            )
        frequency_hz, masking = header.number("Stim. Freq.") or None, header.number("Masking")
        fields = Fields(
            subject=header.text("Identifier") or found.path.stem,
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
        own = table[first + 1 : first + 6 : 2]
        start = min(int(own.any(axis=0).argmax()), int(zero))
        both = own[1].any() and own[2].any()
        padded += start > 0
        lone_buffers += bool(own[1:].any() and not both)
        found.add(
            spelt_out(fields),
            (start - zero) * step_ms,
            step_ms,
            own[0, start:].copy(),
            fields,
            buffers=Buffers.REPLICATES if both else Buffers.NONE,
            buffers_uv=own[1:, start:].copy() if both else None,
        )
    found.use("the µV columns", "averages and their buffers")
    found.leave_out("the columns of counts", "the µV columns repeat them")
    if padded:
        found.leave_out(f"the leading zeros of {padded} traces", "padding")
    if lone_buffers:
        found.leave_out(f"a buffer of {lone_buffers} traces", "the other buffer is empty")
    found.inferred["level"] = "the file does not say what its dB refer to"
