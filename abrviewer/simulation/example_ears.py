"""The ears of the example study, what makes some of them hard to read, and how they are recorded."""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from abrviewer.model.trace import Buffers, Fields, Trace, new_trace
from abrviewer.model.waves import WAVES, Floats, Wave
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.template import LOUD_DB, Ear, response

FIRST_VISIT = "baseline"
SIMULATION = "example study"  # how each of its traces says where it came from
_START_MS, _STEP_MS = -2.0, 0.04
_TIME_MS = _START_MS + _STEP_MS * np.arange(351, dtype=float)

# Like all numbers here, these are chosen to look right, and rest on no measurement.
_LOG_GAIN_SD, _INTERVAL_SD_MS, _RETEST_SD_MS = 0.2, 0.06, 0.015
_IV_SHIFT_MS = (-0.1, 0.22)  # late enough, it fuses with V
_LOSS_DB_PER_MS = 250  # of delay
_NORMAL_THRESHOLD_DB, _THRESHOLD_PER_LOSS = 8, 0.45
_LOSS_DB_PER_SLOWING, _SLOWING_SD = 80, 0.08
_PROLONGED_MS = {Wave.III: 0.7, Wave.IV: 1.0, Wave.V: 1.1, Wave.VI: 1.1}
_PROLONGED_V_GAIN = 0.6
_LARGE_IV_GAINS = {Wave.III: 1.5, Wave.IV: 2.6, Wave.V: 0.45}

_SUB_AVERAGES, _REPLICATES = 32, 2
_USUAL_NOISE_UV, _NOISY_UV, _NOISE_SLOPE = (0.014, 0.028), 0.085, 1.6
_RESTLESS_GAIN, _RESTLESS_DB = 6.0, (10, 70)  # restless throughout at the one level, and never at the other
_INTERFERENCE_DB_PER_DECADE = 50
_ARTEFACT_UV, _ARTEFACT_KHZ, _ARTEFACT_AT_MS, _ARTEFACT_WIDTH_MS = 0.55, 1.8, 0.2, 0.35
_MUSCLE_UV_PER_MS, _MUSCLE_AT_MS, _MUSCLE_WIDTH_MS = -1.2, 9.4, 1.1


class Trouble(Enum):
    NONE = auto()
    MUSCLE = auto()
    INVERTED = auto()
    NOISY = auto()
    ARTEFACT = auto()
    PROLONGED = auto()
    LARGE_IV = auto()
    DEAF = auto()
    RESTLESS = auto()


class Recording(NamedTuple):
    trace: Trace
    latencies_ms: dict[Wave, float]  # the true ones, of the waves that can be seen


def draw_ear(rng: np.random.Generator, nerve: float, loss_db: float, trouble: Trouble) -> Ear:
    """`nerve` is the size of the nerve's response, 1 being usual. The brainstem makes up for its loss."""
    of_nerve = {Wave.I: nerve, Wave.II: nerve, Wave.III: nerve**0.5}
    gains = np.exp(rng.normal(0, _LOG_GAIN_SD, len(WAVES))) * [of_nerve.get(wave, 1) for wave in WAVES]
    shifts_ms = np.cumsum(rng.normal(0, _INTERVAL_SD_MS, len(WAVES))) + loss_db / _LOSS_DB_PER_MS
    shifts_ms[Wave.IV] += rng.uniform(*_IV_SHIFT_MS)
    if trouble is Trouble.PROLONGED:
        shifts_ms += [_PROLONGED_MS.get(wave, 0) for wave in WAVES]
        gains[Wave.V] *= _PROLONGED_V_GAIN
    if trouble is Trouble.LARGE_IV:
        gains *= [_LARGE_IV_GAINS.get(wave, 1) for wave in WAVES]
    if trouble is Trouble.DEAF:
        gains[:] = 0
    return Ear(
        gains=tuple(gains),
        shifts_ms=tuple(shifts_ms),
        threshold_db=_NORMAL_THRESHOLD_DB + _THRESHOLD_PER_LOSS * loss_db,
        slowing=1 + loss_db / _LOSS_DB_PER_SLOWING + rng.normal(0, _SLOWING_SD),
    )


def record(
    rng: np.random.Generator, ear: Ear, fields: Fields, trouble: Trouble, keep_sweeps: bool, seed: int
) -> Recording:
    level_db, rate_hz = fields.level_db or 0.0, fields.rate_hz or 0.0
    today = replace(ear, shifts_ms=tuple(np.array(ear.shifts_ms) + rng.normal(0, _RETEST_SD_MS, len(WAVES))))
    clean_uv, latencies_ms = response(today, _TIME_MS, level_db, rate_hz, bool(fields.masker))
    clean_uv = clean_uv + _interference_uv(trouble, level_db)
    if trouble is Trouble.INVERTED:
        clean_uv = -clean_uv
    count = _SUB_AVERAGES if keep_sweeps else _REPLICATES
    rms_uv = _NOISY_UV if trouble is Trouble.NOISY else rng.uniform(*_USUAL_NOISE_UV)
    noise_uv = eeg_noise(rng, (count, len(_TIME_MS)), _STEP_MS, rms_uv * count**0.5, _NOISE_SLOPE)
    if (
        trouble is Trouble.RESTLESS
    ):  # lies still for the loud levels, which come first, and then less and less
        noise_uv[: int(np.interp(level_db, _RESTLESS_DB, (count, 0)))] *= _RESTLESS_GAIN
    buffers_uv = clean_uv + noise_uv
    name = f"{fields.subject} {fields.ear[0].upper()} {level_db:g} dB {rate_hz:g}/s {fields.masker}".strip()
    if fields.frequency_hz:
        name += f" {fields.frequency_hz:g} Hz"
    if fields.visit != FIRST_VISIT:
        name += f" {fields.visit}"
    trace = new_trace(
        name,
        _START_MS,
        _STEP_MS,
        buffers_uv.mean(axis=0),
        fields,
        buffers=Buffers.SWEEPS if keep_sweeps else Buffers.REPLICATES,
        buffers_uv=buffers_uv,
        simulation=f"{SIMULATION}, seed {seed}",
    )
    return Recording(trace, latencies_ms)


def _interference_uv(trouble: Trouble, level_db: float) -> Floats:
    loudness = 10 ** ((level_db - LOUD_DB) / _INTERFERENCE_DB_PER_DECADE)
    if trouble in (Trouble.ARTEFACT, Trouble.DEAF):
        envelope = np.exp(-(((_TIME_MS - _ARTEFACT_AT_MS) / _ARTEFACT_WIDTH_MS) ** 2))
        return np.asarray(_ARTEFACT_UV * loudness * np.sin(2 * np.pi * _ARTEFACT_KHZ * _TIME_MS) * envelope)
    if trouble is Trouble.MUSCLE:
        since_ms = _TIME_MS - _MUSCLE_AT_MS
        envelope = np.exp(-((since_ms / _MUSCLE_WIDTH_MS) ** 2))
        return np.asarray(_MUSCLE_UV_PER_MS * loudness * since_ms * envelope)
    return np.zeros(len(_TIME_MS))
