"""One ear of the model: its poles for a gain loss, and its response to a click."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from abrviewer.model.progress import silent
from abrviewer.model.waves import Floats
from abrviewer.simulation.simulated import in_parallel
from abrviewer.simulation.verhulst import cochlea, pathway
from abrviewer.simulation.verhulst.geometry import CF_HZ, FS
from abrviewer.simulation.verhulst.profiles import NORMAL_POLES, fibre_counts

SILENCE_MS = 1.0
_CHANNELS = np.arange(81, 866, 2)  # 175 Hz to 14 kHz
_LOG_POLES = np.linspace(np.log(0.036), np.log(0.302), 16)


def click_pa(level_pe_spl: float) -> Floats:
    sound, first = np.zeros(round(0.025 * FS)), round(SILENCE_MS * FS / 1000)
    sound[first : first + 10] = 2 * np.sqrt(2) * 20e-6 * 10 ** (level_pe_spl / 20)
    return sound


@cache
def losses_db() -> Floats:
    """Sections × poles: how far each pole lowers the peak gain from the normal ear's."""
    gains = np.array(in_parallel(cochlea.peak_gains_db, np.exp(_LOG_POLES).tolist(), silent)).T
    normal = [np.interp(pole, _LOG_POLES, row) for pole, row in zip(np.log(NORMAL_POLES), gains, strict=True)]
    return np.asarray(np.array(normal)[:, None] - gains)


def poles_for(loss_db: Floats) -> Floats:
    """A loss beyond a section's whole gain leaves it at the largest pole."""
    if not loss_db.any():
        return NORMAL_POLES
    found = np.exp([np.interp(loss, row, _LOG_POLES) for loss, row in zip(loss_db, losses_db(), strict=True)])
    return np.where(loss_db > 0, found, NORMAL_POLES)


def click_waves_uv(
    level_pe_spl: float, poles: Floats, synaptopathies: Sequence[str], medium_rate: float = 5.0
) -> Floats:
    """Synaptopathies × (I, III, V) × samples. They differ only in counts, so one cochlea serves them all."""
    velocities, cf_hz = cochlea.velocities(click_pa(level_pe_spl), poles, _CHANNELS), CF_HZ[_CHANNELS]
    rates = np.empty((3, *velocities.shape))
    for channel, cf in enumerate(cf_hz.tolist()):
        potential = pathway.hair_cell(velocities[channel])
        for kind, spontaneous in enumerate((60.0, medium_rate, 1.0)):
            rates[kind, channel] = pathway.fibre_rate(potential, cf, spontaneous)
    return np.array(
        [
            pathway.waves_uv(np.einsum("kc,kct->t", fibre_counts(name, cf_hz), rates))
            for name in synaptopathies
        ]
    )
