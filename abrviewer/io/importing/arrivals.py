"""Setting the traces of parsed files beside those that a project holds. It changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from abrviewer.io.importing.correcting import Correction
from abrviewer.io.importing.recognising import Recordings
from abrviewer.io.importing.visits import with_visits
from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace


@dataclass(frozen=True)
class Arrival:
    """A trace as it would enter the project, and the same recording if the project has it."""

    parsed: ParsedFile
    id_in_file: str
    trace: Trace
    earlier: Trace | None
    stated: tuple[str, ...]


def arrivals_of(
    project: Project, files: Sequence[ParsedFile], delay_ms: float | None, keep_dates: bool
) -> list[Arrival]:
    protocol, recordings, arrivals = project.settings.protocol, Recordings(project.traces), []
    for parsed in with_visits(project, files, keep_dates):
        stated = parsed.stated if delay_ms is None else (*parsed.stated, "delay_ms")
        for read in parsed.traces:
            fields = read.fields if delay_ms is None else replace(read.fields, delay_ms=delay_ms)
            if parsed.exported_protocol:  # it gives the whole delay, and the protocol adds its own part again
                own_delay_ms = round(fields.delay_ms - protocol.delay_ms, 9)
                fields = replace(fields, delay_ms=own_delay_ms, inverted=fields.inverted != protocol.inverted)
            trace = recordings.told_apart(replace(read, fields=fields), parsed.exported_protocol is not None)
            earlier = recordings.earlier_import(trace, project.positions)
            arrivals.append(Arrival(parsed, read.id, trace, earlier, stated))
    return arrivals


def corrections_among(arrivals: Sequence[Arrival]) -> list[Correction]:
    by_id = {
        each.earlier.id: Correction.between(each.earlier, each.trace, each.stated)
        for each in arrivals
        if each.earlier and not each.earlier.fields.removed
    }
    return [correction for correction in by_id.values() if correction]
