"""Amplitudes in a table of marks are not imported, but they show whether the marks are on the right trace."""

import math
from collections.abc import Sequence

from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.io.readers.named_rows import NamedRow
from abrviewer.model.project import Project
from abrviewer.model.review import Mark

_COLUMNS = ("peak_uv", "trough_uv", "peak_to_trough_uv")
_TOLERANCE_SHARE, _TOLERANCE_UV = 0.05, 0.01  # tables are often rounded to 0.01 µV


def amplitude_mismatches(project: Project, rows: Sequence[tuple[NamedRow, int, Mark]]) -> list[str]:
    """A line for each row that the waveform does not bear out. Rows come with their trace and mark."""
    rows = [(row, position, mark) for row, position, mark in rows if any(map(row.text, _COLUMNS))]
    positions = list({position for _, position, _ in rows})
    prepared = prepare([project.traces[position] for position in positions], project.settings.protocol)
    waveforms = dict(zip(positions, prepared, strict=True))
    return [line for row, at, mark in rows if (line := _mismatch(row, waveforms[at], mark))]


def _mismatch(row: NamedRow, waveform: Waveform, mark: Mark) -> str:
    peak_uv, trough_uv = waveform.at(mark.peak_ms), waveform.at(mark.trough_ms)
    stated_baseline_uv = row.number("baseline_uv")
    # Other programs measure from zero.
    baselines_uv = [waveform.baseline_uv, 0.0] if stated_baseline_uv is None else [stated_baseline_uv]
    readings = {
        column: [value - baseline for baseline in baselines_uv]
        for column, value in (("peak_uv", peak_uv), ("trough_uv", trough_uv))
        if value is not None
    }
    if peak_uv is not None and trough_uv is not None:
        readings["peak_to_trough_uv"] = [peak_uv - trough_uv]
    for column, values in readings.items():
        stated = row.table.value(row.text(column))
        if stated is None or math.isnan(stated):
            continue
        if not any(math.isclose(stated, v, rel_tol=_TOLERANCE_SHARE, abs_tol=_TOLERANCE_UV) for v in values):
            return (
                f"{waveform.trace.name}, wave {row.text('wave')} (line {row.line}): "
                f"{column} is {stated:.3g} in the table and {values[0]:.3g} in the trace"
            )
    return ""
