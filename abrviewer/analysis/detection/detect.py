"""Calling each trace clear, absent or inconclusive. docs/methods.md gives the rules in words."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.detection.chance import all_of, any_of, p_of
from abrviewer.analysis.detection.deciding import responding_levels
from abrviewer.analysis.detection.following import follow
from abrviewer.analysis.detection.levels import Levels, levels_of
from abrviewer.analysis.detection.own_tests import OwnTests, own_tests
from abrviewer.analysis.detection.residual import Sizes, sizes_of
from abrviewer.analysis.detection.species import SEARCHES, Search
from abrviewer.analysis.detection.sweeps import sweep_test
from abrviewer.analysis.signal.noise import BAND_HZ
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.lesson import Lesson
from abrviewer.model.protocol import Protocol
from abrviewer.model.response import Evidence, Response
from abrviewer.model.rows import DETECTION_COLUMNS, RESULT, Rows, blank
from abrviewer.model.waves import Bools, Floats, Span

# Of a level's likeness to the louder ones, to its own replicate, and to a response at all. The first is the
# most telling, since it knows this ear's shape.
_WEIGHTS = np.array([1, 0.7, 0.7])
_HINT_RATES = 2.0  # a p within this many times the false-alarm rate is too close to call a response absent
_NOISE_PER_RESPONSE = 1 / 12  # of the series' largest response: quiet enough, whatever the amplitude scale
_RESTLESS = 2.5  # times the usual noise of a series, or of a level's repeats
_BURIED = 1 / 3  # noise of this share of the response's size hides its waves


def detect(
    prepared: Prepared, series: Sequence[Sequence[int]], protocol: Protocol, lessons: Sequence[Lesson] = ()
) -> Rows:
    """The detection columns of each trace's results. `series` lists rows from the highest level down."""
    search, rate = SEARCHES[protocol.species], protocol.false_alarm_rate
    # The difference of two polarities shows the microphonic, and by design holds no neural response.
    usable = prepared.usable & [not each.trace.fields.is_difference for each in prepared.waveforms]
    levels = levels_of(prepared, [[row for row in members if usable[row]] for members in series])
    own, of_trace = own_tests(levels, protocol, lessons), levels.of_trace
    detected = blank(RESULT, len(of_trace))[list(DETECTION_COLUMNS)]
    sweeps_z = _test_sweeps(prepared, levels, own, search, detected)

    repeated_z = np.where(np.isnan(sweeps_z), own.halves_z, sweeps_z)
    p = p_of(any_of(all_of(own.shape_z, own.quiet_z), repeated_z))
    p[np.isnan(own.shape_z)] = np.nan
    responds, evidence = p <= rate, _kinds_of_evidence(levels, own, sweeps_z)
    for rows in levels.series:
        following_z = follow(levels, own, rows, protocol.expected_population)
        z = all_of(following_z, repeated_z[rows], own.shape_z[rows], weights=_WEIGHTS)
        responds[rows], p[rows] = responding_levels(z, following_z[1], rate)
        evidence[rows] = evidence[rows] & ~int(Evidence.QUIET) | Evidence.LEVELS

    pooled = sizes_of(own.samples_uv, levels.difference_uv, own.main_start_ms, own.end_ms, search)
    single = Sizes(*(each[of_trace] for each in pooled))
    if len(levels.fields) < len(of_trace):
        gridded = prepared.gridded
        single = sizes_of(
            gridded.samples_uv,
            gridded.difference_uv,
            own.main_start_ms[of_trace],
            own.end_ms[of_trace],
            search,
        )
    noise_uv = np.where(
        np.isnan(detected["residual_noise_uv"]),
        _noise_uv(prepared, single, responds[of_trace], search),
        detected["residual_noise_uv"],
    )
    repeats = np.bincount(of_trace)
    level_noise_uv = np.where(
        repeats > 1,
        np.where(np.isnan(pooled.noise_uv), pooled.rms_uv, pooled.noise_uv),
        np.bincount(of_trace, noise_uv),
    )

    quiet = _quiet_enough(levels, level_noise_uv, pooled.peak_to_trough_uv * responds, search)
    answers = np.where(quiet & (p > _HINT_RATES * rate), Response.ABSENT, Response.INCONCLUSIVE)
    detected["response"] = np.where(responds, Response.CLEAR, answers)[of_trace]
    buried = _buried(levels, noise_uv, pooled.peak_to_trough_uv) & responds[of_trace]
    detected["response"][buried | ~usable] = Response.INCONCLUSIVE
    detected["response_p"] = np.where(usable, p[of_trace], np.nan)
    detected["response_evidence"] = evidence[of_trace] * usable
    detected["residual_noise_uv"] = np.where(usable, noise_uv, np.nan)
    detected["replicate_gap_uv"] = pooled.gap_uv[of_trace]
    detected["response_size_uv"] = np.where(np.isnan(pooled.gap_uv), np.nan, pooled.peak_to_trough_uv)[
        of_trace
    ]
    detected["response"][[bool(each.trace.hump) and each.usable for each in prepared.waveforms]] = (
        Response.CLEAR
    )
    return detected


def _test_sweeps(prepared: Prepared, levels: Levels, own: OwnTests, search: Search, detected: Rows) -> Floats:
    """Each level's z from single sweeps, or NaN. Fmp and the noise go into `detected`."""
    z = np.full(len(detected), np.nan)
    for row, (waveform, level) in enumerate(zip(prepared.waveforms, levels.of_trace.tolist(), strict=True)):
        if waveform.halves_uv is not None and (
            test := sweep_test(waveform, Span(own.main_start_ms[level], own.end_ms[level]), search.band_hz)
        ):
            detected["fmp"][row], z[row], detected["residual_noise_uv"][row] = test
    tested = np.bincount(levels.of_trace, ~np.isnan(z))
    summed = np.bincount(levels.of_trace, np.nan_to_num(z))
    return np.where(tested == np.bincount(levels.of_trace), summed / np.sqrt(np.maximum(tested, 1)), np.nan)


def _kinds_of_evidence(levels: Levels, own: OwnTests, sweeps_z: Floats) -> np.ndarray:
    evidence = np.where(np.isnan(sweeps_z), levels.halves_from * ~np.isnan(own.halves_z), Evidence.SWEEPS)
    evidence |= np.where(np.isnan(own.shape_z), 0, Evidence.SHAPE)
    return np.asarray(evidence | np.where(np.isnan(own.quiet_z), 0, Evidence.QUIET))


def _noise_uv(prepared: Prepared, sizes: Sizes, responds: Bools, search: Search) -> Floats:
    """From the halves; or else from the quiet parts of a response; or else all of the trace is noise."""
    in_band = (search.band_hz.low <= BAND_HZ) & (search.band_hz.high >= BAND_HZ)
    from_quiet_uv = np.minimum(np.sqrt(prepared.noise.with_drift_uv2()[:, in_band].sum(axis=1)), sizes.rms_uv)
    return np.where(np.isnan(sizes.noise_uv), np.where(responds, from_quiet_uv, sizes.rms_uv), sizes.noise_uv)


def _quiet_enough(levels: Levels, noise_uv: Floats, response_uv: Floats, search: Search) -> Bools:
    """Whether a response would have shown. A noisy trace is inconclusive, not absent."""
    limit_uv = np.full(len(noise_uv), search.quiet_noise_uv)
    for rows in levels.series:
        relative_uv = min(
            _NOISE_PER_RESPONSE * response_uv[rows].max(), _RESTLESS * np.median(noise_uv[rows])
        )
        limit_uv[rows] = max(search.quiet_noise_uv, relative_uv)
    return np.asarray(noise_uv <= limit_uv)


def _buried(levels: Levels, noise_uv: Floats, size_uv: Floats) -> Bools:
    """The repeats that are far noisier than the others of their level, which may still respond as a whole."""
    buried = np.zeros(len(noise_uv), bool)
    for level in np.flatnonzero(np.bincount(levels.of_trace) > 1):
        rows = levels.of_trace == level
        buried[rows] = noise_uv[rows] > max(_RESTLESS * np.median(noise_uv[rows]), _BURIED * size_uv[level])
    return buried
