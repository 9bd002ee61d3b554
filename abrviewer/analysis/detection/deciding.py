"""From the evidence at each level of a series to the levels that respond."""

import numpy as np

from abrviewer.analysis.detection.chance import p_of, z_of
from abrviewer.model.waves import Bools, Floats

_MOST_Z, _LEAST_Z = 4.0, -0.5  # one level can neither carry the silent ones below it, nor end the series
_STEP_SHARE = 0.75  # of the z that a level would need by itself, which it must add to carry the run on
# Real noise is less tame than any model of it, and a threshold in a deaf ear is the worst error.
_SERIES_SHARE = 0.2  # of the false-alarm rate, which a series as a whole must beat
_TOP_SHARE = 0.98  # of that, spent on runs that start at the highest level
_RUN_TRIES = 2.5  # with the log of their number: as how many independent tests the runs from one level count
_DOUBTED_Z = 0.0  # a level between two that respond is not taken along if it speaks against a response


def responding_levels(z: Floats, top_like_next_z: float, false_alarm_rate: float) -> tuple[Bools, Floats]:
    """Which levels respond, and each one's p. `z` runs from the highest level down.

    A response at one level implies one at every louder level. So a level is judged together with those
    below it, down to where the evidence stops growing, and only if the series as a whole responds.
    """
    start, run_p = _best_run(z)
    series_p = min(run_p / _SERIES_SHARE, 1)
    p = np.maximum(p_of(z), series_p)
    responds = np.zeros(len(z), bool)
    if series_p > false_alarm_rate:
        return responds, p
    # The highest level has no louder one to be like, so the next one vouches for it.
    z = np.concatenate([[np.fmax(z[0], top_like_next_z)], z[1:]])
    counted = np.clip(z, _LEAST_Z, _MOST_Z)
    gained = np.cumsum(counted[start:] - z_of(false_alarm_rate) * _STEP_SHARE)
    last = start + int(gained.argmax())
    for level in range(last + 1):
        run = z[level : last + 1]
        if z[level] > _DOUBTED_Z and (level >= start or z[level] > z_of(false_alarm_rate)):
            p[level] = max(float(p_of(np.cumsum(run) / np.sqrt(np.arange(1, len(run) + 1))).min()), series_p)
            responds[level] = p[level] <= false_alarm_rate
    return responds, p


def _best_run(z: Floats) -> tuple[int, float]:
    """Where the most convincing run of levels starts, and its p after allowing for all that were tried."""
    sums = np.concatenate([[0], np.cumsum(z)])
    lengths = np.arange(1, len(z) + 1) - np.arange(len(z))[:, None]
    run_z = np.where(lengths > 0, (sums[1:] - sums[:-1, None]) / np.sqrt(np.maximum(lengths, 1)), -np.inf)
    shares = np.full(len(z), (1 - _TOP_SHARE) / max(len(z) - 1, 1))
    shares[0] = _TOP_SHARE
    p = p_of(run_z.max(axis=1)) * np.minimum(_RUN_TRIES + np.log(lengths[:, -1]), lengths[:, -1]) / shares
    return int(p.argmin()), float(min(p.min(), 1))
