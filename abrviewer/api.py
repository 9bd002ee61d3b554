"""The public Python interface. Each function does what the command of the same name does.

Only the names in `__all__` are kept stable from release to release.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.consensus import refresh_all, update_consensus
from abrviewer.agreement.learning import check_may_share, origin_words, teacher_named
from abrviewer.agreement.summary import summarise
from abrviewer.analysis.picking.teaching import teach, teaching_from
from abrviewer.analysis.study.factors import factor_names
from abrviewer.io import lessons
from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.report import write_report
from abrviewer.io.export.table import Selection
from abrviewer.io.importing.accounting import account_of_all
from abrviewer.io.importing.adding import add_found, read_paths, reason_to_offer_rodent
from abrviewer.io.importing.saved_layouts import read_layout
from abrviewer.io.populations import find_population, with_population
from abrviewer.io.project.lock import account_name
from abrviewer.io.project.looks import note_outside_look
from abrviewer.io.project.offer import OFFERED, WHAT_CHANGES, new_model_on_offer
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import adopted, default_settings, find_protocol, redefinitions
from abrviewer.io.readers.parsed_file import ReadOptions
from abrviewer.io.readers.units import unit_named
from abrviewer.io.side_tables import marks
from abrviewer.io.side_tables.fields_import import read_fields
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.merging import merge as merging
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.source import AUTO
from abrviewer.simulation import recovery
from abrviewer.simulation.ronne import run as ronne
from abrviewer.simulation.simulated import Simulated, add_simulated
from abrviewer.simulation.verhulst import run as verhulst

__all__ = [
    "AbrError",
    "IncompleteImport",
    "agreement",
    "export",
    "fit",
    "import_fields",
    "import_files",
    "import_marks",
    "merge",
    "simulate_recovery",
    "simulate_ronne",
    "simulate_verhulst",
    "table",
]

Place = str | PathLike[str]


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
    if sampling_hz is not None and not 100 <= sampling_hz <= 1e7:
        raise AbrError("The sampling rate must lie between 100 Hz and 10 MHz.")
    units = time_unit and unit_named(time_unit, True), amplitude_unit and unit_named(amplitude_unit, False)
    options = ReadOptions(*units, sampling_hz, sweeps, encoding, variable, time_variable)
    saved = None if layout is None else read_layout(Path(layout))
    harvest = read_paths([Path(path) for path in paths], options, progress, layout=saved)
    lines = [
        f"{found.path.name}: {'; '.join(found.inferred.values())}"
        for found in harvest.found
        if found.inferred
    ]
    lines += account_of_all(harvest.found, harvest.passed_over)
    if harvest.found:
        with _changing(project, lines, create=True) as study:
            reason = reason_to_offer_rodent(study, harvest.found)
            report = add_found(
                study, harvest.found, account_name(), delay_ms, correct=correct, keep_dates=keep_dates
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


def fit(
    project: Place,
    protocol: str | None = None,
    *,
    population: Place | None = None,
    learn_from: Place | None = None,
    save_learned: Place | None = None,
    forget: bool = False,
    progress: Progress = silent,
) -> str:
    """Propose marks and fit every review afresh. `protocol` is a name or a TOML file. No one's marks move.

    `population` is a name or a TOML file too, and says what latencies to expect.
    `auto` learns from `learn_from`, which is an examiner, the consensus, or a file that `save_learned`
    wrote. It keeps what it learned until it learns again, or is told to `forget`.
    """
    if forget and (learn_from is not None or save_learned is not None):
        raise AbrError("What is to be forgotten cannot also be learned or saved.")
    if save_learned is not None and Path(save_learned).suffix.lower() != lessons.SUFFIX:
        raise FileError(save_learned, f"the name of a file of what was learned must end in {lessons.SUFFIX}")
    lines: list[str] = []
    with _changing(project, lines) as study:
        if protocol is not None:
            change = adopted(find_protocol(protocol, study.settings), study.settings, redefine=True)
            lines += redefinitions(study, change)
            study.apply(study.draft(account_name(), f"Use the protocol {Path(protocol).name}", [change]))
        elif (offer := new_model_on_offer(study)) and offer.protocol:
            lines.append(f"{WHAT_CHANGES} To use it, pass --protocol {offer.protocol.name}.")
            study.remark(account_name(), OFFERED)
        if population is not None:
            chosen = find_population(str(population))
            change = SetSettings(protocol=with_population(study.settings.protocol, chosen))
            study.apply(study.draft(account_name(), f"Use the population {chosen.name}", [change]))
        if learn_from is not None:
            _learn(study, str(learn_from))
        elif forget and study.teaching_of(AUTO):
            study.apply(study.draft(account_name(), "Forget what was learned", [teach(study, AUTO, None)]))
        teaching = study.teaching_of(AUTO) if study.taught_lessons(AUTO) else None
        if teaching:
            lines.append(f"“auto” has learned from {origin_words(study, teaching)}.")
        if save_learned is not None:
            if not teaching:
                raise AbrError("“auto” has learned from no one's marks, so there is nothing to save.")
            lessons.write_teaching(Path(save_learned), teaching)
        study.outdate(slice(None))
        study.study_lessons_are_stale = True
        refresh_all(study, progress)
        lines.append(f"Fitted {study.included.sum()} traces ({study.settings.protocol.summary()}).")
    return "\n".join(lines)


def import_fields(
    project: Place, path: Place, *, encoding: str | None = None, progress: Progress = silent
) -> str:
    """Set traces' fields from a table with a `trace` column. An empty cell, or a fault, changes nothing."""
    lines: list[str] = []
    with _changing(project, lines) as study:
        changes, report = read_fields(study, Path(path), encoding)
        if changes:
            study.apply(study.draft(account_name(), f"Import fields from {Path(path).name}", changes))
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
    with _changing(project, lines) as study:
        report = marks.import_marks(study, Path(path), examiner, source, encoding, file=file, visit=visit)
        lines.append(str(report))
        note_outside_look(Path(project), study, f"Import the marks of {examiner}")
        refresh_all(study, progress)
    return "\n".join(lines)


def merge(project: Place, others: Iterable[Place], *, progress: Progress = silent) -> str:
    """Bring in the work of other copies, which stay as they are."""
    lines: list[str] = []
    with _changing(project, lines) as study:
        for other in map(Path, others):
            lines.append(f"{other.name}: {merging.merge(study, Store.read(other).project)}")
            study.remark(account_name(), f"Merge {other.name}")
            note_outside_look(Path(project), study, f"Merge {other.name}")
        refresh_all(study, progress)
    return "\n".join(lines)


def agreement(
    project: Place, *, by: str | None = None, report: Place | None = None, progress: Progress = silent
) -> dict[str, list[dict[str, Any]]]:
    """Tables of agreement by name, split by a field if `by` names one. `report` is an HTML file to write."""
    study = _current(project, progress)
    if by and by not in factor_names(study):
        raise AbrError(f"The traces cannot be split by “{by}”, only by: {', '.join(factor_names(study))}.")
    compared = Agreement(study, by or "")
    if report is not None:
        if Path(report).suffix.lower() not in (".html", ".htm"):
            raise FileError(report, "the name of a report must end in .html")
        write_report(Path(report), compared, Path(project).stem)
    tables = summarise(compared)
    note_outside_look(Path(project), study, "Compute the agreement")
    return tables


def table(project: Place, name: str = "waves", *, source: str | None = None) -> list[dict[str, Any]]:
    """The rows of an export, with None for missing numbers."""
    study = _current(project, silent)
    made = make_table(name, _selection(study, source), False)
    note_outside_look(Path(project), study, f"Export the table {name}")
    return [dict(zip(made.columns, row, strict=True)) for row in made.rows]


def export(
    project: Place,
    output: Place,
    table: str = "waves",
    *,
    source: str | None = None,
    wide: bool = False,
    anonymous: bool = False,
    covariates: Sequence[str] | None = None,
    progress: Progress = silent,
) -> None:
    """Write a table as .csv, .tsv, .xlsx or .mat. An anonymous one holds only the `covariates` named."""
    study = Store.read(Path(project)).project if table == "traces" else _current(project, progress)
    made = make_table(table, _selection(study, source, anonymous, covariates), wide)
    write_tables(Path(output), [made], study.settings.protocol, progress)
    note_outside_look(Path(project), study, f"Export the table {table}")


def simulate_recovery(
    project: Place,
    *,
    count: int = 32,
    seed: int = 0,
    noise_uv: float = 0.0,
    from_source: str | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Add waveforms whose true SP and wave I are the source `truth`. `from_source` draws from its fits."""
    fits = None if from_source is None else recovery.study_fits(_current(project, progress), from_source)
    return _add_simulated(project, recovery.simulate_recovery(count, seed, noise_uv, fits))


def simulate_ronne(
    project: Place,
    *,
    stimulus: str = "click",
    levels: Sequence[float] | None = None,
    unitary_response: Place | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Add responses of Rønne's model. `unitary_response` is a table, or "study" for its grand average."""
    unitary: ronne.Average | Path | None = None if unitary_response is None else Path(unitary_response)
    if unitary_response == "study":
        unitary = ronne.study_average(_current(project, progress))
    return _add_simulated(project, ronne.simulate_ronne(stimulus, levels, unitary, progress=progress))


def simulate_verhulst(
    project: Place,
    *,
    levels: Sequence[float] | None = None,
    gain_loss: str = "normal",
    audiogram: Mapping[float, float] | None = None,
    synaptopathy: str = "none",
    grid: bool = False,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Add the waves of Verhulst's model, and return their growth measures. `audiogram` maps Hz to dB."""
    return _add_simulated(
        project, verhulst.simulate_verhulst(levels, gain_loss, audiogram, synaptopathy, grid, progress)
    )


def _learn(study: Project, name: str) -> None:
    """An examiner goes before a file of the same name."""
    is_file = Path(name).suffix.lower() == lessons.SUFFIX or os.path.isfile(name)
    if is_file and study.present_name(name) not in study.examiners:
        teaching = lessons.read_teaching(Path(name))
    else:
        teacher = teacher_named(study, name)
        update_consensus(study)
        teaching = teaching_from(study, teacher)
    check_may_share(study, teaching)
    action = f"Let “auto” learn from {origin_words(study, teaching)}"
    study.apply(study.draft(account_name(), action, [teach(study, AUTO, teaching)]))


def _add_simulated(project: Place, simulated: Simulated) -> dict[str, Any]:
    lines: list[str] = []
    with _changing(project, lines, create=True) as study:
        lines.append(add_simulated(study, simulated, account_name()))
        refresh_all(study)
    return simulated.figures | {"summary": "\n".join(lines)}


def _selection(
    study: Project, source: str | None, anonymous: bool = False, covariates: Sequence[str] | None = None
) -> Selection:
    sources = None if source is None else [source]
    return Selection(study, source_names=sources, anonymous=anonymous, covariates=covariates)


def _current(project: Place, progress: Progress) -> Project:
    """With every result up to date. The file is not changed, so a window may hold it."""
    study = Store.read(Path(project)).project
    refresh_all(study, progress)
    return study


@contextmanager
def _changing(project: Place, notices: list[str], create: bool = False) -> Iterator[Project]:
    """The project is saved only if the block ends well."""
    path = Path(project)
    if create and not path.exists():
        study = Project(default_settings())
        yield study
        Store.create(path, study, replace=False).close()
        return
    with Store.open(path) as store:
        yield store.project
        store.save()
        notices += store.notices
