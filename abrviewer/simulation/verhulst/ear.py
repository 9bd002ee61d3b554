"""One ear of the model: its poles for a gain loss, and its response to a click."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from abrviewer.model.progress import silent
from abrviewer.model.waves import Floats
from abrviewer.simulation.simulated import in_parallel
from abrviewer.simulation.verhulst import cochlea, pathway
from abrviewer.simulation.verhulst.geometry import CF_HZ, FS, HEARD
from abrviewer.simulation.verhulst.profiles import NORMAL_POLES, fibre_counts

SILENCE_MS = 1.0
_CHANNELS = np.arange(HEARD.start, HEARD.stop, 2)
_LOG_POLES = np.linspace(np.log(0.036), np.log(0.302), 16)  # from the sharpest tuning to no gain at all
_DURATION_S, _CLICK_SAMPLES, _REFERENCE_PA = 0.025, 10, 20e-6
_HIGH_RATE, _LOW_RATE = 60.0, 1.0  # spontaneous spikes per second


def click_pa(level_pe_spl: float) -> Floats:
    sound, first = np.zeros(round(_DURATION_S * FS)), round(SILENCE_MS * FS / 1000)
    sound[first : first + _CLICK_SAMPLES] = 2 * np.sqrt(2) * _REFERENCE_PA * 10 ** (level_pe_spl / 20)
    return sound


@cache
def losses_db() -> Floats:
    """Sections × poles: how far each pole lowers the peak gain from the normal ear's."""
    gains = np.array(in_parallel(cochlea.peak_gains_db, np.exp(_LOG_POLES).tolist(), silent)).T
    normal = [np.interp(pole, _LOG_POLES, row) for pole, row in zip(np.log(NORMAL_POLES), gains, strict=True)]
    return np.asarray(np.array(normal)[:, None] - gains)


def largest_losses_db() -> Floats:
    """Of each section, with all its cochlear gain gone."""
    return losses_db()[:, -1]


def poles_for(loss_db: Floats) -> Floats:
    """A loss beyond a section's whole gain leaves it at the largest pole."""
    if not loss_db.any():
        return NORMAL_POLES
    poles = np.exp([np.interp(loss, row, _LOG_POLES) for loss, row in zip(loss_db, losses_db(), strict=True)])
    return np.where(loss_db > 0, poles, NORMAL_POLES)


def click_waves_uv(
    level_pe_spl: float, poles: Floats, synaptopathies: Sequence[str], medium_rate: float = 5.0
) -> Floats:
    """Synaptopathies × (I, III, V) × samples. They differ only in counts, so one cochlea serves them all."""
    velocities, cf_hz = cochlea.velocities(click_pa(level_pe_spl), poles, _CHANNELS), CF_HZ[_CHANNELS]
    rates = np.empty((3, *velocities.shape))
    for channel, cf in enumerate(cf_hz.tolist()):
        potential = pathway.hair_cell(velocities[channel])
        for kind, spontaneous in enumerate((_HIGH_RATE, medium_rate, _LOW_RATE)):
            rates[kind, channel] = pathway.fibre_rate(potential, cf, spontaneous)
    return np.array(
        [
            pathway.waves_uv(np.einsum("kc,kct->t", fibre_counts(name, cf_hz), rates))
            for name in synaptopathies
        ]
    )
