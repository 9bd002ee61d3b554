"""Tucker-Davis Technologies BioSig, exported as text: groups of records, each a header and then volts."""

import re
from dataclasses import dataclass, field

import numpy as np

from abrviewer.io.cells.text import read_text
from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.instruments.header import Header
from abrviewer.io.readers.instruments.tdt import Variables, fields_of
from abrviewer.io.readers.naming import spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.units import AMPLITUDE_UNITS, TIME_UNITS, scaled, time_unit_in
from abrviewer.model.errors import FileError

_GROUP_TITLE = "abr group header"
_RULE = re.compile(r"[-=]{5,}|")
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


@dataclass
class _Record:
    line: int
    items: list[tuple[str, str]] = field(default_factory=list)
    variables: list[tuple[str, str]] = field(default_factory=list)
    volts: list[float] = field(default_factory=list)


@dataclass
class _Group:
    items: list[tuple[str, str]] = field(default_factory=list)
    records: list[_Record] = field(default_factory=list)


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    variables = Variables()
    for group in _groups(parsed, read_text(parsed.path, options.encoding)):
        header = Header(parsed.path, group.items)
        for record in group.records:
            _add(parsed, header.text("Subject ID") or parsed.path.stem, record)
            variables.see(record.variables)
        # People cut records out by hand, so a wrong count is no proof of damage.
        if (stated := header.number("Records")) and stated > len(group.records):
            parsed.inferred["records"] = (
                f"a group announces {stated:g} records and holds {len(group.records)}; "
                "the file may be truncated"
            )
    variables.account(parsed)


def _groups(parsed: ParsedFile, text: str) -> list[_Group]:
    groups: list[_Group] = []
    for number, padded in enumerate(text.split("\n"), 1):
        line = padded.replace("\xa0", " ").strip(' \t",;\x1a')
        name, colon, value = line.partition(":")
        if line.lower().startswith(_GROUP_TITLE):
            groups.append(_Group())
        elif not groups or _RULE.fullmatch(line):
            continue
        elif name.lower() == "record number":
            groups[-1].records.append(_Record(number))
        elif not groups[-1].records:
            groups[-1].items.append((name, value))
        else:
            record = groups[-1].records[-1]
            if _NUMBER.fullmatch(line.replace("−", "-")):
                record.volts.append(float(line.replace("−", "-").replace(",", ".")))
            elif record.volts:
                raise FileError(parsed.path, f"line {number}: “{line[:40]}” is not a sample")
            elif colon:
                record.items.append((name, value))
            else:
                record.variables.append(line.partition("=")[::2])
    if text[-1:] != "\n" and _ends_in_cut_number(text):
        raise FileError(parsed.path, "the file is truncated: it ends in the middle of a sample")
    return groups


def _ends_in_cut_number(text: str) -> bool:
    """Cutting the exponent off the last sample would leave a number, millions of times too large."""
    before, last = ["", "", *text[-100:].lower().split()][-2:]
    return "e-" in before and last != "0" and len(last.partition("e")[2]) < len(before.partition("e")[2])


def _add(parsed: ParsedFile, subject: str, record: _Record) -> None:
    header, variables = Header(parsed.path, record.items), Header(parsed.path, record.variables)
    points = header.positive("No. Points")
    if len(record.volts) != points:
        raise FileError(
            parsed.path,
            f"the record in line {record.line} has {len(record.volts)} samples instead of {points:g}; "
            "the file may be truncated",
        )

    def milliseconds(value: float, name: str) -> float:
        return value * TIME_UNITS[time_unit_in(header.text(name)) or "ms"]

    frequency_hz = variables.number("Freq", "Frequency")
    if frequency_hz and "khz" in variables.text("Freq", "Frequency").lower():
        frequency_hz *= 1000
    fields = fields_of(subject, frequency_hz, variables.number("Level"), "", header.number("No. Averages"))
    parsed.add(
        spelt_out(fields),
        milliseconds(header.number("Onset Delay") or 0.0, "Onset Delay"),
        milliseconds(header.positive("Aqu. Duration"), "Aqu. Duration") / points,
        scaled(np.array(record.volts), AMPLITUDE_UNITS["V"]),
        fields,
        day=day_in(header.text("Start Time")),
    )
