"""What a simulation gives, and how that enters a project."""

import importlib.util
import json
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from msgspec.structs import replace

from abrviewer.analysis.batch import WORKERS
from abrviewer.io.protocols import adopted, built_in
from abrviewer.model.errors import AbrError
from abrviewer.model.progress import Progress
from abrviewer.model.project import Project
from abrviewer.model.review import Annotation, Result
from abrviewer.model.rows import pack_annotations, pack_results
from abrviewer.model.source import TRUTH
from abrviewer.model.trace import Trace

T = TypeVar("T")
U = TypeVar("U")
MOST_LEVELS = 30


@dataclass
class Simulated:
    traces: list[Trace]
    measures: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    truth: list[tuple[Annotation, Result]] = field(default_factory=list)
    protocol: str = ""  # the one that suits a new project


def add_simulated(project: Project, simulated: Simulated, author: str) -> str:
    notes = list(simulated.notes)
    if simulated.protocol and not project.traces:
        change = adopted(built_in()[simulated.protocol], project.settings)
        project.apply(project.draft(author, f"Use the protocol {simulated.protocol}", [change]))
    protocol = project.settings.protocol
    if simulated.protocol not in ("", protocol.name):
        notes.append(f"They are fitted under {protocol.name}; the protocol {simulated.protocol} suits them.")
    # No earphone delayed these and no electrode turned them over, so they cancel the protocol's corrections.
    own = {"delay_ms": 0.0 - protocol.delay_ms, "inverted": protocol.inverted}
    traces = [replace(trace, fields=replace(trace.fields, **own)) for trace in simulated.traces]
    added = project.add_traces(traces)
    if simulated.truth:
        marks, results = zip(*simulated.truth, strict=True)
        at = project.positions_of(traces)
        project.store(
            TRUTH, at, project.shown(pack_results(results), at), project.shown(pack_annotations(marks), at)
        )
    if added:
        project.remark(author, f"Simulate {len(added)} traces")
    skipped = len(traces) - len(added)
    known = f" {skipped} were in the project already." if skipped else ""
    return " ".join([f"Added {len(added)} simulated traces.{known}", *notes])


def recipe(model: str, **settings: object) -> str:
    """The text that a simulated trace keeps of how it was made."""
    return f"{model} {json.dumps(settings, ensure_ascii=False)}"


def require_numba() -> None:
    if importlib.util.find_spec("numba") is None:
        raise AbrError(
            'This model needs numba. In the folder of abrviewer, run: python -m pip install ".[models]"'
        )


def check_levels(levels_db: Sequence[float], lowest: float, highest: float, unit: str) -> None:
    if not 0 < len(levels_db) <= MOST_LEVELS:
        raise AbrError(f"Give from 1 to {MOST_LEVELS} levels.")
    if wrong := [level for level in levels_db if not lowest <= level <= highest]:
        raise AbrError(f"The model takes levels from {lowest:g} to {highest:g} dB {unit}, not {wrong[0]:g}.")


def in_parallel(work: Callable[[T], U], items: Sequence[T], progress: Progress) -> list[U]:
    """The compiled stages release the interpreter, so threads use every core."""
    pool, done = ThreadPoolExecutor(WORKERS), []
    try:
        for outcome in pool.map(work, items):
            done.append(outcome)
            progress(len(done), len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return done
