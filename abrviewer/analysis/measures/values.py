"""A source's numbers for all traces at once. What an examiner has not confirmed is missing."""

import numpy as np

from abrviewer.model.project import Project
from abrviewer.model.review import State
from abrviewer.model.rows import of_own_fit, own_fits
from abrviewer.model.source import AUTO, CONSENSUS, RESERVED, TRUTH
from abrviewer.model.waves import Bools, Complex, Floats, Origin, Status

# The columns of the waves table on which sources are compared.
MEASURES = (
    "peak_ms",
    "peak_uv",
    "trough_ms",
    "trough_uv",
    "peak_to_trough_uv",
    "fit_latency_ms",
    "fit_amplitude_uv",
    "fit_width_ms",
)


def source_names(project: Project) -> list[str]:
    def says_anything(name: str) -> bool:
        source = project.sources.get(name)
        return source is not None and bool(source.covered.any() or source.annotations["threshold"].any())

    return [AUTO, *project.examiners, *filter(says_anything, (CONSENSUS, TRUTH))]


def statuses(project: Project, source: str) -> np.ndarray:
    """Traces × waves."""
    marks = project.sources[source].annotations
    counted = (project.included & project.sources[source].covered)[:, None]
    if source not in RESERVED:
        counted = counted & (marks["origin"] != Origin.PROPOSED)
    return np.where(counted, marks["status"], Status.UNMARKED)


def wave_values(project: Project, source: str, column: str) -> Floats:
    """Traces × waves, for a per-wave column of the `waves` table."""
    if column == "peak_to_trough_uv":
        return wave_values(project, source, "peak_uv") - wave_values(project, source, "trough_uv")
    status = statuses(project, source)
    counted = status == Status.PRESENT
    if column.startswith("fit_"):
        counted |= _fitted_unseen(project, source)
    if column.startswith("trough") and source not in RESERVED:
        counted &= project.sources[source].annotations["trough_origin"] != Origin.PROPOSED
    return np.where(counted, project.column(source, column), np.nan)


def fit_quality(project: Project, source: str, column: str = "fit_icc") -> Floats:
    """Traces × waves: the ICC or NRMSE of the fit that each wave's Gaussian is part of."""
    fitted = ~np.isnan(project.column(source, "fit_amplitude_uv"))
    return np.where(fitted, of_own_fit(project.sources[source].results, column), np.nan)


def _fitted_unseen(project: Project, source: str) -> Bools:
    """A published complex has all its Gaussians, whether or not anyone marked a peak for each."""
    marks = project.sources[source].annotations
    finished = project.included & ((marks["state"] == State.REVIEWED) | (source in RESERVED))
    in_complex = own_fits(project.sources[source].results) != Complex.WHOLE
    return np.asarray(finished[:, None] & in_complex & (marks["status"] == Status.UNMARKED))
