"""The `waves` table: a row per trace, source and wave."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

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
from abrviewer.model.flags import Flag, reasons
from abrviewer.model.review import AREA_FACTOR, FWHM_WIDTHS, ONSET_WIDTHS, THRESHOLD_WORDS, State
from abrviewer.model.source import RESERVED
from abrviewer.model.waves import COMPLEX_OF, WAVES, Ints, Origin, Status

_WAVE = {
    "source": "auto, an examiner, consensus, or truth for a simulated trace.",
    "wave": "SP, or I to VI.",
    "status": "present, absent, unscorable, open (an undecided dispute), or empty if not marked.",
    "peak_ms": "The latency of the peak mark, with the transducer delay taken off.",
    "peak_uv": "The waveform at the peak mark, from the baseline.",
    "trough_ms": "The latency of the trough mark.",
    "trough_uv": "The waveform at the trough mark, from the baseline.",
    "peak_to_trough_uv": "peak_uv less trough_uv.",
    "fit_latency_ms": "The centre of the wave's Gaussian.",
    "fit_amplitude_uv": "The height of the Gaussian above its complex's floor.",
    "fit_width_ms": "The standard deviation of the Gaussian.",
    "fit_icc": "ICC(A,1) between the fitted and recorded samples of the wave's complex.",
    "fit_nrmse": "The complex's RMS residual over its largest height above the floor.",
    "flags": "The reasons to look at this wave, separated by semicolons.",
}
_DETAIL = {
    "origin": "How the peak mark came about: proposed, accepted (unchanged), placed or imported.",
    "trough_origin": "The same for the trough mark.",
    "fit_area_uv_ms": "The area under the Gaussian.",
    "fit_fwhm_ms": "Its full width at half its height.",
    "fit_onset_ms": "When it reaches a tenth of its height.",
    "fit_latency_se_ms": "The standard error of fit_latency_ms; empty at a bound.",
    "fit_amplitude_se_uv": "The standard error of fit_amplitude_uv; empty at a bound.",
    "fit_width_se_ms": "The standard error of fit_width_ms; empty at a bound.",
    "bound_low_ms": "The earliest latency that the fit was allowed.",
    "bound_high_ms": "The latest latency that the fit was allowed.",
    "window_start_ms": "The start of the samples that were fitted.",
    "window_end_ms": "The end of the samples that were fitted.",
    "floor_uv": "What the complex's Gaussians stand on, from the baseline.",
    "corrected": "What the examiner set by hand: any of bounds, window, floor and baseline.",
}
_REVIEW = {
    "reviewed": "1 if the source has finished with this trace, else 0.",
    "fit_mode": "The protocol whose bounds applied.",
    "delay_ms": "The transducer delay that was taken off all times.",
    "baseline_uv": "The level of the waveform that amplitudes are measured from.",
    "threshold": "The examiner's verdict on the level series, if it was given on this trace.",
    "note": "The examiner's note on the trace.",
}
_STATUS = ["" if status is Status.UNMARKED else status.name.lower() for status in Status]
_ORIGIN = [origin.name.lower() for origin in Origin]
_CORRECTED = [
    " ".join(word for bit, word in enumerate(("bounds", "window", "floor", "baseline")) if code >> bit & 1)
    for code in range(16)
]
_COMPLEX = np.array([COMPLEX_OF.get(wave, 0) for wave in WAVES])
_FITTED = np.array([wave in COMPLEX_OF for wave in WAVES])


def waves_table(selection: Selection) -> Table:
    count = len(WAVES) * sum(int(mask.sum()) for mask in selection.sources.values())
    return Table("waves", IDENTITY | _WAVE | _DETAIL | _REVIEW | CONDITIONS, _rows(selection), count)


def wide_waves_table(selection: Selection) -> Table:
    """A row per trace and source, with each wave's columns side by side."""
    long, per_wave = (
        waves_table(selection),
        {k: v for k, v in (_WAVE | _DETAIL).items() if k not in ("source", "wave")},
    )
    first, last = len(IDENTITY) + 2, len(IDENTITY) + 2 + len(per_wave)
    columns = IDENTITY | {"source": _WAVE["source"]} | _REVIEW | CONDITIONS
    columns |= {
        f"{wave.name}_{name}": f"{wave.name}: {words}" for wave in WAVES for name, words in per_wave.items()
    }

    def rows() -> Iterator[Cells]:
        for _, group in groupby(long.rows, lambda row: (row[0], row[first - 2])):
            members = list(group)
            yield [
                *members[0][: first - 1],
                *members[0][last:],
                *(cell for row in members for cell in row[first:last]),
            ]

    return Table("waves", columns, rows(), long.count // len(WAVES))


def _rows(selection: Selection) -> Iterator[Cells]:
    for block in selection.blocks():
        reviews = {
            name: _reviews(selection, name, block[mask[block]]) for name, mask in selection.sources.items()
        }
        for position in block.tolist():
            trace = selection.traces[position]
            before, after = identity(trace), conditions(trace)
            for name, found in reviews.items():
                for cells in found.get(position, ()):
                    yield (*before, name, *cells, *after)


def _reviews(selection: Selection, source: str, at: Ints) -> dict[int, list[Cells]]:
    project = selection.project
    marks = project.shown(project.sources[source].annotations[at], at)
    results = project.current_results(source, at)
    amplitude, latency, width = (
        results[f"fit_{name}"] for name in ("amplitude_uv", "latency_ms", "width_ms")
    )
    present, marked = marks["status"] == Status.PRESENT, marks["status"] != Status.UNMARKED
    has_trough = present & ~np.isnan(marks["trough_ms"])

    def of_complex(values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(amplitude), np.nan, values[:, _COMPLEX])

    def words(names: list[str], codes: np.ndarray, shown: np.ndarray) -> list[str]:
        return list(np.where(shown, np.array(names, object)[codes], "").ravel())

    flags = results["flags"]
    if source not in RESERVED:
        flags = flags | np.uint32(Flag.UNCONFIRMED) * (marked & (marks["origin"] == Origin.PROPOSED))
    by_hand = (
        1 * ~np.isnan(marks["set_bound_low_ms"])
        + 2 * (~np.isnan(marks["set_window_start_ms"])[:, _COMPLEX] & _FITTED)
        + 4 * (~np.isnan(marks["set_floor_uv"])[:, _COMPLEX] & _FITTED)
        + 8 * ~np.isnan(marks["set_baseline_uv"])[:, None]
    )
    measured = [
        results["peak_uv"] - results["trough_uv"],
        latency,
        amplitude,
        width,
        of_complex(results["fit_icc"]),
        of_complex(results["fit_nrmse"]),
    ]
    details = [
        amplitude * width * AREA_FACTOR,
        width * FWHM_WIDTHS,
        latency - ONSET_WIDTHS * width,
        *(results[f"fit_{name}"] for name in ("latency_se_ms", "amplitude_se_uv", "width_se_ms")),
        results["bound_low_ms"],
        results["bound_high_ms"],
        of_complex(results["window_start_ms"]),
        of_complex(results["window_end_ms"]),
        of_complex(results["floor_uv"]) - results["baseline_uv"][:, None],
    ]
    per_review = [
        (marks["state"] == State.REVIEWED).astype(int),
        np.where(marks["mode"] == "", project.settings.protocol.name, marks["mode"]),
        project.delays_ms[at],
        np.array(cells_of(results["baseline_uv"]), object),
        np.array(THRESHOLD_WORDS)[marks["threshold"]],
        np.where(selection.anonymous, "", marks["note"]),
    ]
    columns = [
        [wave.name for wave in WAVES] * len(at),
        words(_STATUS, marks["status"], marked),
        cells_of(np.where(present, marks["peak_ms"], np.nan).ravel(), 9),
        cells_of(results["peak_uv"].ravel()),
        cells_of(np.where(present, marks["trough_ms"], np.nan).ravel(), 9),
        cells_of(results["trough_uv"].ravel()),
        *(cells_of(values.ravel()) for values in measured),
        ["; ".join(reasons(value)) for value in flags.ravel().tolist()],
        words(_ORIGIN, marks["origin"], marked),
        words(_ORIGIN, marks["trough_origin"], has_trough),
        *(cells_of(values.ravel()) for values in details),
        words(_CORRECTED, by_hand, by_hand > 0),
        *(np.repeat(values, len(WAVES)).tolist() for values in per_review),
    ]
    rows: list[Cells] = list(zip(*columns, strict=True))
    return {position: rows[k * len(WAVES) : (k + 1) * len(WAVES)] for k, position in enumerate(at.tolist())}
