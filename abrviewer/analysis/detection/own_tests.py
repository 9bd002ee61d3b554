"""The tests that a level allows by itself, without its neighbours."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abrviewer.analysis.detection.levels import Levels
from abrviewer.analysis.detection.likeness import Window, best_likeness, pair_likeness
from abrviewer.analysis.detection.quiet import against_quiet
from abrviewer.analysis.detection.shapes import bank_for, with_lesson
from abrviewer.analysis.detection.species import SEARCHES
from abrviewer.analysis.picking.expectations import Expected, wave_v_expected
from abrviewer.analysis.picking.taught import Taught
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.artefact import burst_end_ms, ringing_end_ms, without_recovery
from abrviewer.analysis.signal.time_grid import TIME_MS
from abrviewer.model.lesson import Lesson
from abrviewer.model.protocol import Protocol, Species
from abrviewer.model.waves import Floats

SHORTEST_WINDOW_MS = 2.0
_BEFORE_V_MS = 2.0  # a burst's artefact may not hide the stretch from this long before wave V is due
_AFTER_V_MS = 5.0  # the slow trough after wave V is over by then
_QUICK_AFTER_V_MS = 2.4
_MAIN_LENGTH_MS = 4.0  # a record that would leave less for the main window is an electrocochleogram
_ROUNDED_MS = 0.25  # so that few different windows arise
_NO_EXPECTATION = Expected(0.0, 0.0, 0.0)  # a rodent's templates do not depend on the stimulus


@dataclass(frozen=True)
class OwnTests:
    """A value per level. Evidence is a z, or NaN where the test could not be made."""

    samples_uv: Floats  # on the grid, less what an artefact left behind
    main_start_ms: Floats
    end_ms: Floats
    shape_z: Floats
    quiet_z: Floats
    halves_z: Floats


def own_tests(levels: Levels, protocol: Protocol, lessons: Sequence[Lesson]) -> OwnTests:
    species, population = protocol.species, protocol.expected_population
    search, human = SEARCHES[species], species is Species.HUMAN
    expected = [wave_v_expected(fields, population) if human else _NO_EXPECTATION for fields in levels.fields]
    usual_v_ms, _, late_ms = np.array(expected).T
    # A rodent's waves come while a low tone is still sounding, so there only what is seen to ring is skipped.
    burst_ms = np.zeros(len(expected))
    if human:
        burst_ms = np.minimum([burst_end_ms(fields) for fields in levels.fields], usual_v_ms - _BEFORE_V_MS)
    ringing_ms = ringing_end_ms(levels.samples_uv, levels.recorded)
    artefact_ms = np.maximum(burst_ms, ringing_ms)
    first_ms = TIME_MS[levels.recorded.argmax(axis=1)]
    start_ms = np.maximum(
        np.ceil(artefact_ms / _ROUNDED_MS) * _ROUNDED_MS, np.maximum(first_ms, search.window_ms.low)
    )
    end_ms = np.minimum(np.where(levels.recorded, TIME_MS, 0).max(axis=1), search.window_ms.high)
    if human:
        end_ms = np.minimum(end_ms, usual_v_ms + late_ms + _AFTER_V_MS)
    main_start_ms = np.maximum(start_ms, np.minimum(search.main_start_ms, end_ms - _MAIN_LENGTH_MS))

    samples_uv = levels.samples_uv.copy()
    for row in np.flatnonzero((ringing_ms > 0) & (end_ms - start_ms >= SHORTEST_WINDOW_MS)).tolist():
        samples_uv[row] = without_recovery(samples_uv[row], levels.recorded[row], start_ms[row])

    shape_z, halves_z = np.full((2, len(expected)), np.nan)
    alike, taught = defaultdict(list), Taught.of(levels.fields, lessons, species)
    edges = time_grid.index(np.array([start_ms, main_start_ms, end_ms]).T).tolist()
    for row in np.flatnonzero(end_ms - start_ms >= SHORTEST_WINDOW_MS).tolist():
        alike[tuple(edges[row]), expected[row], taught.lessons[row], taught.moved_ms[row].item()].append(row)
    for ((first, main_first, last), expected_v, lesson, moved_ms), members in alike.items():
        rows, window = np.array(members), Window(first, last + 1, search.likeness_band_hz)
        bank = bank_for(population, window, expected_v)
        if lesson:
            bank = with_lesson(bank, window, lesson, moved_ms)
        shape_z[rows], _ = best_likeness(window.spectra(samples_uv[rows]), bank.spectra, bank.handicaps)
        rows, main = rows[levels.halves_from[rows] > 0], Window(main_first, last + 1, search.likeness_band_hz)
        mean, apart = main.spectra(samples_uv[rows]), main.spectra(levels.difference_uv[rows])
        halves_z[rows] = pair_likeness(mean + apart, mean - apart)

    quick_end_ms = np.maximum(search.early_end_ms, usual_v_ms + _QUICK_AFTER_V_MS)
    quiet_z = against_quiet(samples_uv, levels.recorded, start_ms, quick_end_ms, ringing_ms > 0, search)
    return OwnTests(samples_uv, main_start_ms, end_ms, shape_z, quiet_z, halves_z)
