"""What the readers of all orientations share while they read a table by its layout."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.plausibility import implausibility
from abrviewer.io.readers.tables.layout import NotUnderstood, TableLayout
from abrviewer.io.readers.titles import is_time
from abrviewer.io.readers.units import (
    TIME_UNITS,
    amplitude_unit_in,
    plain,
    sampling_step_ms,
    time_axis,
    time_unit_in,
)
from abrviewer.model.errors import Question
from abrviewer.model.progress import Progress
from abrviewer.model.waves import Floats

_VALUE = r"[\s_(\[]*(?P<before>[a-z]{1,4})?[)\]\s\"=:,;|]*(?P<number>\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_UNIT_AFTER = r"[\s\",;]*(?P<after>k?hz|[mu]?s(?:ec)?\b)?"
_RATE = re.compile(rf"(?:sampl(?:e|ing)[\s_.]*(?:rate|freq(?:uency)?)|\bfs|\bsrate){_VALUE}{_UNIT_AFTER}")
_PERIOD = re.compile(rf"sampl(?:e|ing)[\s_.]*(?:interval|period){_VALUE}{_UNIT_AFTER}")
_LOWEST_RATE_HZ = 1000  # a smaller number with no unit may be in kHz


@dataclass(frozen=True)
class TableReading:
    table: DelimitedTable
    layout: TableLayout
    parsed: ParsedFile
    options: ReadOptions  # with what the layout says of units and rate filled in
    progress: Progress

    def header(self, *roles: str) -> list[str]:
        """The cells of the first row that has one of these roles."""
        rows = self.layout.rows_with(*roles)
        return self.table.words(self.table.head[rows[0]]) if rows else []

    def axis(self, times: Floats | None, unit: str | None = None) -> tuple[float, float]:
        """The start and step in ms. Without times, the step comes from the sampling rate."""
        try:
            start_ms, step_ms = self._axis(times, unit, self.options)
        except Question as question:
            stated_hz = self._stated_rate_hz() if question.option == "sampling_hz" else None
            if not stated_hz:
                raise
            self.parsed.inferred["sampling rate"] = f"{stated_hz:g} Hz, as stated above the table"
            start_ms, step_ms = self._axis(times, unit, replace(self.options, sampling_hz=stated_hz))
        if self.layout.first_time_ms is None:
            return start_ms, step_ms
        self.parsed.inferred.pop("time zero", None)
        return self.layout.first_time_ms, step_ms

    def stated_unit(self) -> str | None:
        """An amplitude unit in the rows above the table, such as "Amplitudes in nV"."""
        words = re.findall(r"(?<![a-z\d])(?:[umn]v|\w*volts)\b", " ".join(self._lines_above()))
        units = {amplitude_unit_in(word) for word in words} - {None}
        return units.pop() if len(units) == 1 else None

    def check_plausible(self, traces: Floats | Sequence[Floats]) -> None:
        """The user's own layout is trusted, with a warning. One that was inferred is not."""
        if not (doubt := implausibility(traces)):
            return
        if self.options.layout is None:
            raise self.not_understood(doubt)
        self.parsed.inferred["plausibility"] = f"check the layout: {doubt}"

    def not_understood(self, cause: str) -> NotUnderstood:
        problem = "does not fit the table" if self.options.layout else "of the table is not understood"
        return NotUnderstood(self.table.path, f"the layout {problem}: {cause}", self.layout)

    def time_title(self, column: int) -> str:
        """The title of a column of times, which may stand in any row above the samples."""
        above = (self.table.words(row) for row in reversed(self.table.head[: self.layout.first_row]))
        cells = [cells[column].lstrip("#% ") for cells in above if column < len(cells)]
        titles = [cell for cell in cells if is_time(cell)]
        return next((title for title in titles if time_unit_in(title)), titles[0] if titles else "")

    def _axis(self, times: Floats | None, unit: str | None, options: ReadOptions) -> tuple[float, float]:
        if times is None:
            return 0.0, sampling_step_ms(self.parsed, options, "the table has no times")
        return time_axis(self.parsed, times, unit, options)

    def _lines_above(self) -> list[str]:
        above = enumerate(self.table.head[: self.layout.first_row])
        return [
            plain(row.text[:300])
            for at, row in above
            if self.layout.row_roles.get(at, "ignored") == "ignored"
        ]

    def _stated_rate_hz(self) -> float | None:
        rates_hz = set()
        for line in self._lines_above():
            if not (match := _RATE.search(line) or _PERIOD.search(line)):
                continue
            unit, number = match["before"] or match["after"] or "", self.table.value(match["number"])
            if number is None and self.table.delimiter != ",":
                continue
            if not number or (self.table.delimiter == "," and "," in match["number"]):
                continue  # the comma may group digits or end the cell
            if match.re is _PERIOD and (time_unit := time_unit_in(unit)):
                rates_hz.add(1000 / (number * TIME_UNITS[time_unit]))
            elif match.re is _RATE and unit == "khz":
                rates_hz.add(1000 * number)
            elif match.re is _RATE and unit in ("", "hz") and number >= _LOWEST_RATE_HZ:
                rates_hz.add(number)
        return rates_hz.pop() if len(rates_hz) == 1 else None
