"""The tables of samples in a file: one in text, and in a workbook one for each sheet that has any."""

import dataclasses
import re

from msgspec.structs import replace

from abrviewer.io.cells.workbook import holds_samples, open_sheets
from abrviewer.io.readers.naming import facts_in, file_fields
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.tables.reader import read_table
from abrviewer.model.errors import FileError, Question
from abrviewer.model.progress import Progress
from abrviewer.model.trace import Trace

_DEFAULT_TITLE = re.compile(r"(?:sheet|tabelle|feuil|hoja|foglio|blad|planilha|ark|лист) ?\d*", re.IGNORECASE)


def read_sheets(parsed: ParsedFile, options: ReadOptions, progress: Progress) -> None:
    sheets = open_sheets(parsed.path, options.encoding)
    if len(sheets) == 1:
        read_table(sheets[0], parsed, options, progress)
        return
    tables = [sheet for sheet in sheets if holds_samples(sheet)] or sheets
    read: dict[str, ParsedFile] = {}
    faults: dict[str, FileError] = {}
    for sheet in tables:
        part = dataclasses.replace(parsed, traces=[], inferred={}, used=[], left_out=[])
        try:
            read_table(sheet, part, options, progress)
            read[sheet.title] = part
        except FileError as fault:
            # Any long table of results lacks a sampling rate, which is no reason to hold up the recordings.
            if isinstance(fault, Question) and fault.option != "sampling_hz":
                raise _in_sheet(fault, sheet.title) from None
            faults[sheet.title] = fault
    if not read:
        title = next((title for title in faults if isinstance(faults[title], Question)), next(iter(faults)))
        raise _in_sheet(faults[title], title)
    _gather(parsed, read)
    for title in (sheet.title for sheet in sheets if sheet.title not in read):
        parsed.leave_out(f"sheet “{title}”", faults[title].cause if title in faults else "no samples")


def _gather(parsed: ParsedFile, read: dict[str, ParsedFile]) -> None:
    first = next(iter(read.values()))
    parsed.time_unit, parsed.amplitude_unit, parsed.layout = (
        first.time_unit,
        first.amplitude_unit,
        first.layout,
    )
    parsed.stated, parsed.exported_protocol, parsed.species = (
        first.stated,
        first.exported_protocol,
        first.species,
    )
    for title, part in read.items():
        parsed.traces += [
            _titled(trace, title, parsed.path.stem) if len(read) > 1 else trace for trace in part.traces
        ]
        parsed.use(f"sheet “{title}”", f"{len(part.traces)} traces")
        parsed.used += [line for line in part.used if line not in parsed.used]
        parsed.left_out += [f"in sheet “{title}”, {line}" for line in part.left_out]
        for topic, note in part.inferred.items():
            if parsed.inferred.setdefault(topic, note) != note:
                parsed.inferred[f"{topic} of {title}"] = f"in sheet “{title}”, {note}"


def _in_sheet(fault: FileError, title: str) -> FileError:
    fault.cause = f"in sheet “{title}”, {fault.cause}"
    fault.args = (f"{fault.path}: {fault.cause}",)
    return fault


def _titled(trace: Trace, title: str, stem: str) -> Trace:
    """A sheet's title says more of a trace than the file's name does, and less than its own column."""
    of_file = file_fields(stem)
    facts = {} if _DEFAULT_TITLE.fullmatch(title) else facts_in(title)
    open_facts = {
        field: value
        for field, value in facts.items()
        if getattr(trace.fields, field) in (None, "", getattr(of_file, field))
    }
    return replace(trace, name=f"{title} {trace.name}", fields=replace(trace.fields, **open_facts))
