"""Following a response down a level series: each level is compared with the ear's own louder ones."""

from functools import lru_cache

import numpy as np

from abrviewer.analysis.detection.levels import Levels
from abrviewer.analysis.detection.likeness import Window, best_likeness, unit
from abrviewer.analysis.detection.own_tests import SHORTEST_WINDOW_MS, OwnTests
from abrviewer.analysis.detection.shapes import PER_LOG_ODDS, bank_for
from abrviewer.analysis.detection.species import SEARCHES
from abrviewer.analysis.picking.expectations import later_by_ms, wave_v_expected
from abrviewer.analysis.picking.series import step_score
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.time_grid import STEP_MS, TIME_MS
from abrviewer.model.population import Population, Species
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats, Ints

_MEMORY = 0.8  # how much of the template is kept at each step down
_LAGS_MS = np.arange(-0.3, 3, STEP_MS)
_LEAST_LAG_SCORE = -5.0
_TRUSTED_LAG_Z = 1.0
# Near threshold a human response is wave V and the trough after it. The rest of a template only adds noise.
_FOCUS_AFTER_V_MS, _FOCUS_SD_MS = 0.5, 2.5


def follow(levels: Levels, own: OwnTests, rows: Ints, population: Population) -> Floats:
    """The z of each level's likeness to those above it; NaN for the first.

    The template holds only louder levels. So where a level is noise its z is that of chance, whatever they
    hold; and one spoilt level among them does little harm.
    """
    z, species = np.full(len(rows), np.nan), population.species
    template, above = None, levels.fields[rows[0]]
    for step, row in enumerate(rows.tolist()):
        if own.end_ms[row] - own.main_start_ms[row] < SHORTEST_WINDOW_MS:
            continue
        first, last = time_grid.index(np.array([own.main_start_ms[row], own.end_ms[row]])).tolist()
        window, fields = Window(first, last + 1, SEARCHES[species].likeness_band_hz), levels.fields[row]
        # Outside its window a level holds its edge values, so that no artefact gets into the template.
        samples = own.samples_uv[row, np.minimum(np.maximum(np.arange(len(TIME_MS)), first), last)]
        spectrum = window.spectra(samples)
        samples = samples / (np.linalg.norm(spectrum) + 1e-300)
        if template is None:
            template, above = samples, fields
            continue
        later, handicaps = _lags(later_by_ms(above, fields, species))
        sought = _around_wave_v(template, window, above, population) if species is Species.HUMAN else template
        (z[step],), (best,) = best_likeness(spectrum[None], window.spectra(sought[later]), handicaps)
        lag = best if z[step] > _TRUSTED_LAG_Z else handicaps.argmin()
        template, above = _MEMORY * template[later[lag]] + samples, fields
    return z


@lru_cache(maxsize=256)
def _lags(usual_ms: float) -> tuple[Ints, Floats]:
    """For each plausible lag, the indices that delay a template by it, and its handicap."""
    log_odds = step_score(_LAGS_MS, usual_ms)
    likely = (log_odds > _LEAST_LAG_SCORE) | (log_odds == log_odds.max())
    return time_grid.index(TIME_MS - _LAGS_MS[likely, None]), -PER_LOG_ODDS * log_odds[likely]


def _around_wave_v(template: Floats, window: Window, fields: Fields, population: Population) -> Floats:
    bank = bank_for(population, window, wave_v_expected(fields, population))
    match = (bank.spectra @ unit(window.spectra(template)).conj()).real - bank.handicaps
    centre_ms = bank.fifth_ms[match.argmax()] + _FOCUS_AFTER_V_MS
    focus = np.exp(-0.5 * np.minimum(((TIME_MS - centre_ms) / _FOCUS_SD_MS) ** 2, 100))
    return np.asarray((template - template @ focus / focus.sum()) * focus)
