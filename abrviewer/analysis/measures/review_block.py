"""One source's marks and fits for many traces at once, which the columns of the waves table read."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from abrviewer.model.fit_verdict import fit_verdict
from abrviewer.model.flags import Flag, raise_flag, reasons
from abrviewer.model.project import Project
from abrviewer.model.protocol import Species
from abrviewer.model.response import clinic_criterion
from abrviewer.model.review import AREA_FACTOR
from abrviewer.model.rows import Rows, of_own_fit, own_fits
from abrviewer.model.source import AUTO, RESERVED
from abrviewer.model.waves import Bools, Floats, Ints, Origin, Status


class ReviewBlock:
    """Arrays are traces × waves, or have a value per trace. Lists run through each trace's waves in turn."""

    def __init__(self, project: Project, source: str, positions: Ints) -> None:
        self.project, self.source, self.positions = project, source, positions
        self.marks = project.shown(project.sources[source].annotations[positions], positions)
        self.results = project.current_results(source, positions)
        self.present: Bools = self.marks["status"] == Status.PRESENT
        self.marked: Bools = self.marks["status"] != Status.UNMARKED
        self.fitted: Bools = ~np.isnan(self.results["fit_amplitude_uv"]) & (
            self.marks["status"] != Status.OPEN
        )

    @cached_property
    def detection(self) -> Rows:
        """Whether there is a response is the program's answer, and so the same for every source."""
        return self.project.current_results(AUTO, self.positions)

    def if_present(self, values: Floats) -> Floats:
        return np.where(self.present, values, np.nan)

    def if_fitted(self, values: Floats) -> Floats:
        return np.where(self.fitted, values, np.nan)

    def from_baseline(self, levels_uv: Floats) -> Floats:
        return np.asarray(levels_uv - self.results["baseline_uv"][:, None])

    def of_gaussian(self, name: str) -> Floats:
        return self.if_fitted(self.results[name])

    def of_fit(self, name: str) -> Floats:
        """Of the whole fit that each wave's Gaussian is part of."""
        return self.if_fitted(of_own_fit(self.results, name))

    def areas_uv_ms(self) -> Floats:
        height_uv, width_ms = self.results["fit_amplitude_uv"], self.results["fit_width_ms"]
        return self.if_fitted(np.where(height_uv == 0, 0, height_uv * width_ms * AREA_FACTOR))

    def probabilities(self) -> Floats:
        as_proposed = self.marks["origin"] <= Origin.ACCEPTED
        return self.if_present(np.where(as_proposed, self.marks["probability"], np.nan))

    def statuses(self) -> list[str]:
        return _words([status.name.lower() for status in Status], self.marks["status"], self.marked)

    def peak_origins(self) -> list[str]:
        return _words([origin.name.lower() for origin in Origin], self.marks["origin"], self.marked)

    def trough_origins(self) -> list[str]:
        has_trough = self.present & ~np.isnan(self.marks["trough_ms"])
        return _words([origin.name.lower() for origin in Origin], self.marks["trough_origin"], has_trough)

    def flags(self) -> list[str]:
        flags = self.results["flags"]
        if self.source not in RESERVED:
            flags = raise_flag(
                flags, Flag.UNCONFIRMED, self.marked & (self.marks["origin"] == Origin.PROPOSED)
            )
        return ["; ".join(reasons(value)) for value in flags.ravel().tolist()]

    def fit_verdicts(self) -> list[str]:
        arrays = (self.fitted, self.of_fit("fit_icc"), self.results["flags"])
        waves = zip(*(array.ravel().tolist() for array in arrays), strict=True)
        return [fit_verdict(icc, flags) if has_fit else "" for has_fit, icc, flags in waves]

    def corrections(self) -> list[str]:
        marks, fits = self.marks, own_fits(self.results)
        in_a_fit = ~np.isnan(np.take_along_axis(self.results["window_start_ms"], fits, axis=1))
        by_hand = {
            "bounds": ~np.isnan(marks["set_bound_low_ms"]),
            "window": in_a_fit & ~np.isnan(np.take_along_axis(marks["set_window_start_ms"], fits, axis=1)),
            "floor": in_a_fit & ~np.isnan(np.take_along_axis(marks["set_floor_uv"], fits, axis=1)),
            "baseline": ~np.isnan(marks["set_baseline_uv"])[:, None],
            "knot_before": ~np.isnan(marks["set_knot_before_ms"]),
            "knot_after": ~np.isnan(marks["set_knot_after_ms"]),
        }
        said = np.full(fits.shape, "", object)
        for word, corrected in by_hand.items():
            said[np.broadcast_to(corrected, said.shape)] += f" {word}"
        return [words.strip() for words in said.ravel()]

    def sizes_to_gaps(self) -> Floats:
        gap_uv = self.detection["replicate_gap_uv"]
        return np.asarray(self.detection["response_size_uv"] / np.where(gap_uv > 0, gap_uv, np.nan))

    def clinic_criteria(self) -> list[str]:
        is_human = self.project.settings.protocol.species is Species.HUMAN
        names = ("response_size_uv", "replicate_gap_uv", "response")
        traces = zip(*(self.detection[name].tolist() for name in names), strict=True)
        return [
            clinic_criterion(size_uv, gap_uv, response) if is_human and not math.isnan(gap_uv) else ""
            for size_uv, gap_uv, response in traces
        ]


def _words(words: Sequence[str], codes: np.ndarray, shown: Bools) -> list[str]:
    return list(np.where(shown, np.array(words, object)[codes], "").ravel())
