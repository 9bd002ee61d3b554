"""The columns of the waves table. Each reads a block of traces, so that NumPy does the work."""

from collections.abc import Callable
from typing import Any

from abrviewer.analysis.measures.review_block import ReviewBlock
from abrviewer.model.column import EXPORT_DECIMALS, TIME_DECIMALS, Column, by_name
from abrviewer.model.response import Response, evidence_words
from abrviewer.model.review import FWHM_WIDTHS, ONSET_WIDTHS, THRESHOLD_WORDS, State
from abrviewer.model.rows import floors_under_waves
from abrviewer.model.waves import WAVES, Floats, or_none


def _number(
    name: str,
    heading: str,
    unit: str,
    meaning: str,
    value: Callable[[ReviewBlock], Floats],
    decimals: int | None = EXPORT_DECIMALS,
    shown_decimals: int = 2,
) -> Column[ReviewBlock]:
    return Column(name, heading, unit, meaning, value, decimals, shown_decimals)


def _plain(name: str, heading: str, meaning: str, value: Callable[[ReviewBlock], Any]) -> Column[ReviewBlock]:
    """A column with no unit, whose values go out as they are."""
    return Column(name, heading, "", meaning, value)


def _to_three_digits(values: Floats) -> list[float | None]:
    """A p can be far smaller than any fixed number of decimals would show."""
    return [None if value is None else float(f"{value:.3g}") for value in or_none(values)]


# A value for each wave of each trace.
WAVE = _plain(
    "wave", "Wave", "SP, or I to VI.", lambda block: [wave.name for wave in WAVES] * len(block.positions)
)
MARKS_AND_FITS = (
    _plain(
        "status",
        "Status",
        "present, absent, unscorable, open (an undecided dispute), or empty if not marked.",
        ReviewBlock.statuses,
    ),
    _number(
        "peak_ms",
        "Peak latency",
        "ms",
        "The latency of the peak mark, with the transducer delay taken off.",
        lambda block: block.if_present(block.marks["peak_ms"]),
        decimals=TIME_DECIMALS,
    ),
    _number(
        "peak_uv",
        "Peak amplitude",
        "µV",
        "The waveform at the peak mark, from the baseline.",
        lambda block: block.results["peak_uv"],
    ),
    _number(
        "trough_ms",
        "Trough latency",
        "ms",
        "The latency of the trough mark.",
        lambda block: block.if_present(block.marks["trough_ms"]),
        decimals=TIME_DECIMALS,
    ),
    _number(
        "trough_uv",
        "Trough amplitude",
        "µV",
        "The waveform at the trough mark, from the baseline.",
        lambda block: block.results["trough_uv"],
    ),
    _number(
        "peak_to_trough_uv",
        "Peak-to-trough amplitude",
        "µV",
        "peak_uv less trough_uv.",
        lambda block: block.results["peak_uv"] - block.results["trough_uv"],
    ),
    _number(
        "fit_latency_ms",
        "Fitted latency",
        "ms",
        "The Gaussian's centre. Empty, like its width and onset, if it has no height.",
        lambda block: block.of_gaussian("fit_latency_ms"),
    ),
    _number(
        "fit_amplitude_uv",
        "Fitted amplitude",
        "µV",
        "The height of the Gaussian above the floor. Under auto, an SP's can be negative.",
        lambda block: block.of_gaussian("fit_amplitude_uv"),
    ),
    _number(
        "fit_width_ms",
        "Fitted width",
        "ms",
        "The standard deviation of the Gaussian.",
        lambda block: block.of_gaussian("fit_width_ms"),
    ),
    _number(
        "fit_icc",
        "ICC of the fit",
        "",
        "ICC(A,1) between the fitted and recorded samples of the fit that the wave is part of.",
        lambda block: block.of_fit("fit_icc"),
        shown_decimals=3,
    ),
    _number(
        "fit_nrmse",
        "NRMSE of the fit",
        "",
        "That fit's RMS residual over its largest height above the baseline or a level floor.",
        lambda block: block.of_fit("fit_nrmse"),
        shown_decimals=3,
    ),
    _plain("flags", "Flags", "The reasons to look at this wave, separated by semicolons.", ReviewBlock.flags),
    _plain(
        "origin",
        "Origin of the peak",
        "How the peak mark came about: proposed, accepted (unchanged), placed or imported.",
        ReviewBlock.peak_origins,
    ),
    _plain(
        "trough_origin", "Origin of the trough", "The same for the trough mark.", ReviewBlock.trough_origins
    ),
    _number(
        "fit_area_uv_ms",
        "Fitted area",
        "µV·ms",
        "The area under the Gaussian.",
        ReviewBlock.areas_uv_ms,
        shown_decimals=3,
    ),
    _number(
        "fit_fwhm_ms",
        "Width at half height",
        "ms",
        "Its full width at half its height.",
        lambda block: block.of_gaussian("fit_width_ms") * FWHM_WIDTHS,
    ),
    _number(
        "fit_onset_ms",
        "Fitted onset",
        "ms",
        "When it reaches a tenth of its height.",
        lambda block: block.of_gaussian("fit_latency_ms") - ONSET_WIDTHS * block.of_gaussian("fit_width_ms"),
    ),
    _number(
        "fit_latency_se_ms",
        "SE of the latency",
        "ms",
        "The standard error of fit_latency_ms, with the priors if any; empty at a bound.",
        lambda block: block.of_gaussian("fit_latency_se_ms"),
        shown_decimals=3,
    ),
    _number(
        "fit_amplitude_se_uv",
        "SE of the amplitude",
        "µV",
        "The same for fit_amplitude_uv.",
        lambda block: block.of_gaussian("fit_amplitude_se_uv"),
        shown_decimals=3,
    ),
    _number(
        "fit_width_se_ms",
        "SE of the width",
        "ms",
        "The same for fit_width_ms.",
        lambda block: block.of_gaussian("fit_width_se_ms"),
        shown_decimals=3,
    ),
    _number(
        "bound_low_ms",
        "Earliest latency allowed",
        "ms",
        "The earliest latency that the fit was allowed.",
        lambda block: block.results["bound_low_ms"],
    ),
    _number(
        "bound_high_ms",
        "Latest latency allowed",
        "ms",
        "The latest latency that the fit was allowed.",
        lambda block: block.results["bound_high_ms"],
    ),
    _number(
        "window_start_ms",
        "Start of the fit",
        "ms",
        "The start of the samples that were fitted.",
        lambda block: block.of_fit("window_start_ms"),
    ),
    _number(
        "window_end_ms",
        "End of the fit",
        "ms",
        "The end of the samples that were fitted.",
        lambda block: block.of_fit("window_end_ms"),
    ),
    _number(
        "floor_uv",
        "Floor",
        "µV",
        "What the Gaussian's centre stands on, from the baseline.",
        lambda block: block.if_fitted(block.from_baseline(floors_under_waves(block.results))),
    ),
    _plain(
        "corrected",
        "Set by hand",
        "What was set by hand: any of bounds, window, floor, baseline, knot_before, knot_after.",
        ReviewBlock.corrections,
    ),
)
VERDICT_AND_KNOTS = (
    _plain(
        "fit_verdict",
        "Quality of the fit",
        "excellent, good or poor by the ICC; doubtful if the wave's own Gaussian has a flag.",
        ReviewBlock.fit_verdicts,
    ),
    _number(
        "knot_before_ms",
        "Time of the knot before",
        "ms",
        "The time of the floor's knot before the wave, where it has one of its own.",
        lambda block: block.results["knot_before_ms"],
    ),
    _number(
        "knot_before_uv",
        "Level of the knot before",
        "µV",
        "The level of that knot, from the baseline.",
        lambda block: block.from_baseline(block.results["knot_before_uv"]),
    ),
    _number(
        "knot_after_ms",
        "Time of the knot after",
        "ms",
        "The time of the floor's knot after the wave.",
        lambda block: block.results["knot_after_ms"],
    ),
    _number(
        "knot_after_uv",
        "Level of the knot after",
        "µV",
        "The level of that knot, from the baseline.",
        lambda block: block.from_baseline(block.results["knot_after_uv"]),
    ),
)
PROBABILITY = _number(
    "probability",
    "Chance of the right peak",
    "",
    "The chance that a proposed I, III or V is the right peak; empty once moved by hand.",
    ReviewBlock.probabilities,
)
IN_BULK = _plain(
    "in_bulk",
    "Accepted in bulk",
    "1 if the mark was accepted or called absent with many others, in Overview or Subject; else 0.",
    lambda block: block.marks["in_bulk"].astype(int).ravel().tolist(),
)

# A value for each trace.
REVIEW = (
    _plain(
        "reviewed",
        "Reviewed",
        "1 if the source has finished with this trace, else 0.",
        lambda block: (block.marks["state"] == State.REVIEWED).astype(int),
    ),
    _plain(
        "fit_mode",
        "Fitting mode",
        "The protocol whose bounds applied.",
        lambda block: [mode or block.project.settings.protocol.name for mode in block.marks["mode"]],
    ),
    _number(
        "delay_ms",
        "Transducer delay",
        "ms",
        "The transducer delay that was taken off all times.",
        lambda block: block.project.delays_ms[block.positions],
        decimals=None,
    ),
    _number(
        "baseline_uv",
        "Baseline",
        "µV",
        "The level of the waveform that amplitudes are measured from.",
        lambda block: block.results["baseline_uv"],
    ),
    _plain(
        "threshold",
        "Threshold set here",
        "The examiner's verdict on the level series, if it was given on this trace.",
        lambda block: [THRESHOLD_WORDS[code] for code in block.marks["threshold"]],
    ),
)
NOTE = _plain("note", "Note", "The examiner's note on the trace.", lambda block: list(block.marks["note"]))
DETECTION = (
    _plain(
        "response",
        "Response",
        "clear, absent or inconclusive: whether the program finds a response in the trace at all.",
        lambda block: [Response(code).word for code in block.detection["response"].tolist()],
    ),
    _plain(
        "response_p",
        "p of the response",
        "The chance of evidence this strong in noise alone.",
        lambda block: _to_three_digits(block.detection["response_p"]),
    ),
    _number(
        "residual_noise_uv",
        "Residual noise",
        "µV",
        "The RMS noise left in the trace, at 100–1500 Hz (rodents: 300–3000 Hz).",
        lambda block: block.detection["residual_noise_uv"],
        shown_decimals=3,
    ),
    _plain(
        "response_evidence",
        "Evidence",
        "What that answer rests on.",
        lambda block: [evidence_words(kinds) for kinds in block.detection["response_evidence"].tolist()],
    ),
    _number(
        "fmp",
        "Fmp",
        "",
        "With single sweeps: the variance of the weighted average over that of its noise.",
        lambda block: block.detection["fmp"],
    ),
    _number(
        "response_size_uv",
        "Size of the response",
        "µV",
        "With replicates: the deepest fall of the level's average, in the same band.",
        lambda block: block.detection["response_size_uv"],
        shown_decimals=3,
    ),
    _number(
        "replicate_gap_uv",
        "Gap between replicates",
        "µV",
        "The mean distance between the two replicates, superimposed.",
        lambda block: block.detection["replicate_gap_uv"],
        shown_decimals=3,
    ),
    _number(
        "size_to_gap",
        "Size over gap",
        "",
        "response_size_uv over replicate_gap_uv.",
        ReviewBlock.sizes_to_gaps,
    ),
    _plain(
        "clinic_criterion",
        "Clinic criterion",
        "For people with replicates: clear response, response absent or neither (BSA 2013).",
        ReviewBlock.clinic_criteria,
    ),
)

WAVE_COLUMNS = by_name(
    (WAVE, *MARKS_AND_FITS, *VERDICT_AND_KNOTS, PROBABILITY, IN_BULK, *REVIEW, NOTE, *DETECTION)
)
