"""PhysioNet's WFDB records: a text header, and files of counts beside it.

The wfdb package would bring pandas, matplotlib and a web client along, for the few lines that averages need.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from abrviewer.io.cells.text import read_text
from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_SAMPLES, check_size
from abrviewer.io.readers.instruments.header import Header, number_in
from abrviewer.io.readers.instruments.signals import check_scale, is_response, refuse_continuous
from abrviewer.io.readers.naming import ear_named, facts_in, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.units import AMPLITUDE_UNITS, amplitude_unit_in
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats

# The record's line, and then a signal's file and storage format.
SIGN = r"\A(?:\s*#.*\n)*\s*[\w-]+ +\d+(?: .*)?\n(?:\s*#.*\n)*\s*\S+\.[a-z]\w* +\d+\b"
_RECORD = re.compile(r"\S+ (?P<signals>\d{1,4}) (?P<rate>[^\s/]+)\S*(?: (?P<samples>\d{1,15}))?(?: .*)?")
_GAIN = re.compile(r"(?P<gain>[^(/]+)(?:\((?P<baseline>-?\d{1,12})\))?(?:/(?P<unit>.+))?")
_STORAGE = {"16": "<i2", "32": "<i4", "61": ">i2", "80": "u1", "160": "<u2"}


class _Signal(NamedTuple):
    file: str
    storage: str
    gain: float | None  # counts per unit
    baseline: float
    unit: str
    name: str


def header_beside(path: Path) -> Path | None:
    """The header that describes a file of counts."""
    header = path.with_suffix(".hea")
    return header if path.suffix.lower() == ".dat" and header.is_file() else None


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    lines = [" ".join(line.split()) for line in read_text(parsed.path, options.encoding).splitlines()]
    first, *described = [line for line in lines if line and not line.startswith("#")] or [""]
    record = _RECORD.fullmatch(first)
    rate_hz = number_in(record["rate"]) if record else None
    if not record or not rate_hz or rate_hz < 0:
        raise FileError(parsed.path, "the first line does not give the number of signals and their rate")
    if len(described) != int(record["signals"]):
        raise FileError(
            parsed.path,
            f"the header announces {record['signals']} signals and describes {len(described)}; "
            "it may be truncated",
        )
    stated = int(record["samples"] or 0)
    refuse_continuous(parsed.path, stated / rate_hz)
    signals = [_signal(parsed, line) for line in described]
    fields = _fields(parsed, " ".join(line for line in lines if line.startswith("#")))
    responses = []
    for file in dict.fromkeys(signal.file for signal in signals):
        together = [signal for signal in signals if signal.file == file]
        for signal, counts in zip(together, _counts(parsed, together, stated, rate_hz), strict=True):
            if not is_response(parsed, signal.name, rate_hz):
                continue
            if unit := amplitude_unit_in(signal.unit):
                responses.append((signal.name, _microvolts(parsed, signal, counts, unit)))
            else:
                parsed.leave_out(f"the signal “{signal.name}”", f"in {signal.unit}, so no voltage")
    for number, (name, samples_uv) in enumerate(responses, 1):
        own = replace(fields, channel=name or str(number)) if len(responses) > 1 else fields
        parsed.use(f"the signal “{name}”", "a trace")
        parsed.add(spelt_out(own), 0.0, 1000 / rate_hz, samples_uv, own)
    parsed.inferred["time zero"] = "the first sample taken as 0 ms"


def _signal(parsed: ParsedFile, line: str) -> _Signal:
    file, storage, gain, _bits, zero, _first, _checksum, _block, name = [*line.split(" ", 8), *[""] * 8][:9]
    if storage not in _STORAGE:
        raise FileError(
            parsed.path,
            f"the WFDB storage format “{storage[:20]}” is not one that abrviewer reads "
            f"({', '.join(_STORAGE)})",
        )
    if re.search(r"[/\\:\0]", file):
        raise FileError(parsed.path, f"the samples “{file[:60]}” must be in the header's own folder")
    parts = match.groupdict("") if (match := _GAIN.fullmatch(gain)) else {}
    baseline = number_in(parts.get("baseline") or zero) or 0.0
    return _Signal(file, storage, number_in(parts.get("gain", "")), baseline, parts.get("unit") or "mV", name)


def _counts(parsed: ParsedFile, signals: list[_Signal], stated: int, rate_hz: float) -> Floats:
    """Signals × samples of one file, in which the signals take turns."""
    path, kind = parsed.path.parent / signals[0].file, np.dtype(_STORAGE[signals[0].storage])
    if len({signal.storage for signal in signals}) > 1:
        raise FileError(parsed.path, f"the signals in {path.name} differ in their storage format")
    with explained(parsed.path, "read"):
        if not path.is_file():
            raise FileError(parsed.path, f"its samples, {path.name[:60]}, are not in the same folder")
        held = path.stat().st_size // (kind.itemsize * len(signals))
        count = stated or held
        if not 0 < count <= held:
            raise FileError(parsed.path, f"{path.name} is truncated: it has {held} of {stated} samples")
        refuse_continuous(parsed.path, count / rate_hz)
        if count > MAX_SAMPLES:
            raise FileError(parsed.path, f"a signal has more than {MAX_SAMPLES:,} samples")
        check_size(path)
        stored = np.fromfile(path, kind, count * len(signals)).reshape(count, -1).T
    if held > count:
        parsed.leave_out(f"the last {held - count} samples of {path.name}", "the header does not count them")
    limits = np.iinfo(kind)
    middle = (limits.max + 1) // 2 if kind.kind == "u" else 0
    return np.where(stored == limits.min, np.nan, stored.astype(float) - middle)  # the lowest marks a gap


def _microvolts(parsed: ParsedFile, signal: _Signal, counts: Floats, unit: str) -> Floats:
    if not signal.gain:
        raise FileError(parsed.path, f"the header has no gain for “{signal.name}”, so the scale is unknown")
    with np.errstate(over="ignore"):
        samples_uv = (counts - signal.baseline) / signal.gain * AMPLITUDE_UNITS[unit]
    check_scale(parsed, signal.name, samples_uv)
    return samples_uv


def _fields(parsed: ParsedFile, comments: str) -> Fields:
    """From comments such as “<SPL>: 80 <Ear>: r”, or else from the record's name."""
    header = Header(parsed.path, re.findall(r"<([^<>]+)>:?([^<#]*)", comments))
    fields = replace(Fields(parsed.path.stem), **facts_in(parsed.path.stem))
    if listener := re.match(r"(\w+?)_evoked_", parsed.path.stem):  # as PhysioNet's earndb names its records
        fields = Fields(listener[1])
    if (level_db := header.number("SPL")) is not None:
        fields = replace(fields, level_db=level_db, level_reference="SPL")
    if khz := header.number("Stim Freq (kHz)"):
        fields = replace(fields, stimulus="tone", frequency_hz=round(khz * 1000, 6))
    ear = ear_named(header.text("Ear")) or fields.ear
    return replace(fields, ear=ear, sweep_count=header.number("Total Trials Used"))
