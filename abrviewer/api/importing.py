"""Bringing recordings, fields, marks and other copies into a project."""

from collections.abc import Iterable
from pathlib import Path

from abrviewer.agreement.consensus import refresh_all
from abrviewer.api.projects import Place, apply_changes, changing
from abrviewer.io.importing.accounting import account_of_all
from abrviewer.io.importing.adding import add_files, reason_to_offer_rodent
from abrviewer.io.importing.reading import read_paths
from abrviewer.io.importing.saved_layouts import read_layout
from abrviewer.io.project.lock import account_name
from abrviewer.io.project.looks import note_outside_look
from abrviewer.io.project.store import Store
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.io.readers.units import unit_named
from abrviewer.io.side_tables import marks
from abrviewer.io.side_tables.fields_import import read_fields
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.merging import merge as merging
from abrviewer.model.progress import Progress, silent

_LOWEST_SAMPLING_HZ, _HIGHEST_SAMPLING_HZ = 100, 10_000_000


class IncompleteImport(AbrError):
    """Some files could not be read. The others were imported, as `summary` says."""

    def __init__(self, errors: list[FileError], summary: str) -> None:
        super().__init__("\n".join(map(str, errors)))
        self.errors = errors
        self.summary = summary


def import_files(
    project: Place,
    paths: Iterable[Place],
    *,
    time_unit: str | None = None,
    amplitude_unit: str | None = None,
    delay_ms: float | None = None,
    sampling_hz: float | None = None,
    sweeps: bool = False,
    encoding: str | None = None,
    variable: str | None = None,
    time_variable: str | None = None,
    correct: bool = False,
    keep_dates: bool = False,
    layout: Place | None = None,
    progress: Progress = silent,
) -> str:
    """Add files and folders to a project, which is created if need be. Returns a summary.

    `layout` is a file that the layout editor saved.
    """
    if sampling_hz is not None and not _LOWEST_SAMPLING_HZ <= sampling_hz <= _HIGHEST_SAMPLING_HZ:
        raise AbrError("The sampling rate must lie between 100 Hz and 10 MHz.")
    options = ReadOptions(
        time_unit=time_unit and unit_named(time_unit, of_time=True),
        amplitude_unit=amplitude_unit and unit_named(amplitude_unit, of_time=False),
        sampling_hz=sampling_hz,
        sweeps=sweeps,
        encoding=encoding,
        variable=variable,
        time_variable=time_variable,
    )
    saved_layout = None if layout is None else read_layout(Path(layout))
    harvest = read_paths([Path(path) for path in paths], options, progress, layout=saved_layout)
    lines = [
        f"{parsed.path.name}: {'; '.join(parsed.inferred.values())}"
        for parsed in harvest.parsed
        if parsed.inferred
    ]
    lines += account_of_all(harvest.parsed, harvest.passed_over)
    if harvest.parsed:
        with changing(project, lines, create=True) as study:
            reason = reason_to_offer_rodent(study, harvest.parsed)
            report = add_files(
                study, harvest.parsed, account_name(), delay_ms, correct=correct, keep_dates=keep_dates
            )
            lines.append(str(report))
            if reason:
                lines.append(
                    f"These seem to be mice or rats: {reason}. "
                    f'To use their protocol, run: abrviewer fit "{project}" --protocol rodent'
                )
    if harvest.errors:
        raise IncompleteImport(harvest.errors, "\n".join(lines))
    return "\n".join(lines)


def import_fields(
    project: Place, path: Place, *, encoding: str | None = None, progress: Progress = silent
) -> str:
    """Set traces' fields from a table with a `trace` column. An empty cell, or a fault, changes nothing."""
    lines: list[str] = []
    with changing(project, lines) as study:
        changes, report = read_fields(study, Path(path), encoding)
        if changes:
            apply_changes(study, f"Import fields from {Path(path).name}", changes)
            refresh_all(study, progress)
        lines.append(report)
    return "\n".join(lines)


def import_marks(
    project: Place,
    path: Place,
    examiner: str,
    *,
    source: str | None = None,
    encoding: str | None = None,
    file: str | None = None,
    visit: str | None = None,
    progress: Progress = silent,
) -> str:
    """Take a table of marks in as an examiner's. The summary lists the rows that match no trace."""
    lines: list[str] = []
    with changing(project, lines) as study:
        report = marks.import_marks(study, Path(path), examiner, source, encoding, file=file, visit=visit)
        lines.append(str(report))
        note_outside_look(Path(project), study, f"Import the marks of {examiner}")
        refresh_all(study, progress)
    return "\n".join(lines)


def merge(project: Place, others: Iterable[Place], *, progress: Progress = silent) -> str:
    """Bring in the work of other copies, which stay as they are."""
    lines: list[str] = []
    with changing(project, lines) as study:
        for other in map(Path, others):
            lines.append(f"{other.name}: {merging.merge(study, Store.read(other).project)}")
            study.remark(account_name(), f"Merge {other.name}")
            note_outside_look(Path(project), study, f"Merge {other.name}")
        refresh_all(study, progress)
    return "\n".join(lines)
