"""The [CUSTOM ABR] and [IHS ABR] tables of ABR Peak Analysis: a header, then a column per level."""

import numpy as np

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.instruments.epl import head_and_table
from abrviewer.io.readers.instruments.header import Header, number_in
from abrviewer.io.readers.naming import ear_named, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.units import amplitude_scale, scaled
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats, Span

_USUAL_SIZE_UV = Span(0.05, 500)  # peak to peak, of the largest trace
_WINDOW_TOLERANCE = 0.05


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    head, table = head_and_table(parsed, options, r'^"?\[DATA\]')
    header = Header(parsed.path, (line.strip('\t ,;"').partition("=")[::2] for line in head.splitlines()))
    levels, columns = _levels_and_columns(parsed, header, table)
    step_ms = 1000 / (options.sampling_hz or header.positive("Response.Fs (Hz)"))
    scale = _scale(parsed, columns, options)
    khz = header.number("Stimulus.Frequency (kHz)", "Frequency (kHz)")
    waveform = header.text("Stimulus.Waveform").lower()
    stimulus = waveform if waveform in ("click", "chirp", "noise") else "tone" if khz else "click"
    for level_db, samples in zip(levels, columns, strict=True):
        if not len(samples):
            parsed.leave_out(f"the column of {level_db:g} dB", "empty")
            continue
        fields = Fields(
            subject=parsed.path.stem,
            ear=ear_named(header.text("Stimulus.Destination", "Ear")),
            stimulus=stimulus,
            frequency_hz=round(khz * 1000, 6) if khz and stimulus != "click" else None,
            level_db=level_db,
            rate_hz=header.number("Stimulus.Rep rate (/sec)"),
            sweep_count=header.number("Response.Averages"),
        )
        day = day_in(header.text("Date"))
        parsed.add(spelt_out(fields), 0.0, step_ms, scaled(samples, scale), fields, day=day)
    parsed.use("the row under [DATA]", "the levels")
    parsed.inferred["level"] = "the file does not say what its dB refer to"
    parsed.inferred["time zero"] = "the first sample taken as 0 ms"
    if "[ihs abr]" in head.lower():
        parsed.inferred["time zero"] += (
            "; IHS records often begin half their length before the stimulus, and this table does not say. "
            "If so, give that time as the delay"
        )
    duration_ms, window_ms = step_ms * max(map(len, columns)), header.number("Response.Window (ms)")
    if window_ms and abs(duration_ms - window_ms) > _WINDOW_TOLERANCE * window_ms:
        parsed.inferred["window"] = (
            f"the samples last {duration_ms:.4g} ms and the header says {window_ms:g} ms; "
            "the file may be truncated, or its rate wrong"
        )


def _levels_and_columns(
    parsed: ParsedFile, header: Header, table: DelimitedTable
) -> tuple[list[float], list[Floats]]:
    written = [text.strip() for text in header.text("Levels").split(";") if text.strip()]
    levels = [level for text in written if (level := number_in(text)) is not None]
    if not levels or len(levels) < len(written):
        raise FileError(parsed.path, "the header has no list of numbers for “Levels”")
    first = [table.value(cell) for cell in table.cells(table.head[0]) if cell]
    if first != levels:
        raise FileError(
            parsed.path, f"line {table.head[0].line} does not repeat the header's levels, as this format does"
        )
    # A short column ends in empty cells.
    return levels, [
        column[: np.flatnonzero(~np.isnan(column)).max(initial=-1) + 1].copy()
        for column in table.columns(1, len(levels))
    ]


def _scale(parsed: ParsedFile, columns: list[Floats], options: ReadOptions) -> float:
    """The format is in µV, but people fill it in by hand."""
    known = [column[np.isfinite(column)] for column in columns]
    size = max((float(each.max()) - float(each.min()) for each in known if len(each)), default=1.0)
    usual = _USUAL_SIZE_UV.low <= size <= _USUAL_SIZE_UV.high
    if usual and not options.amplitude_unit:
        parsed.inferred["amplitude_unit"] = "amplitudes taken as µV, as is usual in this format"
    return amplitude_scale(parsed, columns, "uV" if usual else None, options)
