"""Which trace a row of a table of marks is about."""

from collections import defaultdict

from abrviewer.io.readers.named_rows import NamedRow
from abrviewer.io.readers.naming import ear_named, given_name, loosely
from abrviewer.model.errors import Question
from abrviewer.model.project import Project
from abrviewer.model.trace import Trace


class TraceFinder:
    """`file` and `visit` are the user's answers, and hold for every row."""

    def __init__(self, project: Project, file: str | None, visit: str | None) -> None:
        self._project = project
        self._answers = {"file": file or "", "visit": visit or ""}
        self._by_name: dict[str, list[Trace]] = defaultdict(list)
        for trace in project.traces:
            if not trace.fields.removed:
                for name in {loosely(trace.name), loosely(given_name(trace))}:
                    self._by_name[name].append(trace)

    def position(self, row: NamedRow) -> int | None:
        """None if no trace fits. If several do, the user is asked."""
        project, name = self._project, row.text("trace")
        position = project.positions.get(row.text("trace_id"))
        if position is not None and not project.traces[position].fields.removed:
            return position
        traces = self._by_name.get(loosely(name), [])
        traces = [t for t in traces if name in (t.name, given_name(t))] or traces
        # Our own export may come from a project whose files or visits go by other names.
        exported = "fit_mode" in row.cells
        for column, answer in self._answers.items():
            traces = [t for t in traces if _fits(t, row, column, answer)]
            if not exported:
                traces = [t for t in traces if _fits(t, row, column, row.text(column))]
        for column in ("file", "visit", "subject", "ear", "level_db", "rate_hz", "frequency_hz"):
            if len(traces) > 1:
                traces = [t for t in traces if _fits(t, row, column, row.text(column))] or traces
        if exported and len({(t.file, t.fields.visit) for t in traces}) == 1:
            traces = [
                t for t in traces if t.name == name
            ] or traces  # repeats are numbered in the file's order
        if len(traces) > 1:
            raise _question(row, traces)
        return project.positions[traces[0].id] if traces else None


def _fits(trace: Trace, row: NamedRow, column: str, text: str) -> bool:
    if not text:
        return True
    if column == "file":
        name = text.replace("\\", "/").rpartition("/")[2]
        return loosely(name) in (loosely(trace.file), loosely(trace.file.rsplit(".", 1)[0]))
    if column == "ear":
        return ear_named(text) == trace.fields.ear
    value = getattr(trace.fields, column)
    return loosely(text) == loosely(value) if isinstance(value, str) else row.table.value(text) == value


def _question(row: NamedRow, traces: list[Trace]) -> Exception:
    cause = f"line {row.line}: “{row.text('trace')}” could be any of {len(traces)} traces"
    for option, values in (("file", {t.file for t in traces}), ("visit", {t.fields.visit for t in traces})):
        if len(values) > 1 and all(values):
            return Question(row.table.path, f"{cause}, from different {option}s", option, (*sorted(values),))
    ids = ", ".join(f"{trace.id} for {trace.name}" for trace in traces[:4])
    return row.fault(
        f"“{row.text('trace')}” could be any of {len(traces)} traces; "
        f"add a column subject, ear or level_db that tells them apart, or trace_id ({ids})"
    )
