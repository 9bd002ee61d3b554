"""How alike a trace and a template are, against what noise of the trace's own spectrum would reach.

Noise can be large, but it is like nothing. So each trace is compared with copies of itself whose phases
are random (Theiler et al. 1992). No result depends on the amplitude scale.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abrviewer.analysis.signal.phasors import phasors
from abrviewer.analysis.signal.time_grid import STEP_MS
from abrviewer.model.waves import Floats, Ints, Span

Spectra = NDArray[np.complex128]

_COPIES, _MOST_FREQUENCIES = 128, 64
# The same phases for every trace, so that an answer never depends on what else is in the batch.
_RANDOM_TURNS = phasors(np.random.default_rng(0).random((_COPIES, _MOST_FREQUENCIES)))
_MOST_CORRELATION = 0.9999
# Amplitudes are weighted by frequency to this power: 0.5 whitens 1/f noise, and 1 whitens 1/f².
WHITENING = 0.8
# Of the band: noise has a smooth spectrum, so the copies do not inherit every ripple of the trace's.
_BLUR = 0.2
_TRACES_AT_ONCE = 16
_TAIL = 1.2  # the best of many matches has a longer upper tail than a normal distribution of its SD


@dataclass(frozen=True)
class Window:
    """A stretch of the common grid, and the band that is looked at in it."""

    first: int
    stop: int
    band_hz: Span

    @property
    def frequency_hz(self) -> Floats:
        frequency_hz, _ = _transform(self.stop - self.first, self.band_hz)
        return frequency_hz

    def spectra(self, samples_uv: Floats) -> Spectra:
        """Weighted towards the quick frequencies, where the EEG is weak."""
        _, matrix = _transform(self.stop - self.first, self.band_hz)
        return np.ascontiguousarray(samples_uv[..., self.first : self.stop] @ matrix).view(complex)


@lru_cache(maxsize=256)
def _transform(count: int, band_hz: Span) -> tuple[Floats, Floats]:
    """The frequencies, and the matrix that gives their real and imaginary parts in turn.

    It works on the differences of neighbouring samples, or drift would leak into every frequency.
    """
    steps = count - 1
    frequency_hz = np.arange(1, steps // 2) * 1000 / (steps * STEP_MS)
    cycles = 1 + np.flatnonzero((frequency_hz >= band_hz.low) & (frequency_hz <= band_hz.high))
    cycles = cycles[:_MOST_FREQUENCIES]
    waves = phasors(-np.arange(steps)[:, None] * cycles / steps) * cycles ** (WHITENING - 1.0)
    differences = np.diff(np.eye(count), axis=0).T
    return frequency_hz[cycles - 1], np.ascontiguousarray(differences @ waves).view(float)


def unit(spectra: Spectra) -> Spectra:
    power = (spectra.real**2 + spectra.imag**2).sum(axis=-1, keepdims=True)
    return np.asarray(spectra / np.sqrt(power + 1e-300))


def best_likeness(spectra: Spectra, templates: Spectra, handicaps: Floats) -> tuple[Floats, Ints]:
    """For each trace: how many SDs its best match lies above that of its copies, and which template that is.

    `handicaps` is taken off each template's correlation, so that an unlikely one must match better.
    """
    own = unit(spectra)
    bank = unit(templates).view(float).T.astype(np.float32)
    handicap = handicaps.astype(np.float32)
    matches = own.view(float).astype(np.float32) @ bank - handicap
    amplitudes = unit(np.sqrt(np.abs(own) ** 2 @ _blur(own.shape[1])).astype(complex))
    by_chance = np.empty((len(own), _COPIES))
    for first in range(0, len(own), _TRACES_AT_ONCE):
        part = slice(first, first + _TRACES_AT_ONCE)
        copies = amplitudes[part, None] * _RANDOM_TURNS[:, : own.shape[1]]
        chance_matches = copies.view(float).astype(np.float32).reshape(-1, len(bank)) @ bank
        chance_matches -= handicap
        by_chance[part] = _fisher(chance_matches.max(axis=1)).reshape(-1, _COPIES)
    z = (_fisher(matches.max(axis=1)) - by_chance.mean(axis=1)) / (_TAIL * by_chance.std(axis=1) + 1e-9)
    return z, matches.argmax(axis=1)


def pair_likeness(first: Spectra, second: Spectra) -> Floats:
    """The correlation of two recordings, in SDs of what unrelated noise of their spectra would give."""
    products = unit(first) * unit(second).conj()
    chance_sd = np.sqrt((np.abs(products) ** 2).sum(axis=-1) / 2) + 1e-9
    # Fisher's z has a variance of 1 / (n − 3) where a correlation has 1 / n.
    freedom = np.maximum(chance_sd**-2 - 2, 1)
    return np.asarray(_fisher(products.real.sum(axis=-1)) * np.sqrt(freedom))


@lru_cache(maxsize=_MOST_FREQUENCIES)
def _blur(count: int) -> Floats:
    bins = np.arange(count)
    weights = np.exp(-0.5 * ((bins[:, None] - bins) / (_BLUR * count)) ** 2)
    return np.asarray(weights / weights.sum(axis=0))


def _fisher(correlation: np.ndarray) -> Floats:
    return np.arctanh(np.minimum(np.maximum(correlation, -_MOST_CORRELATION), _MOST_CORRELATION), dtype=float)
