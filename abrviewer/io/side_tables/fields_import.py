"""The traces' fields from a table, in which they are named as in our exports."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from abrviewer.io.readers.named_rows import NamedRow, column_key, read_named_rows
from abrviewer.io.readers.titles import column_role
from abrviewer.io.side_tables.fields import RANGES, TITLES, FieldRules, Value, as_text, in_range
from abrviewer.io.side_tables.matching import TraceFinder
from abrviewer.model.corrections import left_behind, set_fields
from abrviewer.model.edits import SetFields
from abrviewer.model.errors import FileError, Question
from abrviewer.model.project import Project
from abrviewer.model.trace import Fields

_NAMING = ("trace", "trace_id", "file")
_KILOHERTZ = "frequency_khz"
_SHOWN = 30
_ROUNDING = 1e-6  # an export, or a spreadsheet, prints fewer digits than a number has


def read_fields(project: Project, path: Path, encoding: str | None = None) -> tuple[list[SetFields], str]:
    """The changes that the table asks for, and a summary. The project is left as it is."""
    finder = TraceFinder(project, None, None)
    rules = FieldRules(trace.fields for trace in project.traces)
    stated: dict[int, dict[str, tuple[Value, int]]] = {}  # by position and field: the value and its line
    unmatched: dict[str, int] = {}
    columns: dict[str, None] = {}
    for row in read_named_rows(path, ("trace",), encoding, cache(_column)):
        columns |= dict.fromkeys(row.cells)
        position = _position(finder, row)
        if position is None:
            unmatched.setdefault(row.text("trace"), row.line)
            continue
        known = stated.setdefault(position, {})
        for name, value in _values(row, project, position, rules):
            earlier, line = known.setdefault(name, (value, row.line))
            if earlier != value:
                raise row.fault(f"{row.text('trace')} has another {name} in line {line}")
    if not columns.keys() & {*TITLES, _KILOHERTZ}:
        raise FileError(path, f"expected, beside trace, one of the columns {', '.join(TITLES)}")
    if not stated:
        raise FileError(path, f"no row names a trace of the project; the first is “{next(iter(unmatched))}”")
    new = {
        position: replace(
            project.traces[position].fields, **{name: value for name, (value, _) in known.items()}
        )
        for position, known in stated.items()
    }
    changes = set_fields(project, new)
    lines = [f"Changed the fields of {len(changes):,} of the {len(stated):,} traces that the table names."]
    lines += row.file_notes()
    if passed_over := [name for name in columns if name not in (*TITLES, *_NAMING, _KILOHERTZ)]:
        lines.append(f"Columns that are no fields, and were passed over: {_some(passed_over)}.")
    if unmatched:
        names = (f"{name} (line {line})" for name, line in unmatched.items())
        lines.append(f"Names that match no trace: {_some(names)}.")
    return changes, "\n".join([*lines, *left_behind(project, changes)])


def _column(title: str) -> str:
    key, role = column_key(title), column_role(title)
    if role == "frequency_hz" and key.endswith("khz"):
        return _KILOHERTZ
    # A column called "id" may as well number the rows.
    return role if role is not None and role in TITLES and key != "id" else key


def _position(finder: TraceFinder, row: NamedRow) -> int | None:
    """The other cells hold what the fields are to become, so they cannot tell which trace is meant."""
    naming = NamedRow(row.table, row.row, {column: row.text(column) for column in _NAMING})
    try:
        return finder.position(naming)
    except (Question, FileError) as error:
        raise row.fault(
            f"“{row.text('trace')}” could mean more than one trace; "
            "add a column file or trace_id, as in the exports"
        ) from error


def _values(row: NamedRow, project: Project, position: int, rules: FieldRules) -> Iterator[tuple[str, Value]]:
    """Delay and inversion are the trace's and the protocol's together in a table, and apart in a project."""
    fields, protocol = project.traces[position].fields, project.settings.protocol
    for column, text in row.cells.items():
        name = "frequency_hz" if column == _KILOHERTZ else column
        if name not in TITLES:
            continue
        try:
            if name == "masker" and text.lower() == "none" and text != fields.masker:
                yield name, ""
            elif not row.word(column):
                continue
            elif name in RANGES:
                number = row.number(column) or 0.0
                if column == _KILOHERTZ:
                    number *= 1000
                if name == "delay_ms":
                    number -= protocol.delay_ms
                yield name, _number(fields, name, round(number, 9))
            elif name == "inverted":
                yield name, rules.value(name, text) != protocol.inverted
            elif text == as_text(getattr(fields, name)):
                yield name, getattr(fields, name)
            else:
                yield name, rules.value(name, text)
        except ValueError as error:
            raise row.fault(str(error).rstrip(".")) from error


def _number(fields: Fields, name: str, number: float) -> float | None:
    present: float | None = getattr(fields, name)
    if present is not None and math.isclose(number, present, rel_tol=_ROUNDING, abs_tol=_ROUNDING):
        return present
    if name == "frequency_hz" and number == 0:  # as many systems write a click's
        return None
    return in_range(name, number)


def _some(texts: Iterable[str]) -> str:
    every = list(texts)
    shown = ", ".join(every[:_SHOWN])
    return f"{shown} and {len(every) - _SHOWN:,} more" if len(every) > _SHOWN else shown
