"""Choosing a reader by what a file holds, whatever it is called."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from abrviewer.io.cells.text import marked_encoding
from abrviewer.io.files import explained
from abrviewer.io.limits import MAX_TABLE_BYTES, check_size
from abrviewer.io.project.hdf5 import SIGNATURE
from abrviewer.io.readers.foreign import refuse_foreign
from abrviewer.io.readers.instruments import (
    analyzed,
    biologic,
    biosig,
    eclipse,
    edf,
    epl,
    ihs,
    level_table,
    tdt,
    wfdb,
)
from abrviewer.io.readers.matlab import reader as matlab_reader
from abrviewer.io.readers.parsed_file import NotSamples, ParsedFile, ReadOptions
from abrviewer.io.readers.path_visit import take_visit_from_path
from abrviewer.io.readers.tables.sheets import read_sheets
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.protocol import Species

_START_BYTES = 9000  # in which a format must show its sign


class Format(NamedTuple):
    name: str
    sign: str  # a pattern that the start of the file matches
    read: Callable[[ParsedFile, ReadOptions], None]
    species: Species | None = None


_EDF = Format("EDF or BDF", edf.SIGN, edf.read)
FORMATS = (
    _EDF,
    Format("MATLAB", r"\AMATLAB \d", matlab_reader.read),
    Format("Interacoustics Eclipse", r"<(\w+:)?EPxxWaveforms", eclipse.read, Species.HUMAN),
    Format("IHS SmartEP", r'^"?Identifier:', ihs.read),
    Format("Bio-logic", r'^"?Patient ID"?[,;\t].*[\r\n](?s:.*)Epoch \(ms\)', biologic.read, Species.HUMAN),
    Format("EPL CFTS", r"^:RUN-", epl.read_old, Species.RODENT),
    Format("EPL CFTS 3", r'^"?\[(FAST|STANDARD) ABR\]', epl.read_new, Species.RODENT),
    Format("EPL marks", r"^(# )?Threshold \(dB SPL\):", analyzed.read, Species.RODENT),
    Format("TDT BioSigRZ CSV", r"Samp\. Per\..*No\. Samps\.", tdt.read_csv, Species.RODENT),
    Format("TDT BioSig text", r"^\W{0,20}ABR\W{1,2}Group\W{1,2}Header", biosig.read, Species.RODENT),
    # ABR Peak Analysis converts both clinical and animal recordings to these.
    Format("ABR Peak Analysis table", r'^"?\[(CUSTOM|IHS) ABR\]', level_table.read),
    Format("WFDB", wfdb.SIGN, wfdb.read),
)
_ARF = Format("TDT BioSigRZ", "", tdt.read_arf, Species.RODENT)


def format_of(path: Path) -> Format | None:
    """The format that claims a file. None for a table, and for what we do not know."""
    head, text = _start_of(path)
    if head.startswith(SIGNATURE):
        raise NotSamples(path, "this is an HDF5 file; open or merge a project instead of importing it")
    if header := wfdb.header_beside(path):
        raise NotSamples(path, f"these counts belong to a WFDB record, and are imported with {header.name}")
    known = next((each for each in FORMATS if re.search(each.sign, text, re.IGNORECASE | re.MULTILINE)), None)
    if known is _EDF:
        edf.check_duration(path, head)
    return known or (_ARF if tdt.looks_like_arf(head) else None)


def read_file(path: Path, options: ReadOptions | None = None, progress: Progress = silent) -> ParsedFile:
    options = options or ReadOptions()
    known = format_of(path)
    parsed = ParsedFile(path, known.name if known else "table", known.species if known else None)
    if known:
        check_size(path)
        known.read(parsed, options)
    else:
        if options.layout is None:
            refuse_foreign(path, *_start_of(path))
        read_sheets(parsed, options, progress)
    if not parsed.traces and parsed.left_out:
        raise FileError(
            path, f"this {parsed.format} file holds no traces, only {'; '.join(parsed.left_out[:5])}"
        )
    if not parsed.traces:
        raise FileError(path, f"this {parsed.format} file holds no traces; it may be truncated")
    take_visit_from_path(parsed)
    return parsed


def _start_of(path: Path) -> tuple[bytes, str]:
    """As bytes, and as text with plain line feeds."""
    check_size(path, MAX_TABLE_BYTES)
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(_START_BYTES)
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    text = text.replace("\xc2\xa0", "  ")  # UTF-8's no-break space, as Latin-1 shows it
    return head, re.sub(r"\r\n?", "\n", text)
