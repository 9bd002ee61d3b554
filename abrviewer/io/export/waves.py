"""The `waves` table: a row per trace, source and wave."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from abrviewer.io.export.provenance import PROVENANCE, provenance
from abrviewer.io.export.table import (
    CONDITIONS,
    IDENTITY,
    Cells,
    Selection,
    Table,
    cells_of,
    conditions,
    identity,
)
from abrviewer.model.fit_verdict import fit_verdict
from abrviewer.model.flags import Flag, raise_flag, reasons
from abrviewer.model.protocol import Species
from abrviewer.model.response import Response, clinic_criterion, evidence_words
from abrviewer.model.review import AREA_FACTOR, FWHM_WIDTHS, ONSET_WIDTHS, THRESHOLD_WORDS, State
from abrviewer.model.rows import KNOT_LEVELS, KNOT_TIMES, Rows, floors_under_waves, of_own_fit, own_fits
from abrviewer.model.source import AUTO, RESERVED
from abrviewer.model.waves import WAVES, Ints, Origin, Status, Wave, or_none

_WAVE = {
    "source": "auto, an examiner, consensus, or truth for a simulated trace.",
    "wave": "SP, or I to VI.",
    "status": "present, absent, unscorable, open (an undecided dispute), or empty if not marked.",
    "peak_ms": "The latency of the peak mark, with the transducer delay taken off.",
    "peak_uv": "The waveform at the peak mark, from the baseline.",
    "trough_ms": "The latency of the trough mark.",
    "trough_uv": "The waveform at the trough mark, from the baseline.",
    "peak_to_trough_uv": "peak_uv less trough_uv.",
    "fit_latency_ms": "The Gaussian's centre. Empty, like its width and onset, if it has no height.",
    "fit_amplitude_uv": "The height of the Gaussian above the floor. Under auto, an SP's can be negative.",
    "fit_width_ms": "The standard deviation of the Gaussian.",
    "fit_icc": "ICC(A,1) between the fitted and recorded samples of the fit that the wave is part of.",
    "fit_nrmse": "That fit's RMS residual over its largest height above the baseline or a level floor.",
    "flags": "The reasons to look at this wave, separated by semicolons.",
}
_DETAIL = {
    "origin": "How the peak mark came about: proposed, accepted (unchanged), placed or imported.",
    "trough_origin": "The same for the trough mark.",
    "fit_area_uv_ms": "The area under the Gaussian.",
    "fit_fwhm_ms": "Its full width at half its height.",
    "fit_onset_ms": "When it reaches a tenth of its height.",
    "fit_latency_se_ms": "The standard error of fit_latency_ms, with the priors if any; empty at a bound.",
    "fit_amplitude_se_uv": "The same for fit_amplitude_uv.",
    "fit_width_se_ms": "The same for fit_width_ms.",
    "bound_low_ms": "The earliest latency that the fit was allowed.",
    "bound_high_ms": "The latest latency that the fit was allowed.",
    "window_start_ms": "The start of the samples that were fitted.",
    "window_end_ms": "The end of the samples that were fitted.",
    "floor_uv": "What the Gaussian's centre stands on, from the baseline.",
    "corrected": "What was set by hand: any of bounds, window, floor, baseline, knot_before, knot_after.",
}
_REVIEW = {
    "reviewed": "1 if the source has finished with this trace, else 0.",
    "fit_mode": "The protocol whose bounds applied.",
    "delay_ms": "The transducer delay that was taken off all times.",
    "baseline_uv": "The level of the waveform that amplitudes are measured from.",
    "threshold": "The examiner's verdict on the level series, if it was given on this trace.",
    "note": "The examiner's note on the trace.",
}
_KNOTS = {
    "fit_verdict": "excellent, good or poor by the ICC; doubtful if the wave's own Gaussian has a flag.",
    "knot_before_ms": "The time of the floor's knot before the wave, where it has one of its own.",
    "knot_before_uv": "The level of that knot, from the baseline.",
    "knot_after_ms": "The time of the floor's knot after the wave.",
    "knot_after_uv": "The level of that knot, from the baseline.",
}
_DETECTION = {
    "response": "clear, absent or inconclusive: whether the program finds a response in the trace at all.",
    "response_p": "The chance of evidence this strong in noise alone.",
    "residual_noise_uv": "The RMS noise left in the trace, at 100–1500 Hz (rodents: 300–3000 Hz).",
    "response_evidence": "What that answer rests on.",
    "fmp": "With single sweeps: the variance of the weighted average over that of its noise.",
    "response_size_uv": "With replicates: the deepest fall of the level's average, in the same band.",
    "replicate_gap_uv": "The mean distance between the two replicates, superimposed.",
    "size_to_gap": "response_size_uv over replicate_gap_uv.",
    "clinic_criterion": "For people with replicates: clear response, response absent or neither (BSA 2013).",
}
_DOUBT = {
    "probability": "The chance that a proposed I, III or V is the right peak; empty once moved by hand.",
}
_PER_WAVE = {
    name: words for name, words in (_WAVE | _DETAIL | _KNOTS).items() if name not in ("source", "wave")
}
_COLUMNS = IDENTITY | _WAVE | _DETAIL | _REVIEW | CONDITIONS | _DETECTION | _KNOTS | PROVENANCE | _DOUBT
_STATUS = ["" if status is Status.UNMARKED else status.name.lower() for status in Status]
_ORIGIN = [origin.name.lower() for origin in Origin]
_TIME_DECIMALS = 9  # so that a mark comes back on the very sample that it was put on

Columns = dict[str, list[Any]]


def waves_table(selection: Selection) -> Table:
    count = len(WAVES) * sum(int(mask.sum()) for mask in selection.sources.values())
    return Table("waves", _COLUMNS, _rows(selection), count)


def wide_waves_table(selection: Selection) -> Table:
    """A row per trace and source, with each wave's columns side by side."""
    long, place = waves_table(selection), {name: k for k, name in enumerate(_COLUMNS)}
    shared = IDENTITY | {"source": _WAVE["source"]} | _REVIEW | CONDITIONS
    # Each column's wave, its name in the long table, and its meaning. Newer ones follow all the older.
    cells = {name: (Wave.SP, name, words) for name, words in shared.items()}
    for names in ([name for name in _PER_WAVE if name not in _KNOTS], _KNOTS):
        cells |= {
            f"{wave.name}_{name}": (wave, name, f"{wave.name}: {_PER_WAVE[name]}")
            for wave in WAVES
            for name in names
        }

    cells |= {name: (Wave.SP, name, words) for name, words in (_DETECTION | PROVENANCE).items()}
    cells |= {
        f"{wave.name}_{name}": (wave, name, f"{wave.name}: {words}")
        for wave in WAVES
        for name, words in _DOUBT.items()
    }

    def rows() -> Iterator[Cells]:
        for _, group in groupby(long.rows, lambda row: (row[place["trace"]], row[place["source"]])):
            members = list(group)
            yield [members[wave][place[name]] for wave, name, _ in cells.values()]

    return Table(
        "waves", {name: words for name, (_, _, words) in cells.items()}, rows(), long.count // len(WAVES)
    )


def _rows(selection: Selection) -> Iterator[Cells]:
    for block in selection.blocks():
        reviews = [_reviews(selection, name, block[mask[block]]) for name, mask in selection.sources.items()]
        for position in block.tolist():
            for found in reviews:
                yield from found.get(position, ())


def _reviews(selection: Selection, source: str, at: Ints) -> dict[int, list[Cells]]:
    """The rows of one source, by trace."""
    project = selection.project
    marks = project.shown(project.sources[source].annotations[at], at)
    results = project.current_results(source, at)
    traces = [selection.traces[position] for position in at.tolist()]
    per_review = {
        "source": [source] * len(at),
        "reviewed": (marks["state"] == State.REVIEWED).astype(int).tolist(),
        "fit_mode": [mode or project.settings.protocol.name for mode in marks["mode"]],
        "delay_ms": project.delays_ms[at].tolist(),
        "baseline_uv": cells_of(results["baseline_uv"]),
        "threshold": [THRESHOLD_WORDS[code] for code in marks["threshold"]],
        "note": ["" if selection.anonymous else note for note in marks["note"]],
    }
    per_review |= _detection_columns(project.current_results(AUTO, at), project.settings.protocol.species)
    described = [(*identity(trace), *conditions(trace), *provenance(trace)) for trace in traces]
    per_review |= {
        name: [cells[k] for cells in described] for k, name in enumerate(IDENTITY | CONDITIONS | PROVENANCE)
    }
    columns = {name: [cell for cell in cells for _ in WAVES] for name, cells in per_review.items()}
    columns |= _mark_columns(source, marks, results) | _fit_columns(marks, results)
    rows: list[Cells] = list(zip(*(columns[name] for name in _COLUMNS), strict=True))
    return {position: rows[k * len(WAVES) : (k + 1) * len(WAVES)] for k, position in enumerate(at.tolist())}


def _detection_columns(results: Rows, species: Species) -> Columns:
    """A value per trace. The program's answer is the same in every source's rows."""
    size_uv, gap_uv = results["response_size_uv"], results["replicate_gap_uv"]
    judged = zip(size_uv.tolist(), gap_uv.tolist(), results["response"].tolist(), strict=True)
    return {
        "response": [Response(code).word for code in results["response"].tolist()],
        "response_p": [None if p is None else float(f"{p:.3g}") for p in or_none(results["response_p"])],
        "response_evidence": [evidence_words(kinds) for kinds in results["response_evidence"].tolist()],
        "size_to_gap": cells_of(size_uv / np.where(gap_uv > 0, gap_uv, np.nan)),
        "clinic_criterion": [
            clinic_criterion(size, gap, response) if species is Species.HUMAN and not math.isnan(gap) else ""
            for size, gap, response in judged
        ],
        **{
            name: cells_of(results[name])
            for name in ("residual_noise_uv", "fmp", "response_size_uv", "replicate_gap_uv")
        },
    }


def _mark_columns(source: str, marks: Rows, results: Rows) -> Columns:
    present, marked = marks["status"] == Status.PRESENT, marks["status"] != Status.UNMARKED
    flags, as_proposed = results["flags"], present & (marks["origin"] <= Origin.ACCEPTED)
    if source not in RESERVED:
        flags = raise_flag(flags, Flag.UNCONFIRMED, marked & (marks["origin"] == Origin.PROPOSED))
    return {
        "wave": [wave.name for wave in WAVES] * len(marks),
        "status": _words(_STATUS, marks["status"], marked),
        "peak_ms": cells_of(np.where(present, marks["peak_ms"], np.nan).ravel(), _TIME_DECIMALS),
        "peak_uv": cells_of(results["peak_uv"].ravel()),
        "trough_ms": cells_of(np.where(present, marks["trough_ms"], np.nan).ravel(), _TIME_DECIMALS),
        "trough_uv": cells_of(results["trough_uv"].ravel()),
        "peak_to_trough_uv": cells_of((results["peak_uv"] - results["trough_uv"]).ravel()),
        "flags": ["; ".join(reasons(value)) for value in flags.ravel().tolist()],
        "origin": _words(_ORIGIN, marks["origin"], marked),
        "trough_origin": _words(_ORIGIN, marks["trough_origin"], present & ~np.isnan(marks["trough_ms"])),
        "probability": cells_of(np.where(as_proposed, marks["probability"], np.nan).ravel()),
        "corrected": _corrections(marks, results),
    }


def _fit_columns(marks: Rows, results: Rows) -> Columns:
    height_uv, latency_ms, width_ms = (
        results[f"fit_{name}"] for name in ("amplitude_uv", "latency_ms", "width_ms")
    )
    baseline_uv = results["baseline_uv"][:, None]
    fitted = ~np.isnan(height_uv) & (marks["status"] != Status.OPEN)
    of_gaussians = {
        "fit_latency_ms": latency_ms,
        "fit_amplitude_uv": height_uv,
        "fit_width_ms": width_ms,
        "fit_area_uv_ms": np.where(height_uv == 0, 0, height_uv * width_ms * AREA_FACTOR),
        "fit_fwhm_ms": width_ms * FWHM_WIDTHS,
        "fit_onset_ms": latency_ms - ONSET_WIDTHS * width_ms,
        "floor_uv": floors_under_waves(results) - baseline_uv,
        **{name: results[name] for name in ("fit_latency_se_ms", "fit_amplitude_se_uv", "fit_width_se_ms")},
        **{
            name: of_own_fit(results, name)
            for name in ("fit_icc", "fit_nrmse", "window_start_ms", "window_end_ms")
        },
    }
    numbers = {name: np.where(fitted, values, np.nan) for name, values in of_gaussians.items()}
    numbers |= {name: results[name] for name in ("bound_low_ms", "bound_high_ms", *KNOT_TIMES)}
    numbers |= {name: results[name] - baseline_uv for name in KNOT_LEVELS}
    judged = zip(
        *(each.ravel().tolist() for each in (fitted, numbers["fit_icc"], results["flags"])), strict=True
    )
    verdicts = [fit_verdict(icc, flags) if has_fit else "" for has_fit, icc, flags in judged]
    return {name: cells_of(values.ravel()) for name, values in numbers.items()} | {"fit_verdict": verdicts}


def _corrections(marks: Rows, results: Rows) -> list[str]:
    groups = own_fits(results)
    in_a_fit = ~np.isnan(np.take_along_axis(results["window_start_ms"], groups, axis=1))
    by_hand = {
        "bounds": ~np.isnan(marks["set_bound_low_ms"]),
        "window": in_a_fit & ~np.isnan(np.take_along_axis(marks["set_window_start_ms"], groups, axis=1)),
        "floor": in_a_fit & ~np.isnan(np.take_along_axis(marks["set_floor_uv"], groups, axis=1)),
        "baseline": ~np.isnan(marks["set_baseline_uv"])[:, None],
        "knot_before": ~np.isnan(marks["set_knot_before_ms"]),
        "knot_after": ~np.isnan(marks["set_knot_after_ms"]),
    }
    said = np.full(groups.shape, "", object)
    for word, corrected in by_hand.items():
        said[np.broadcast_to(corrected, said.shape)] += f" {word}"
    return [words.strip() for words in said.ravel()]


def _words(names: list[str], codes: np.ndarray, shown: np.ndarray) -> list[str]:
    return list(np.where(shown, np.array(names, object)[codes], "").ravel())
