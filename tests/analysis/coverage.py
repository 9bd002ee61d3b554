"""How often ±1.96 standard errors hold the true parameters of wave I, under correlated noise."""

import numpy as np

from abrviewer.model.trace import Buffers, new_trace
from abrviewer.simulation.eeg import eeg_noise
from tests.samples import TIME_MS, gaussians, project_of

WAVES = [(0.25, 0.8, 0.22), (0.6, 1.55, 0.24), (0.3, 3.7, 0.2), (0.5, 5.6, 0.3)]


def coverage(protocol, slope, replicates, count=300):
    """The truth is what the same protocol makes of the waveform without noise."""
    clean = gaussians(TIME_MS, *WAVES)
    pairs = clean + eeg_noise(np.random.default_rng(2), (count, 2, len(TIME_MS)), 0.04, 0.03, slope)
    kept = [{"buffers": Buffers.REPLICATES, "buffers_uv": pair} if replicates else {} for pair in pairs]
    traces = [new_trace(str(k), -2, 0.04, pair.mean(axis=0), **kept[k]) for k, pair in enumerate(pairs)]
    project = project_of([new_trace("clean", -2, 0.04, clean), *traces], protocol)
    shares = []
    for name, unit in (("amplitude", "uv"), ("latency", "ms"), ("width", "ms")):
        values, errors = (project.column("auto", f"fit_{name}{part}_{unit}")[:, 1] for part in ("", "_se"))
        given = np.isfinite(errors[1:])
        assert given.mean() > 0.7
        shares.append((np.abs(values[1:] - values[0]) <= 1.96 * errors[1:])[given].mean())
    return np.array(shares)
