"""Everything that follows from a waveform, its marks and the protocol.

The window and the command line both come through here, so a live refit equals a batch fit. No number
depends on who made a mark, or on how it got to its place.
"""

import numpy as np

from abrviewer.analysis.fitting.complexes import Solved, fit_complexes
from abrviewer.analysis.fitting.faults import judge_components
from abrviewer.analysis.fitting.modes import complex_rule, whole_rule
from abrviewer.analysis.fitting.whole.fit import fit_whole
from abrviewer.analysis.fitting.whole.rules import WaveConstants
from abrviewer.analysis.measures.checks import mark_flags
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.review import Annotation, Result
from abrviewer.model.rows import RESULT, Rows, blank, pack_annotations, unpack_results
from abrviewer.model.settings import Settings
from abrviewer.model.trace import Trace
from abrviewer.model.waves import COMPLEXES, Status


def evaluate(prepared: Prepared, marks: Rows, settings: Settings, solved: Solved | None = None) -> Rows:
    """A row of results for each row of marks. `solved` is for a single trace that is evaluated repeatedly."""
    results, population = blank(RESULT, len(marks)), settings.protocol.expected_population
    results["current"] = 1
    results["flags"] = mark_flags(prepared, marks, population)
    results["noise_uv"] = np.where(prepared.usable, prepared.noise.rms_uv(), np.nan)
    set_baseline_uv = marks["set_baseline_uv"]
    results["baseline_uv"] = np.where(
        np.isnan(set_baseline_uv), prepared.stack.baseline_uv[:, 0], set_baseline_uv
    )
    for landmark in ("peak", "trough"):
        time_ms = np.where(marks["status"] == Status.PRESENT, marks[f"{landmark}_ms"], np.nan)
        results[f"{landmark}_uv"] = prepared.stack.at(time_ms) - results["baseline_uv"][:, None]

    for mode in set(marks["mode"]):
        rows = np.flatnonzero(marks["mode"] == mode)
        in_mode, fitted = prepared.rows(rows), results[rows]
        if any(complex_rule(settings, mode, group) for group in COMPLEXES):
            fit_complexes(in_mode, marks[rows], settings, fitted, {} if solved is None else solved)
        rule, waves = whole_rule(settings, mode)
        if rule:
            fit_whole(in_mode, marks[rows], WaveConstants.of(rule, waves, population), fitted)
        results[rows] = fitted
    judge_components(marks, results)
    return results


class LiveFit:
    """Evaluates one trace again and again, as its marks are dragged."""

    def __init__(self, trace: Trace, settings: Settings) -> None:
        self.settings = settings
        self._prepared = Prepared.of([trace], settings.protocol)
        self.waveform = self._prepared.waveforms[0]
        self._solved: Solved = {}

    def evaluate(self, annotation: Annotation) -> Result:
        marks = pack_annotations([annotation])
        return unpack_results(evaluate(self._prepared, marks, self.settings, self._solved))[0]
