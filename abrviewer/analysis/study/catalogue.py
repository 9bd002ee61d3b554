"""The analyses by name, with the choices that each takes."""

from collections.abc import Callable
from typing import NamedTuple

from abrviewer.analysis.study import correlations, groups, levels, spectral
from abrviewer.analysis.study.request import Page, Request


class Analysis(NamedTuple):
    run: Callable[[Request], list[Page]]
    choices: tuple[str, ...]  # fields of `Request`, beyond the source and whether to use fits
    purpose: str


ANALYSES = {
    "Grand averages": Analysis(
        groups.grand_averages, ("like", "visit", "by"), "Mean waveforms and measures by any field"
    ),
    "SP match": Analysis(
        groups.sp_match, ("like", "visit"), "Traces whose fitted SP matches the marked one, against the rest"
    ),
    "Quartiles": Analysis(
        groups.quartiles, ("like", "visit", "x"), "The top against the bottom quartile of a covariate"
    ),
    "t test": Analysis(
        groups.t_test, ("like", "visit", "by", "y"), "Any measure or covariate between groups"
    ),
    "Correlation": Analysis(
        correlations.correlation,
        ("like", "visit", "x", "y"),
        "Pearson's r between any two measures or covariates",
    ),
    "Spectra": Analysis(
        spectral.spectra, ("like", "visit", "by"), "Amplitude spectra, with the values at 120, 310 and 840 Hz"
    ),
    "Clusters": Analysis(
        spectral.clusters, ("like", "visit", "peaks_hz", "rule"), "Two kinds of ear, from their spectra"
    ),
    "Growth": Analysis(levels.growth, (), "Waves I and V against level"),
    "Profile maps": Analysis(levels.profile_maps, (), "The growth ratio against wave I, V/I and I–V"),
}
