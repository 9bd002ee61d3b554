"""Deciding which of a human ear's waves are really there, and what is doubtful about them."""

import numpy as np

from abrviewer.analysis import grid
from abrviewer.analysis.grid import TIME_MS
from abrviewer.analysis.picking.candidates import Candidates, find_candidates
from abrviewer.analysis.picking.expectations import Prior, latency_priors, wave_v_expected
from abrviewer.analysis.picking.human import Triples, minor_waves, on_plateau
from abrviewer.analysis.picking.picks import Picks, chosen
from abrviewer.analysis.picking.pooling import Pool
from abrviewer.analysis.picking.presence import (
    CLEAR,
    EXPECTED_WAVE,
    MINOR_WAVE,
    UNFLAGGED,
    demands,
    faded,
    shows_sp,
)
from abrviewer.analysis.picking.series import series_support
from abrviewer.model.flags import Flag
from abrviewer.model.waves import Bools, Floats, Ints, Wave

# No average is quieter than this; a lower estimate comes from smoothing or from too short a sample.
_LEAST_NOISE_UV = 0.008
_RIVAL_MARGIN = 0.6
_STANDS_OUT = 4.5  # times the noise
_LONGEST_DELAY_MS = 1.25  # more than an earphone's tube explains


def pick_human(pool: Pool) -> tuple[Picks, Candidates]:
    found = find_candidates(pool.samples_uv, pool.recorded)
    triples = Triples(found, pool.fields)
    unaided = triples.marginal(Wave.V).max(axis=1)
    noise_uv = np.maximum(pool.noise_uv, _LEAST_NOISE_UV)
    sizes = np.maximum(found.descent, (found.climb + found.fall) / 2) / noise_uv[:, None]
    _follow_series(triples, pool, sizes)
    options = triples.best()
    choice = {wave: chosen(triples.choices[wave], option) for wave, option in options.items()}

    picks = Picks.none(len(noise_uv))
    strength, surely = chosen(sizes, choice[Wave.V]), noise_uv / np.maximum(pool.most_noise_uv, noise_uv)
    heights = np.maximum(found.fall, (found.rise + found.fall) / 2)
    early = {wave: chosen(heights, choice[wave]) / noise_uv for wave in (Wave.I, Wave.III)}
    # The response may be all cochlear, as in an electrocochleogram or when the nerve is blocked.
    only_early = (early[Wave.I] * surely >= CLEAR) & (strength < EXPECTED_WAVE)
    picks.place(Wave.V, found, choice[Wave.V], ~only_early)
    has_v, demand = picks.present(Wave.V), demands(pool)
    picks.doubt(Wave.V, Flag.WEAK, has_v & (strength * surely < CLEAR))
    for wave, size in early.items():
        expected = has_v & (size >= EXPECTED_WAVE * demand)
        picks.place(wave, found, choice[wave], (expected & ~faded(pool, expected)) | (size * surely >= CLEAR))
        picks.doubt(wave, Flag.WEAK, picks.present(wave) & (size * surely < UNFLAGGED))
    for wave, option in options.items():
        picks.doubt(wave, Flag.RIVAL, picks.present(wave) & _has_rival(triples, wave, option))
    picks.doubt(Wave.V, Flag.RIVAL, has_v & on_plateau(found, choice[Wave.V]))
    for wave, minor in minor_waves(found, {wave: picks.peak_ms[:, wave] for wave in options}).items():
        size = chosen(np.maximum(2 * found.bend, found.climb * (wave is Wave.IV) / 2), minor) / noise_uv
        picks.place(wave, found, minor, size >= MINOR_WAVE * demand**2)
    picks.sp_shows[:] = shows_sp(pool, early[Wave.I])
    _doubt_gaps(picks, pool, strength)
    inverted = _looks_inverted(pool, found, unaided, noise_uv)
    for wave in (Wave.I, Wave.V):
        picks.doubt(wave, Flag.INVERTED, inverted)
    return picks, found


def _follow_series(triples: Triples, pool: Pool, sizes: Floats) -> None:
    """Let the other levels, and the repeats of the same level, bear on each trace's choice."""
    if not pool.chains and (pool.leader == np.arange(len(sizes))).all():
        return
    times_ms, scores = triples.times_ms[Wave.V][:, :-1], triples.marginal(Wave.V)[:, :-1]
    scores = scores - scores.max(axis=1, keepdims=True)
    best = chosen(triples.choices[Wave.V], scores.argmax(axis=1))
    trust = np.clip((chosen(sizes, best) - 2) / CLEAR, 0.15, 1)[:, None]
    for chain in pool.chains:
        support = series_support(
            times_ms[chain],
            (scores * trust)[chain],
            np.diff([wave_v_expected(pool.fields[row])[0] for row in chain]),
        )
        triples.own[Wave.V][chain, :-1] += support - support.max(axis=1, keepdims=True)

    times = {wave: chosen(triples.times_ms[wave], option) for wave, option in triples.best().items()}
    repeats = pool.leader != np.arange(len(sizes))
    expected_v = times[Wave.V][pool.leader]
    _expect(triples, Wave.V, np.where(repeats, expected_v, np.nan), 0.15)
    for wave in (Wave.I, Wave.III):  # the intervals hardly change with level
        expected = np.where(repeats, times[wave][pool.leader], np.nan)
        for chain in pool.chains:
            lower = np.isin(pool.leader, chain[1:])
            expected[lower] = expected_v[lower] - (times[Wave.V] - times[wave])[chain[0]]
        _expect(triples, wave, expected, 0.35)


def _expect(triples: Triples, wave: Wave, time_ms: Floats, spread_ms: float) -> None:
    score = Prior(time_ms[:, None], spread_ms, spread_ms).score(triples.times_ms[wave])
    triples.own[wave] += np.maximum(np.nan_to_num(score), -6)


def _has_rival(triples: Triples, wave: Wave, option: Ints) -> Bools:
    scores, times_ms = triples.marginal(wave), triples.times_ms[wave]
    elsewhere = np.abs(times_ms - chosen(times_ms, option)[:, None]) > 0.25
    return np.asarray(np.where(elsewhere, scores, -np.inf).max(axis=1) > scores.max(axis=1) - _RIVAL_MARGIN)


def _doubt_gaps(picks: Picks, pool: Pool, strength: Floats) -> None:
    """Worth a look: a short record, a late wave I, and an absence beside a strong response."""
    first, prior = latency_priors(pool.fields)
    usual_ms = np.ravel(prior.centre_ms)
    end_ms = np.where(pool.recorded, TIME_MS, 0).max(axis=1)
    has_i, has_v = picks.present(Wave.I), picks.present(Wave.V)
    short = end_ms < np.where(has_v, picks.peak_ms[:, Wave.V] + 0.4, usual_ms + 1)
    picks.doubt(Wave.V, Flag.TOO_SHORT, short)
    late_ms = picks.peak_ms[:, Wave.I] - np.ravel(first.centre_ms)
    picks.doubt(Wave.I, Flag.LATE, late_ms > _LONGEST_DELAY_MS + 0.5 * np.abs(usual_ms - 5.6))
    picks.doubt(Wave.V, Flag.MISSING, ~has_v & has_i & ~short)
    picks.doubt(Wave.I, Flag.MISSING, ~has_i & has_v & (strength > CLEAR) & (usual_ms < 5.8))


def _looks_inverted(pool: Pool, found: Candidates, upright: Floats, noise_uv: Floats) -> Bools:
    """A response starts upwards. Suspect one that starts downwards and makes more sense turned over."""
    early = found.smoothed_uv[:, (TIME_MS >= 0.6) & (TIME_MS <= 3.0)]
    early = early - found.smoothed_uv[:, grid.index(np.array([-0.2, 0.0, 0.2, 0.4]))].mean(
        axis=1, keepdims=True
    )
    largest = np.abs(early).max(axis=1)
    first = (np.abs(early) >= 0.4 * largest[:, None]).argmax(axis=1)
    suspect = (chosen(early, first) < 0) & (largest > _STANDS_OUT * noise_uv)
    rows = np.flatnonzero(suspect)
    if len(rows):
        turned = find_candidates(-pool.samples_uv[rows], pool.recorded[rows])
        score = Triples(turned, [pool.fields[row] for row in rows]).marginal(Wave.V).max(axis=1)
        suspect[rows] = score > upright[rows] + 0.3
    return np.asarray(suspect)
