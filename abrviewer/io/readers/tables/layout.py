"""Where a table keeps its samples, and what its other rows and columns mean."""

from enum import StrEnum
from os import PathLike
from typing import Annotated, Literal

from msgspec import Meta, Struct

from abrviewer.model.errors import FileError

Index = Annotated[int, Meta(ge=0)]

# What a row or column can say about each trace, in words for the user.
LABEL_ROLES = {
    "trace": "trace name",
    "subject": "subject",
    "visit": "visit",
    "date": "date of the test",
    "ear": "ear",
    "stimulus": "stimulus",
    "frequency_hz": "frequency (Hz)",
    "frequency_khz": "frequency (kHz)",
    "level_db": "level (dB)",
    "level_reference": "level reference",
    "rate_hz": "stimulus rate (/s)",
    "masker": "masker",
    "channel": "channel",
    "polarity": "polarity",
    "sweep_count": "number of sweeps",
    "sweep": "single sweep, to be averaged",
    "sweep_start": "start of a single sweep, to be averaged by polarity",
    "unit": "unit of amplitude",
    "sampling_hz": "sampling rate (Hz)",
    "step_ms": "time between samples (ms)",
    "sample_count": "number of samples",
}
ROLES = {
    "ignored": "ignored",
    "time": "time",
    "title": "titles",
    "amplitude": "amplitude",
    **LABEL_ROLES,
    "key": "a label that tells traces apart, and is not kept",
    "buffer_a": "first half of the average",
    "buffer_b": "second half of the average",
}
# These occur in our own export of waveforms, and nobody need choose them.
EXPORT_ROLES = (
    "file",
    "delay_ms",
    "inverted",
    "protocol_delay_ms",
    "protocol_inverted",
    "simulation",
    "buffers",
    "hump",
)


class Orientation(StrEnum):
    COLUMNS = "columns"  # a column per trace
    ROWS = "rows"  # a row per trace
    LONG = "long"  # a row per sample, with a column of times and one of amplitudes


class TableLayout(Struct, frozen=True, forbid_unknown_fields=True):
    """Rows and columns count from 0, and empty rows do not count.

    Samples start at `first_row` and `first_column`, and fill every column from there that has no role.
    What lies above or to the left, and has no role, is left out. Only rows above the samples have roles.
    """

    orientation: Orientation = Orientation.COLUMNS
    first_row: Index = 0
    first_column: Index = 0
    row_roles: dict[Index, str] = {}
    column_roles: dict[Index, str] = {}
    # Where these are not given, the table's own word holds. `ReadOptions` overrule both.
    time_unit: Literal["s", "ms", "us"] | None = None
    amplitude_unit: Literal["V", "mV", "uV", "nV"] | None = None
    sampling_hz: Annotated[float, Meta(gt=0)] | None = None
    first_time_ms: float | None = None

    def rows_with(self, *roles: str) -> list[int]:
        return sorted(row for row, role in self.row_roles.items() if role in roles)

    def columns_with(self, *roles: str) -> list[int]:
        return sorted(column for column, role in self.column_roles.items() if role in roles)


class NotUnderstood(FileError):
    """A table whose layout the user must describe. `layout` is a guess to start from, if there is one."""

    def __init__(self, path: str | PathLike[str], cause: str, layout: TableLayout | None = None) -> None:
        super().__init__(path, cause)
        self.layout = layout


def row_roles_for(orientation: Orientation) -> tuple[str, ...]:
    """What a row above the samples can mean."""
    if orientation is Orientation.COLUMNS:
        return ("ignored", *LABEL_ROLES)
    if orientation is Orientation.ROWS:
        return ("ignored", "title", "time")
    return ("ignored", "title", "unit")


def column_roles_for(orientation: Orientation) -> tuple[str, ...]:
    """What a column can mean, if it holds no samples of a trace."""
    if orientation is Orientation.COLUMNS:
        return ("ignored", "time", *LABEL_ROLES)  # such a label is the same for every trace
    if orientation is Orientation.ROWS:
        return ("ignored", *LABEL_ROLES, "key")
    return ("ignored", "time", "amplitude", *LABEL_ROLES, "key", "buffer_a", "buffer_b")
