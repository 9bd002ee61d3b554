"""The marks that bburan/abr, NCRAR's and EPL's tools save beside an EPL recording, read together with it."""

import math
import re
from pathlib import Path

from msgspec.structs import replace

from abrviewer.io.cells.text import read_text
from abrviewer.io.files import explained
from abrviewer.io.readers.instruments import epl
from abrviewer.io.readers.named_rows import NamedRow, read_named_rows
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.model.errors import FileError
from abrviewer.model.review import Threshold
from abrviewer.model.trace import Trace
from abrviewer.model.waves import WAVES, Status

_ENDING = re.compile(r"-analyzed\.txt$", re.IGNORECASE)


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    path = parsed.path
    recording, rater = _recording_and_rater(path)
    data = ParsedFile(recording, parsed.format)
    old = read_text(recording, options.encoding).lstrip().upper().startswith(":RUN-")
    (epl.read_old if old else epl.read_new)(data, options)
    parsed.traces, parsed.days = data.traces, data.days
    parsed.inferred, parsed.left_out = data.inferred, data.left_out
    parsed.use("the latencies", f"marks on {recording.name}")
    parsed.leave_out("the amplitudes", "they are measured again on the traces")
    by_level = {trace.fields.level_db: trace for trace in data.traces}
    for row in read_named_rows(path, ("level", "p1_latency"), options.encoding):
        if (level_db := row.number("level")) not in by_level:
            raise row.fault(f"{recording.name} has no level of {row.text('level')} dB")
        _read_row(parsed, rater, by_level[level_db], row)
    stated = re.search(
        r"Threshold \(dB SPL\):[ \t]*(-?inf|-?\d+(?:\.\d+)?)",
        read_text(path, options.encoding),
        re.IGNORECASE,
    )
    if stated:
        _mark_threshold(parsed, by_level, float(stated[1]))


def _mark_threshold(parsed: ParsedFile, by_level: dict[float | None, Trace], level_db: float) -> None:
    """These tools write inf where no level responds, and -inf where all do."""
    marks = next(iter(parsed.marks.values()), {})
    if math.isfinite(level_db):
        kind = Threshold.HERE
        trace_id = by_level[level_db].id if level_db in by_level else None
    else:
        kind = Threshold.NO_RESPONSE if level_db > 0 else Threshold.ALL_RESPOND
        trace_id = next(iter(marks), None)
    if trace_id is not None and trace_id in marks:
        marks[trace_id] = replace(marks[trace_id], threshold=kind)
    else:
        parsed.inferred["threshold"] = (
            f"the threshold of {level_db:g} dB is no marked level, and was left out"
        )


def _recording_and_rater(path: Path) -> tuple[Path, str]:
    """From <recording>[-<f>kHz][-<rater>]-analyzed.txt."""
    stem = _ENDING.sub("", path.name)
    with explained(path, "read"):
        beside = [
            (name, each)
            for each in sorted(path.parent.iterdir())
            if not _ENDING.search(each.name) and each.is_file()
            for name in (each.name, each.stem)
        ]
    fitting = [(name, each) for name, each in beside if f"{stem}-".startswith(f"{name}-") and each != path]
    if not fitting:
        raise FileError(
            path, "these are marks, and the recording that they belong to is not in the same folder"
        )
    name, recording = max(fitting, key=lambda pair: len(pair[0]))
    rater = re.sub(r"^-(?:[\d.]+kHz|click)(?=-|$)", "", stem[len(name) :], flags=re.IGNORECASE).strip("-")
    return recording, rater or "Unnamed rater"


def _read_row(parsed: ParsedFile, rater: str, trace: Trace, row: NamedRow) -> None:
    for wave in WAVES[1:]:
        peak_ms, trough_ms = (row.number(f"{kind}{int(wave)}_latency") for kind in "pn")
        if f"p{int(wave)}_latency" not in row.cells:
            continue
        if peak_ms is None or row.text(f"p{int(wave)}_amplitude").lower() == "nan":
            parsed.mark(rater, trace, wave, Status.UNSCORABLE)
        elif peak_ms < 0:
            parsed.mark(rater, trace, wave, Status.ABSENT)
        else:
            scorable = row.text(f"n{int(wave)}_amplitude").lower() != "nan" and (trough_ms or 0) > 0
            parsed.mark(rater, trace, wave, Status.PRESENT, peak_ms, trough_ms if scorable else None)
