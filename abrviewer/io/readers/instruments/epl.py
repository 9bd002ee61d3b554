"""The Eaton-Peabody Laboratories' Cochlear Function Test Suite: the old text files, and version 3."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
from msgspec.structs import replace

from abrviewer.io.cells.delimited import DelimitedTable
from abrviewer.io.cells.text import read_text
from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.instruments.header import Header, number_in
from abrviewer.io.readers.naming import ear_named, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError
from abrviewer.model.trace import MASKER_LEVEL, Buffers, Fields
from abrviewer.model.waves import Floats

_JERK_REFERENCE = "re 1 g/ms"


def read_old(parsed: ParsedFile, options: ReadOptions) -> None:
    head, table = head_and_table(parsed, options, r"^:DATA")
    items = (item.lstrip(":").partition(":") for item in re.split(r"[\t\n]", head))
    # The micro sign of "SAMPLE (µsec)" survives few editors.
    header = Header(
        parsed.path, ((re.sub(r"(?i)^sample.*", "sample", name), value) for name, _, value in items)
    )
    levels = [text.strip() for text in header.text("LEVELS").split(";") if text.strip()] or [""]
    numbers = table.columns(0, len(levels))
    if numbers.shape[1] % 2 or np.isnan(numbers).any():
        raise FileError(
            parsed.path,
            "the average and the difference do not have a value for every level and sample; the file may "
            "be truncated",
        )
    means, differences = np.split(numbers, 2, axis=1)
    fields = _fields(
        parsed,
        header.text("SW EAR"),
        header.text("SW FREQ"),
        header.number("REP RATE (/sec)"),
        header.number("# AVERAGES"),
    )
    if header.text("dB ATT @ 1g/ms"):
        fields = replace(fields, stimulus="jerk", frequency_hz=None, level_reference=_JERK_REFERENCE)
        parsed.inferred["level"] = "a vestibular response (VsEP), whose levels are dB re 1 g/ms of jerk"
    parsed.use("the first half of the rows", "the averages")
    parsed.use("the second half", "the difference between the polarities")
    _add(
        parsed,
        fields,
        header.text("Vary signal level"),
        levels,
        0.0,
        header.positive("sample") / 1000,
        means,
        differences,
        day_in(head.strip().partition("\n")[0]),
    )


def read_new(parsed: ParsedFile, options: ReadOptions) -> None:
    head, table = head_and_table(parsed, options, r"^\[DATA\]")
    header = Header(parsed.path, (line.partition("=")[::2] for line in head.splitlines()))
    titles = [title.lower() for title in table.cells(table.head[0]) if title]
    numbers = table.columns(1, len(titles))
    if numbers.shape[1] <= 1 or np.isnan(numbers).any() or not heading(titles[0]).startswith("time"):
        raise FileError(parsed.path, "the samples are incomplete; the file may be truncated")
    columns = dict(zip(titles, numbers, strict=True))
    neural = [k for k, title in enumerate(titles) if title.startswith("neural_")]
    levels = [titles[k].removeprefix("neural_") for k in neural]
    differences = [columns.get(f"cm_{level}") if levels.count(level) == 1 else None for level in levels]
    paired = {f"cm_{level}" for level, each in zip(levels, differences, strict=True) if each is not None}
    for title in titles[1:]:
        if not title.startswith("neural_") and title not in paired:
            parsed.leave_out(f"the column “{title}”", "neither a level’s response nor its microphonic")
    if (threshold_db := header.number("Threshold")) is not None:
        parsed.leave_out(f"the threshold of {threshold_db:.3g} dB", "the instrument’s own estimate")
    step_ms = 1000 / header.positive("Response.Fs (Hz)", "Response.Sampling rate (Hz)")
    if not abs(numbers[0, -1] - numbers[0, 0] - step_ms * (numbers.shape[1] - 1)) < step_ms / 2:
        raise FileError(parsed.path, "the times do not follow the sampling rate of the header")
    ear, rate_hz = header.text("Stimulus.Destination", "Ear"), header.number("Stimulus.Rep rate (/sec)")
    fields = _fields(parsed, ear, header.text("Frequency (kHz)"), rate_hz, header.number("Response.Averages"))
    _add(
        parsed,
        fields,
        header.text("Vary signal level"),
        levels,
        float(numbers[0, 0]),
        step_ms,
        numbers[neural],
        differences,
        day_in(header.text("Date")),
    )


def head_and_table(parsed: ParsedFile, options: ReadOptions, divider: str) -> tuple[str, DelimitedTable]:
    head, *rest = re.split(
        rf"{divider}.*\n",
        read_text(parsed.path, options.encoding),
        maxsplit=1,
        flags=re.IGNORECASE | re.MULTILINE,
    )
    body = "".join(rest)
    if not body.strip():
        raise FileError(parsed.path, "the header is followed by no samples; the file may be truncated")
    # Empty lines stand in for the header, so that errors give the line numbers of the file.
    lines = ["\n"] * (head.count("\n") + 1) + body.splitlines(keepends=True)
    return head, DelimitedTable(parsed.path, lines.__iter__)


def _fields(
    parsed: ParsedFile, ear: str, frequency: str, rate_hz: float | None, sweeps: float | None
) -> Fields:
    khz, word = number_in(frequency), frequency.lower().removesuffix("s")
    if khz is not None:
        stimulus = "tone" if khz else "click"
    else:
        stimulus = word if word in ("click", "chirp", "noise", "") else "sound file"
    subject = re.sub(r"(?i)\.(tsv|txt)$", "", parsed.path.name)
    return Fields(
        subject=subject,
        ear=ear_named(ear),
        stimulus=stimulus,
        frequency_hz=round(khz * 1000, 6) if khz else None,
        level_reference="SPL",
        rate_hz=rate_hz,
        sweep_count=sweeps,
    )


def _add(
    parsed: ParsedFile,
    base: Fields,
    vary_signal: str,
    levels: list[str],
    start_ms: float,
    step_ms: float,
    means: Floats,
    differences: Sequence[Floats | None] | Floats,
    day: date | None,
) -> None:
    controls = [text.lower() == "-inf" for text in levels]
    if masked := (vary_signal.lower() == "false" if vary_signal else any(controls)):
        parsed.inferred["level"] = "the levels are the masker's, and the columns at -Inf are controls"
    for text, control, mean, difference in zip(levels, controls, means, differences, strict=True):
        if text and not control and number_in(text) is None:
            raise FileError(parsed.path, f"“{text[:40]}” is not a level")
        fields = replace(base, level_db=number_in(text))
        if masked and not control:
            fields = replace(fields, level_reference=MASKER_LEVEL, masker="masked")
        with np.errstate(over="ignore", invalid="ignore"):
            pair = (
                None
                if difference is None or not difference.any()
                else np.array([mean + difference, mean - difference])
            )
        name = f"{spelt_out(fields)} control" if control else spelt_out(fields)
        parsed.add(
            name,
            start_ms,
            step_ms,
            mean.copy(),
            fields,
            label=text,
            buffers=Buffers.NONE if pair is None else Buffers.POLARITIES,
            buffers_uv=pair,
            day=day,
        )
