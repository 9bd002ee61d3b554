"""The figures that the models are judged by. Tests and benchmarks share them."""

from dataclasses import replace
from functools import cache

import numpy as np

from abrviewer.agreement.statistics import icc
from abrviewer.analysis.batch import refresh
from abrviewer.analysis.measures.values import wave_values
from abrviewer.simulation.recovery import simulate_recovery
from abrviewer.simulation.ronne import response, run, stimuli
from abrviewer.simulation.simulated import add_simulated
from tests.reference import data
from tests.samples import project_of, read_csv

PAPER_ICCS = np.array([[0.99, 0.58, 0.83], [0.99, 0.99, 0.99]])


def checkpoints(name):
    return np.genfromtxt(data("models", name), delimiter=",", names=True, deletechars="")


def recovery_iccs(seed, protocol="recovery"):
    project = project_of([], fit=False)
    add_simulated(project, replace(simulate_recovery(seed=seed), protocol=protocol), "test")
    refresh(project)
    names = ("fit_amplitude_uv", "fit_latency_ms", "fit_width_ms")
    both = np.array([[wave_values(project, source, name) for source in ("auto", "truth")] for name in names])
    return [[icc(each[:, :, wave].T).value for each in both] for wave in (0, 1)]


@cache
def ronne_rate(name, level_pe_spl, fs=100_000):
    return response.summed_rate(stimuli.stimulus(name, fs), level_pe_spl, fs)


def authors_unitary():
    return checkpoints("ronne_unitary_response_30kHz.csv")["ur_uV_per_spike_per_s"]


def built_in_unitary(fs=100_000):
    return run.unitary_from(
        run.template_average(), lambda nhl: ronne_rate("click", round(nhl + 35.2, 1), fs), fs
    )


def ronne_wave_v(name, level_pe_spl, unitary, fs=100_000):
    return response.wave_v(
        response.abr_uv(ronne_rate(name, level_pe_spl, fs), unitary), stimuli.stimulus(name, fs).zero_s
    )


def ronne_r_squared(unitary, fs=100_000):
    """For chirp amplitudes, chirp latencies and tone-burst latencies."""
    rows = read_csv(data("models", "elberling2010_waveV_measured.csv"))
    measured = np.array([(row["latency_mean_ms"], row["amp_mean_nV"]) for row in rows], float)
    ours = np.array([ronne_wave_v(row["stimulus"], float(row["level_dBpeSPL"]), unitary, fs) for row in rows])
    bursts = [(hz, level) for hz in (1000, 1500, 2000, 3000, 6000, 8000) for level in range(40, 101, 10)]
    neely = [5 + 12.9 * 5 ** (-level / 100) * (hz / 1000) ** -0.413 for hz, level in bursts]
    latencies = [ronne_wave_v(f"tone{hz}", level, unitary, fs)[0] for hz, level in bursts]
    pairs = ((ours[:, 1], measured[:, 1]), (ours[:, 0], measured[:, 0]), (latencies, neely))
    return [np.corrcoef(*pair)[0, 1] ** 2 for pair in pairs]
