"""Parameter recovery (Kamerer 2020): waveforms of a known SP and wave I, for the fit and for trainees."""

import numpy as np

from abrviewer.analysis.measures.values import fit_quality, source_names, wave_values
from abrviewer.model.errors import AbrError
from abrviewer.model.project import Project
from abrviewer.model.review import SUCCESS_ICC, Annotation, Component, Mark, Reading, Result, State
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import WAVES, Floats, Origin, Status, Wave
from abrviewer.simulation.eeg import eeg_noise
from abrviewer.simulation.simulated import Simulated, recipe

_START_MS, _STEP_MS, _SAMPLES = -2.0, 0.02, 501
_ARTEFACT_UV, _ARTEFACT_KHZ = 0.05, 4.0
_MOST_TRACES, _MOST_NOISE_UV, _LEAST_FITS = 100_000, 100, 5
# The paper does not publish its distributions. These lie around its starting values, within its bounds, and
# amplitudes and wave I's width spread about as they do in our fits of the 46 UHEAL ears.
# For the SP and wave I: the median amplitude and the SD of its logarithm; mean and SD of latency and width.
_AMPLITUDE_UV = ((0.75, 0.55), (1.0, 0.55))
_LATENCY_MS = ((1.5, 0.15), (2.65, 0.2))
_WIDTH_MS = ((0.3, 0.1), (0.24, 0.075))
_MOST_SDS = 2.0


def simulate_recovery(
    count: int = 32, seed: int = 0, noise_uv: float = 0.0, fits: Floats | None = None
) -> Simulated:
    """`fits` are a study's, from `study_fits`, to draw from in place of the default distributions."""
    if not (1 <= count <= _MOST_TRACES and 0 <= noise_uv <= _MOST_NOISE_UV and seed >= 0):
        raise AbrError(
            f"Give from 1 to {_MOST_TRACES:,} traces, from 0 to {_MOST_NOISE_UV} µV of noise, "
            "and a seed of 0 or more."
        )
    rng, time_ms = np.random.default_rng(seed), _START_MS + _STEP_MS * np.arange(_SAMPLES, dtype=float)
    if fits is None:
        drawn = _default_draws(rng, count)
    else:
        drawn = np.take_along_axis(fits, rng.integers(len(fits), size=(count, *fits.shape[1:])), axis=0)
    made = Simulated([], protocol="recovery" if fits is None else "")
    text = recipe(
        "recovery",
        count=count,
        seed=seed,
        noise_uv=noise_uv,
        parameters="default" if fits is None else "study",
    )
    for number, parameters in enumerate(drawn.tolist(), 1):
        parts = [Component(*each) for each in parameters]
        samples = rng.uniform(0, _ARTEFACT_UV) * np.sin(2 * np.pi * (_ARTEFACT_KHZ * time_ms + rng.random()))
        samples += sum(part.curve(time_ms) for part in parts) + eeg_noise(
            rng, time_ms.shape, _STEP_MS, noise_uv
        )
        name = f"Simulated {seed}-{number:03d}"
        fields = Fields(name, stimulus="tone", frequency_hz=4000.0) if fits is None else Fields(name)
        made.traces.append(new_trace(name, _START_MS, _STEP_MS, samples, fields, simulation=text))
        made.truth.append(_truth(parts))
    return made


def study_fits(project: Project, source: str) -> Floats:
    """Fits × (SP, I) × (amplitude, latency, width), where the wave I complex was fitted well."""
    if source not in source_names(project):
        raise AbrError(
            f"The project has no source “{source}”. Its sources are: {', '.join(source_names(project))}."
        )
    names = ("fit_amplitude_uv", "fit_latency_ms", "fit_width_ms")
    amplitude_uv, latency_ms, width_ms = (
        wave_values(project, source, name)[:, [Wave.SP, Wave.I]] for name in names
    )
    good = (fit_quality(project, source)[:, Wave.I] >= SUCCESS_ICC) & (amplitude_uv > 0).all(axis=1)
    good &= np.array([not trace.simulation.startswith("recovery") for trace in project.traces], bool)
    if good.sum() < _LEAST_FITS:
        raise AbrError(
            f"Drawing from the study needs {_LEAST_FITS} good fits of SP and wave I, and {source} has "
            f"{good.sum()}."
        )
    return np.asarray(np.stack([amplitude_uv, latency_ms, width_ms], axis=2)[good])


def _default_draws(rng: np.random.Generator, count: int) -> Floats:
    z = rng.standard_normal((3, count, 2))
    while (wild := np.abs(z) > _MOST_SDS).any():
        z[wild] = rng.standard_normal(wild.sum())
    amplitude_z, latency_z, width_z = z
    median_uv, log_sd = np.array(_AMPLITUDE_UV).T
    mean_latency_ms, latency_sd_ms = np.array(_LATENCY_MS).T
    mean_width_ms, width_sd_ms = np.array(_WIDTH_MS).T
    amplitude_uv = median_uv * np.exp(log_sd * amplitude_z)
    latency_ms = mean_latency_ms + latency_sd_ms * latency_z
    width_ms = mean_width_ms + width_sd_ms * width_z
    return np.stack([amplitude_uv, latency_ms, width_ms], axis=2)


def _truth(parts: list[Component]) -> tuple[Annotation, Result]:
    """The true marks are the Gaussians' own centres and heights, as the paper scored its audiologists."""
    rest = len(WAVES) - len(parts)
    marks = (
        *(Mark(Status.PRESENT, part.latency_ms, origin=Origin.PLACED) for part in parts),
        *[Mark()] * rest,
    )
    readings = (*(Reading(part.amplitude_uv, component=part) for part in parts), *[Reading()] * rest)
    return Annotation(marks, state=State.REVIEWED), Result(readings, baseline_uv=0.0)
