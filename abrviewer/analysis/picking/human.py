"""Choosing a human ear's waves: I, III and V together, with the help of the series, and then the rest."""

import numpy as np

from abrviewer.analysis.picking.candidates import SMOOTHING_MS, Candidates, find_candidates
from abrviewer.analysis.picking.expectations import Prior, wave_v_expected
from abrviewer.analysis.picking.minor import minor_waves
from abrviewer.analysis.picking.picks import Picks, Task, chosen
from abrviewer.analysis.picking.presence import CLEAR, EXPECTED_WAVE, MINOR_WAVE, demands, faded, shows_sp
from abrviewer.analysis.picking.scoring import share_of_odds
from abrviewer.analysis.picking.series import series_support
from abrviewer.analysis.picking.taught import Taught
from abrviewer.analysis.picking.triples import Triples
from abrviewer.analysis.signal import time_grid
from abrviewer.analysis.signal.time_grid import TIME_MS
from abrviewer.model.flags import Flag
from abrviewer.model.protocol import Species
from abrviewer.model.waves import Bools, Floats, Span, Wave

# No average is quieter than this; a lower estimate comes from smoothing or from too short a sample.
_LEAST_NOISE_UV = 0.008
# A late wave V is a broad one, and ripples of noise on its crest are no candidates.
BROAD_AFTER_MS, BROAD_SMOOTHING_MS = 6.6, 0.16
_NO_TRUST_SIZE, _LEAST_TRUST = 2.0, 0.15  # of a level's own choice, against its neighbours'
_REPEAT_SPREAD_MS, _INTERVAL_SPREAD_MS, _WORST_SURPRISE = 0.15, 0.35, -6.0
_FALL_AFTER_V_MS, _LATEST_V_AFTER_MS = 0.4, 1.0  # how much record wave V needs, found or expected
_ONSET_MS, _EARLY_MS = np.array([-0.2, 0.0, 0.2, 0.4]), Span(0.6, 3.0)
_FIRST_SWING, _STANDS_OUT, _TURNED_MARGIN = 0.4, 4.5, 0.3


def human_candidates(task: Task) -> Candidates:
    pool = task.pool
    broad = np.array([wave_v_expected(fields).usual_ms > BROAD_AFTER_MS for fields in pool.fields])
    smoothing_ms = np.where(broad, BROAD_SMOOTHING_MS, SMOOTHING_MS)
    return find_candidates(pool.samples_uv, pool.recorded & task.after_artefact, smoothing_ms)


def pick_human(task: Task) -> tuple[Picks, Candidates]:
    pool, candidates = task.pool, human_candidates(task)
    triples = Triples(candidates, pool.fields, task.population, task.taught, task.weights)
    noise_uv = np.maximum(pool.noise_uv, _LEAST_NOISE_UV)
    v_sizes = np.maximum(candidates.descent, (candidates.climb + candidates.fall) / 2) / noise_uv[:, None]
    _follow_series(triples, task, v_sizes)
    choice = {wave: chosen(triples.choices[wave], option) for wave, option in triples.best().items()}

    picks, demand = Picks.none(len(noise_uv)), demands(pool)
    heights = np.maximum(candidates.fall, (candidates.rise + candidates.fall) / 2) / noise_uv[:, None]
    sizes = {wave: chosen(v_sizes if wave is Wave.V else heights, each) for wave, each in choice.items()}
    surely = noise_uv / np.maximum(pool.most_noise_uv, noise_uv)
    # The response may be all cochlear, as in an electrocochleogram or when the nerve is blocked.
    only_early = (sizes[Wave.I] * surely >= CLEAR) & (sizes[Wave.V] < EXPECTED_WAVE)
    picks.place(Wave.V, candidates, choice[Wave.V], ~only_early)
    for wave in (Wave.I, Wave.III):
        expected = picks.present(Wave.V) & (sizes[wave] >= EXPECTED_WAVE * demand)
        picks.place(
            wave,
            candidates,
            choice[wave],
            (expected & ~faded(pool, expected)) | (sizes[wave] * surely >= CLEAR),
        )
    for wave, odds in triples.odds().items():
        picks.share[:, wave] = share_of_odds(odds, triples.times_ms[wave], picks.peak_ms[:, wave])
        picks.size[:, wave] = chosen(candidates.bend, choice[wave]) / noise_uv
    for wave, minor in minor_waves(candidates, {wave: picks.peak_ms[:, wave] for wave in choice}).items():
        size_uv = (
            np.maximum(2 * candidates.bend, candidates.climb / 2) if wave is Wave.IV else 2 * candidates.bend
        )
        picks.place(wave, candidates, minor, chosen(size_uv, minor) / noise_uv >= MINOR_WAVE * demand**2)
    picks.sp_shows[:] = shows_sp(pool, sizes[Wave.I])

    _doubt_gaps(picks, task, (sizes[Wave.V] > CLEAR) & (demand == 1))
    inverted = _seems_inverted(task, candidates, noise_uv)
    for wave in (Wave.I, Wave.V):
        picks.doubt(wave, Flag.INVERTED, inverted)
    return picks, candidates


def _follow_series(triples: Triples, task: Task, v_sizes: Floats) -> None:
    """Let the other levels, and the repeats of the same level, bear on each trace's choice."""
    pool = task.pool
    repeats = pool.leader != np.arange(len(v_sizes))
    if not pool.chains and not repeats.any():
        return
    times_ms, scores = triples.times_ms[Wave.V][:, :-1], triples.marginal(Wave.V)[:, :-1]
    scores = scores - scores.max(axis=1, keepdims=True)
    best = chosen(triples.choices[Wave.V], scores.argmax(axis=1))
    trust = np.clip((chosen(v_sizes, best) - _NO_TRUST_SIZE) / CLEAR, _LEAST_TRUST, 1)[:, None]
    support = np.zeros(triples.times_ms[Wave.V].shape)
    for chain in pool.chains:
        steps_ms = np.diff([wave_v_expected(pool.fields[row]).usual_ms for row in chain])
        own = series_support(times_ms[chain], (scores * trust)[chain], steps_ms)
        support[chain, :-1] = own - own.max(axis=1, keepdims=True)
    triples.add(Wave.V, support)

    times = {wave: chosen(triples.times_ms[wave], option) for wave, option in triples.best().items()}
    expected_v = times[Wave.V][pool.leader]
    _expect(triples, Wave.V, np.where(repeats, expected_v, np.nan), _REPEAT_SPREAD_MS)
    for wave in (Wave.I, Wave.III):  # the intervals hardly change with level
        expected = np.where(repeats, times[wave][pool.leader], np.nan)
        for chain in pool.chains:
            lower = np.isin(pool.leader, chain[1:])
            expected[lower] = expected_v[lower] - (times[Wave.V] - times[wave])[chain[0]]
        _expect(triples, wave, expected, _INTERVAL_SPREAD_MS)


def _expect(triples: Triples, wave: Wave, time_ms: Floats, spread_ms: float) -> None:
    score = Prior(time_ms[:, None], spread_ms, spread_ms).score(triples.times_ms[wave])
    triples.add(wave, np.maximum(np.nan_to_num(score), _WORST_SURPRISE))


def _doubt_gaps(picks: Picks, task: Task, loud_and_strong: Bools) -> None:
    """Worth a look: a record that ends too early, and an absence beside a strong response."""
    usual_ms = np.array([wave_v_expected(fields, task.population).usual_ms for fields in task.pool.fields])
    end_ms = np.where(task.pool.recorded, TIME_MS, 0).max(axis=1)
    has_i, has_v = picks.present(Wave.I), picks.present(Wave.V)
    short = end_ms < np.where(
        has_v, picks.peak_ms[:, Wave.V] + _FALL_AFTER_V_MS, usual_ms + _LATEST_V_AFTER_MS
    )
    picks.doubt(Wave.V, Flag.TOO_SHORT, short)
    picks.doubt(Wave.V, Flag.MISSING, ~has_v & has_i & ~short)
    picks.doubt(Wave.I, Flag.MISSING, ~has_i & has_v & loud_and_strong & (usual_ms < BROAD_AFTER_MS))


def _seems_inverted(task: Task, candidates: Candidates, noise_uv: Floats) -> Bools:
    """A response starts upwards. Suspect one that starts downwards and makes more sense turned over."""
    pool = task.pool
    early_uv = candidates.smoothed_uv[:, (_EARLY_MS.low <= TIME_MS) & (_EARLY_MS.high >= TIME_MS)]
    early_uv = early_uv - candidates.smoothed_uv[:, time_grid.index(_ONSET_MS)].mean(axis=1, keepdims=True)
    largest_uv = np.abs(early_uv).max(axis=1)
    first = (np.abs(early_uv) >= _FIRST_SWING * largest_uv[:, None]).argmax(axis=1)
    suspect = (chosen(early_uv, first) < 0) & (largest_uv > _STANDS_OUT * noise_uv)
    rows = np.flatnonzero(suspect)
    if len(rows):
        # No lesson has a say, since a whole study may be upside down.
        fields, searched = [pool.fields[row] for row in rows], (pool.recorded & task.after_artefact)[rows]
        untaught = Taught.of(fields, (), Species.HUMAN)
        upright, turned = (
            Triples(
                find_candidates(sign * pool.samples_uv[rows], searched),
                fields,
                task.population,
                untaught,
                task.weights,
            ).scores.max(axis=(1, 2, 3))
            for sign in (1, -1)
        )
        suspect[rows] = turned > upright + _TURNED_MARGIN
    return np.asarray(suspect)
