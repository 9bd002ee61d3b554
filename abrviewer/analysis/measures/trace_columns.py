"""The columns that say which recording a row is about. Many tables share them."""

from collections.abc import Callable
from operator import attrgetter
from typing import TypeVar

from abrviewer.model.column import Column
from abrviewer.model.trace import Trace

Row = TypeVar("Row")


def _field(name: str, heading: str, unit: str, meaning: str) -> Column[Trace]:
    return Column(name, heading, unit, meaning, attrgetter(f"fields.{name}"))


TRACE = Column[Trace]("trace", "Trace", "", "The trace's name, unique in the project.", attrgetter("name"))
SUBJECT = _field("subject", "Subject", "", "The subject's code.")
EAR = _field("ear", "Ear", "", "left, right or both.")
STIMULUS = _field("stimulus", "Stimulus", "", "click, tone, chirp or other text.")
FREQUENCY = _field("frequency_hz", "Frequency", "Hz", "The frequency of a tone burst.")
LEVEL = _field("level_db", "Level", "dB", "The stimulus level, in the dB of level_reference.")
RATE = _field("rate_hz", "Rate", "Hz", "Stimuli per second.")
SWEEP_COUNT = _field("sweep_count", "Sweeps", "", "How many sweeps were averaged.")
# It goes after a table's older columns, which scripts may find by their place.
VISIT = _field(
    "visit", "Visit", "", "The sitting in which the trace was recorded, where the study has visits."
)
SETUP = (
    _field("level_reference", "Level reference", "", "nHL, SPL, peSPL and so on, where known."),
    _field("masker", "Masker", "", "The masker, if there was one."),
    _field("channel", "Channel", "", "The recording channel."),
    _field("polarity", "Polarity", "", "The polarity of the stimulus."),
)
_SIMULATED = Column[Trace](
    "simulated",
    "Simulated",
    "",
    "1 for a simulated trace, else 0.",
    lambda trace: int(bool(trace.simulation)),
)
_ID = Column[Trace](
    "trace_id",
    "Recording id",
    "",
    "The recording's id, the same in every copy of the study. Imported marks follow it.",
    attrgetter("id"),
)
_FILE = Column[Trace](
    "file", "File", "", "The name of the file that the trace was imported from.", attrgetter("file")
)

IDENTITY = (TRACE, SUBJECT, EAR, STIMULUS, FREQUENCY, LEVEL, RATE)
CONDITIONS = (*SETUP, _SIMULATED)
PROVENANCE = (VISIT, _ID, _FILE)
SERIES_CONDITIONS = (STIMULUS, FREQUENCY, RATE, *CONDITIONS)  # what the levels of a series share


def source_column(source: Callable[[Row], object]) -> Column[Row]:
    meaning = "auto, an examiner, consensus, or truth for a simulated trace."
    return Column("source", "Source", "", meaning, source)


def of_trace(*columns: Column[Trace]) -> list[Column]:
    """For a table whose rows each have a `trace`."""
    return [column.of(attrgetter("trace")) for column in columns]


def of_traces(*columns: Column[Trace]) -> list[Column]:
    """For a table that is computed in blocks, each with its `traces`."""

    def of_block(column: Column[Trace]) -> Column:
        return column.reading(lambda block: [column.read(trace) for trace in block.traces])

    return [of_block(column) for column in columns]
