"""Tucker-Davis Technologies BioSigRZ: its binary .arf files, and its CSV export."""

import math
import re
import struct
from collections.abc import Iterable

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.files import explained
from abrviewer.io.readers.days import Sittings
from abrviewer.io.readers.instruments.cursors import CURSOR_COUNT, cursors_on, mark_cursors
from abrviewer.io.readers.instruments.header import Header
from abrviewer.io.readers.naming import spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.titles import heading
from abrviewer.io.readers.units import AMPLITUDE_UNITS, amplitude_unit_in, scaled
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Fields

_MOST_GROUPS, _MOST_RECORDS = 200, 2000
_FILE = struct.Struct(f"<3h{_MOST_GROUPS}i{_MOST_RECORDS}i")
_GROUP = struct.Struct("<4xh16s298x150s50s106x")
_RECORD = struct.Struct("<4xq4xBxH3f10xh18x10f" + "f32x" * CURSOR_COUNT)
_VARIABLE_COUNT = 10
# The attenuation follows from the level and the calibration.
_ACCOUNTED_VARIABLES = re.compile(r"(freq|frequency|level|atten [ab])( k?hz| db)?|")
_NAME_BYTES, _UNIT_BYTES = 15, 5  # of each variable
_FILE_START = struct.Struct("<3hi")  # as far as the offset of the first group


class Variables:
    """The stimulus variables of a file's records, of which only frequency and level become fields."""

    def __init__(self) -> None:
        self._values: dict[str, set[object]] = {}

    def see(self, variables: Iterable[tuple[str, object]]) -> None:
        for name, value in variables:
            if not _ACCOUNTED_VARIABLES.fullmatch(heading(name)):
                self._values.setdefault(name.strip(), set()).add(value)

    def account(self, parsed: ParsedFile) -> None:
        if constant := [name for name, values in self._values.items() if len(values) == 1]:
            parsed.leave_out(f"the variables {', '.join(constant)}", "the same in every record")
        if varying := [name for name, values in self._values.items() if len(values) > 1]:
            parsed.leave_out(
                f"the variables {', '.join(varying)}",
                "they vary, so traces that look like repeats may differ",
            )


def looks_like_arf(head: bytes) -> bool:
    """There is no magic number, but the first group follows the fixed header."""
    if len(head) < _FILE_START.size:
        return False
    _, groups, records, first = _FILE_START.unpack_from(head)
    return bool(
        0 < groups <= _MOST_GROUPS and 0 <= records <= _MOST_RECORDS and _FILE.size <= first < 2 * _FILE.size
    )


def read_arf(parsed: ParsedFile, _options: ReadOptions) -> None:
    with explained(parsed.path, "read"):
        content = parsed.path.read_bytes()

    def unpack(layout: struct.Struct, offset: int, extra: int = 0) -> tuple:
        if not 0 <= offset <= len(content) - layout.size - extra:
            raise FileError(
                parsed.path, "a record lies beyond the end of the file, which is truncated or damaged"
            )
        return layout.unpack_from(content, offset)

    _, group_count, record_count, *offsets = unpack(_FILE, 0)
    groups, sittings = sorted(offsets[:group_count]), Sittings()
    placed, seen = [], Variables()
    for offset in offsets[_MOST_GROUPS:][:record_count]:
        _, subject, names, units = unpack(
            _GROUP, max((group for group in groups if group < offset), default=-1)
        )
        unix_s, channel, count, onset_ms, _, period_us, sweeps, *numbers = unpack(_RECORD, offset)
        values, cursors_ms = numbers[:_VARIABLE_COUNT], numbers[_VARIABLE_COUNT:]
        unpack(_RECORD, offset, 4 * count)
        titles = [_text(names[_NAME_BYTES * k :][:_NAME_BYTES]).lower() for k in range(_VARIABLE_COUNT)]
        variables = {
            title: round(value, 4)
            for title, value in zip(titles, values, strict=True)
            if math.isfinite(value)
        }
        if (
            "freq" in variables
            and _text(units[_UNIT_BYTES * titles.index("freq") :][:_UNIT_BYTES]).lower() == "khz"
        ):
            variables["freq"] *= 1000
        fields = fields_of(
            _text(subject) or parsed.path.stem,
            variables.get("freq"),
            variables.get("level"),
            str(channel),
            float(sweeps),
        )
        with np.errstate(invalid="ignore"):
            samples_uv = (
                np.frombuffer(content, "<f4", count, offset + _RECORD.size).astype(float)
                * AMPLITUDE_UNITS["V"]
            )
        trace = parsed.add(
            spelt_out(fields),
            float(f"{onset_ms:.7g}"),
            float(f"{period_us:.7g}") / 1000,
            samples_uv,
            fields,
            day=sittings.day(fields.subject, unix_s),
        )
        placed.append((trace, cursors_on(trace, cursors_ms)))
        seen.see(variables.items())
    mark_cursors(parsed, placed)
    seen.account(parsed)


def read_csv(parsed: ParsedFile, options: ReadOptions) -> None:
    table = DelimitedTable.of_text(parsed.path, options.encoding)
    at = next((k for k, row in enumerate(table.head) if "samp. per." in row.text.lower()), 0)
    titles = table.cells(table.head[at])
    data = next((k for k, title in enumerate(titles) if title.lower().startswith("data(")), None)
    unit = None if data is None else amplitude_unit_in(re.sub(r"\.*$", "", titles[data]))
    if data is None or unit is None:
        raise FileError(
            parsed.path, "there is no column such as “Data(uv)...” to give the unit of the samples"
        )
    sittings, placed, seen, overlong = Sittings(), [], Variables(), 0
    # The variables stand between the first two columns that have no title.
    gaps = [k for k, title in enumerate(titles[:data]) if not title]
    variable_columns = range(gaps[0] + 1, gaps[1]) if len(gaps) > 1 else range(0)
    for row in table.rows(at + 1):
        cells = table.cells(row)
        header = Header(parsed.path, zip(titles[:data], cells, strict=False))
        count = int(header.positive("No. Samps."))
        samples = table.numbers(cells[data + 1 :][:count], row, data + 1)
        if len(samples) < count or np.isnan(samples[-1:]).any():
            raise FileError(
                parsed.path, f"line {row.line} has fewer than its {count} samples; the file may be truncated"
            )
        khz = header.number("Freq(kHz)")
        described = (
            khz * 1000 if khz else header.number("Freq(Hz)"),
            header.number("Level(dB)"),
            header.text("Chan"),
        )
        fields = fields_of(header.text("Sub. ID") or parsed.path.stem, *described, header.number("No. Avgs"))
        step_ms = header.positive("Samp. Per.") / 1000
        trace = parsed.add(
            spelt_out(fields),
            header.number("O.S. Time") or 0.0,
            step_ms,
            scaled(samples, AMPLITUDE_UNITS[unit]),
            fields,
            day=sittings.day(fields.subject, header.number("Time")),
        )
        cursors_ms = [header.number(f"T{number}(ms)") for number in range(1, CURSOR_COUNT + 1)]
        placed.append((trace, cursors_on(trace, cursors_ms)))
        seen.see((titles[k], cells[k]) for k in variable_columns)
        overlong += any(table.value(cell) for cell in cells[data + 1 + count :] if cell)
    mark_cursors(parsed, placed)
    seen.account(parsed)
    if overlong:
        parsed.leave_out(f"the last values of {overlong} rows", "beyond the count in “No. Samps.”")


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("cp1252", "replace").strip()


def fields_of(
    subject: str, frequency_hz: float | None, level_db: float | None, channel: str, sweeps: float | None
) -> Fields:
    stimulus = "tone" if frequency_hz else "click"
    return Fields(
        subject=subject,
        stimulus=stimulus,
        frequency_hz=frequency_hz or None,
        level_db=level_db,
        level_reference="SPL",
        channel=channel,
        sweep_count=sweeps,
    )
