"""Fitting the papers' complexes of many traces, and writing what is found into their rows of results."""

from collections.abc import MutableMapping

import numpy as np

from abrviewer.analysis.fitting.constraints import Problem, constrain
from abrviewer.analysis.fitting.faults import near_bound
from abrviewer.analysis.fitting.fit import Solution, solve
from abrviewer.analysis.fitting.solver import Box
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Parameter
from abrviewer.model.review import Component
from abrviewer.model.rows import Rows, unpack_annotations
from abrviewer.model.settings import Settings
from abrviewer.model.waves import COMPLEXES, Complex

Solved = MutableMapping[tuple[int, Problem], Solution]  # by row


def fit_complexes(prepared: Prepared, marks: Rows, settings: Settings, results: Rows, solved: Solved) -> None:
    """`results` is changed in place. `solved` spares work that was done before, and keeps what is in use."""
    posed: list[tuple[int, Complex, Problem]] = []
    for row, (waveform, annotation) in enumerate(
        zip(prepared.waveforms, unpack_annotations(marks), strict=True)
    ):
        for group in COMPLEXES:
            setup = constrain(waveform, annotation, group, settings)
            for wave, bounds_ms in setup.bounds_ms.items():
                results["bound_low_ms"][row, wave], results["bound_high_ms"][row, wave] = bounds_ms
            for wave, flag in setup.flags.items():
                results["flags"][row, wave] |= flag
            if setup.window_ms:
                results["window_start_ms"][row, group], results["window_end_ms"][row, group] = setup.window_ms
            if setup.problem:
                posed.append((row, group, setup.problem))

    wanted = {(row, problem) for row, _, problem in posed}
    for key in set(solved) - wanted:
        del solved[key]
    fresh = [(row, problem) for row, _, problem in posed if (row, problem) not in solved]
    rows = [row for row, _ in fresh]
    waveforms = [prepared.waveforms[row] for row in rows]
    solutions = solve([problem for _, problem in fresh], waveforms, prepared.noise.rows(rows))
    solved.update(zip(fresh, solutions, strict=True))
    _write(results, posed, [solved[row, problem] for row, _, problem in posed])


def _write(results: Rows, posed: list[tuple[int, Complex, Problem]], solutions: list[Solution]) -> None:
    if not posed:
        return
    at = ([row for row, _, _ in posed], [group for _, group, _ in posed])
    for column, name in (("floor_uv", "floor_uv"), ("fit_icc", "icc"), ("fit_nrmse", "nrmse")):
        results[column][at] = np.array([getattr(solution.fit, name) for solution in solutions], float)

    rows, waves = np.array([(row, wave) for row, _, problem in posed for wave in problem.waves]).T
    components = [component for solution in solutions for component in solution.components]
    for name in Component.__struct_fields__:
        results[f"fit_{name}"][rows, waves] = np.array([getattr(each, name) for each in components], float)

    amplitude, latency, width = (
        _box([parameter for _, _, problem in posed for parameter in getattr(problem, name)])
        for name in ("amplitudes_uv", "latencies_ms", "widths_ms")
    )
    held = results["fit_amplitude_uv"][rows, waves] >= amplitude.high
    held |= near_bound(results["fit_latency_ms"][rows, waves], latency.low, latency.high)
    held |= near_bound(np.log(results["fit_width_ms"][rows, waves]), np.log(width.low), np.log(width.high))
    results["flags"][rows[held], waves[held]] |= np.uint32(Flag.AT_BOUND)


def _box(parameters: list[Parameter]) -> Box:
    _, low, high = np.array(parameters).T
    return Box(low, high)
