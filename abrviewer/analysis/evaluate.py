"""Everything that follows from a waveform, its marks and the protocol.

The window and the command line both come through here, so a live refit equals a batch fit.
"""

from collections.abc import Sequence

from abrviewer.analysis.checks import fit_flags, mark_flags
from abrviewer.analysis.fitting.constraints import Problem, Setup, constrain
from abrviewer.analysis.fitting.fit import Solution, solve
from abrviewer.analysis.grid import on_grid
from abrviewer.analysis.noise import Noise, estimate_noise
from abrviewer.analysis.waveform import Waveform, prepare
from abrviewer.model.review import Annotation, Component, Fit, Reading, Result
from abrviewer.model.settings import Settings
from abrviewer.model.trace import Trace
from abrviewer.model.waves import COMPLEXES, WAVES, Status, Wave


def evaluate(
    waveforms: Sequence[Waveform], annotations: Sequence[Annotation], noise: Noise, settings: Settings
) -> list[Result]:
    pairs = list(zip(waveforms, annotations, strict=True))
    setups = [
        [constrain(waveform, marks, group, settings) for group in COMPLEXES] for waveform, marks in pairs
    ]
    posed = [(row, setup.problem) for row, both in enumerate(setups) for setup in both if setup.problem]
    rows = [row for row, _ in posed]
    solved = iter(
        solve([problem for _, problem in posed], [waveforms[row] for row in rows], noise.rows(rows))
    )
    return [
        _assemble(
            *pair, both, [next(solved) if setup.problem else None for setup in both], noise_uv, settings
        )
        for pair, both, noise_uv in zip(pairs, setups, noise.rms_uv().tolist(), strict=True)
    ]


class LiveFit:
    """Evaluates one trace again and again, solving only the complex that changed."""

    def __init__(self, trace: Trace, settings: Settings) -> None:
        self.settings = settings
        self.waveform = prepare([trace], settings.protocol)[0]
        self._noise = estimate_noise([self.waveform], on_grid([self.waveform]))
        self._noise_uv = float(self._noise.rms_uv()[0])
        self._solved: dict[Problem, Solution] = {}

    def evaluate(self, annotation: Annotation) -> Result:
        setups = [constrain(self.waveform, annotation, group, self.settings) for group in COMPLEXES]
        self._solved = {
            problem: self._solved.get(problem) or solve([problem], [self.waveform], self._noise)[0]
            for setup in setups
            if (problem := setup.problem)
        }
        solutions = [self._solved[setup.problem] if setup.problem else None for setup in setups]
        return _assemble(self.waveform, annotation, setups, solutions, self._noise_uv, self.settings)


def _assemble(
    waveform: Waveform,
    annotation: Annotation,
    setups: list[Setup],
    solutions: list[Solution | None],
    noise_uv: float,
    settings: Settings,
) -> Result:
    flags = mark_flags(waveform, annotation, settings.protocol.species)
    components: dict[Wave, Component] = {}
    bounds, fits = {}, []
    for group, setup, solution in zip(COMPLEXES, setups, solutions, strict=True):
        bounds.update(setup.bounds_ms)
        found = list(setup.flags.items())
        if solution and setup.problem:
            components.update(zip(setup.problem.waves, solution.components, strict=True))
            found += fit_flags(setup.problem, solution, annotation, group).items()
        for wave, flag in found:
            flags[wave] |= flag
        fits.append(solution.fit if solution else Fit(setup.window_ms))
    baseline = waveform.baseline_uv if annotation.baseline_uv is None else annotation.baseline_uv

    def height(time_ms: float | None, status: Status) -> float | None:
        value = waveform.at(time_ms) if status is Status.PRESENT else None
        return None if value is None else value - baseline

    readings = tuple(
        Reading(
            height(mark.peak_ms, mark.status),
            height(mark.trough_ms, mark.status),
            bounds.get(wave),
            components.get(wave),
            flags[wave],
        )
        for wave, mark in zip(WAVES, annotation.marks, strict=True)
    )
    return Result(readings, tuple(fits), baseline, noise_uv if waveform.usable else None)
