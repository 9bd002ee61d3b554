"""Running Rønne's model: choosing the unitary response, and making traces."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.picking.expectations import level_nhl
from abrviewer.analysis.study.groups import mean_waveform
from abrviewer.analysis.study.request import Request, conditions_in
from abrviewer.io.cells.workbook import open_sheet
from abrviewer.model.errors import AbrError, FileError
from abrviewer.model.progress import Progress, silent
from abrviewer.model.project import Project
from abrviewer.model.trace import Fields, new_trace
from abrviewer.model.waves import Floats, Span, Wave
from abrviewer.simulation.ronne.stimuli import PE_SPL_AT_0_NHL, STIMULI, SWEEPS, stimulus
from abrviewer.simulation.simulated import Simulated, check_levels, recipe, require_numba
from abrviewer.simulation.template import Ear, response

_TEMPLATE_NHL, _TEMPLATE_V_MS = 60.0, 5.88
_CALIBRATION_NHL, _CALIBRATION_UV = 40.0, 0.368  # Elberling's mean wave V
_KEPT_BEFORE_MS, _SWEEP_KEPT_MS = 3.0, 16.0
_COVERED_MS = Span(1, 7.5)  # by an average that a unitary response is derived from
_UNITARY_SAMPLES, _UNITARY_KHZ, _UNITARY_JITTER_MS = (
    Span(30, 3000),
    30,
    0.005,
)  # of one that is read from a file


class Average(NamedTuple):
    """A response to clicks, to derive a unitary response from."""

    origin: str
    level_nhl: float
    time_ms: Floats
    samples_uv: Floats


def template_average() -> Average:
    time_ms = np.linspace(-1, 10, 331)
    _, latencies_ms = response(Ear(), time_ms, _TEMPLATE_NHL)
    late_ms = latencies_ms[Wave.V] - _TEMPLATE_V_MS
    samples_uv, _ = response(Ear(), time_ms + late_ms, _TEMPLATE_NHL)
    return Average("built-in", _TEMPLATE_NHL, time_ms, samples_uv)


def study_average(project: Project) -> Average:
    """Of the commonest condition with unmasked clicks at a known level."""
    for fields, count in conditions_in(project):
        if fields.stimulus == "click" and not fields.masker and (level := level_nhl(fields)) is not None:
            request = Request(project, like=fields)
            mean = mean_waveform(request, "clicks", 0, request.positions)
            if mean.x[0] > _COVERED_MS.low or mean.x[-1] < _COVERED_MS.high:
                raise AbrError("A unitary response needs an average that covers 1 to 7.5 ms.")
            return Average(
                f"the grand average of {count} traces at {fields.level_db:g} dB", level, mean.x, mean.y
            )
    raise AbrError(
        "The study has no unmasked clicks with a level, so there is no grand average to derive from."
    )


def simulate_ronne(
    name: str = "click",
    levels_db: Sequence[float] | None = None,
    unitary: Average | Path | None = None,
    fs: int = 200_000,
    progress: Progress = silent,
) -> Simulated:
    """Levels are dB nHL for the click and chirps, and dB peSPL for tone bursts and sounds."""
    require_numba()
    from abrviewer.simulation.ronne.response import RATE_HZ, abr_uv, summed_rate, wave_v

    swept, sound = name in SWEEPS, stimulus(name, fs)
    offset, unit = (PE_SPL_AT_0_NHL, "nHL") if swept else (0.0, "peSPL")
    levels = _levels_db(levels_db, swept, unit)
    runs = 0

    @cache
    def rate(of: str, level_pe_spl: float) -> Floats:
        nonlocal runs
        runs += 1
        steps = len(levels) + 2
        return summed_rate(
            sound if of == name else stimulus(of, fs),
            level_pe_spl,
            fs,
            lambda done, total: progress((runs - 1) * total + done, steps * total),
        )

    source = unitary or template_average()
    kernel = (
        _read_unitary(source)
        if isinstance(source, Path)
        else unitary_from(source, lambda nhl: rate("click", nhl + PE_SPL_AT_0_NHL), fs)
    )
    origin = source.name if isinstance(source, Path) else source.origin
    label = name if name in STIMULI else Path(name).name
    subject = "Simulated Rønne"
    if unitary is not None:  # each unitary response makes another ear
        subject += f" {hashlib.sha256(kernel.round(12).tobytes()).hexdigest()[:4]}"
    made = Simulated(
        [], {"levels": []}, ["The model's latencies change about a third as much with level as people's do."]
    )
    tone = name in STIMULI and not swept
    for level_db in levels:
        samples = abr_uv(rate(name, level_db + offset), kernel)
        latency_ms, amplitude_uv = wave_v(samples, sound.zero_s)
        made.measures["levels"].append(
            {"level_db": level_db, "wave_v_ms": latency_ms, "wave_v_uv": amplitude_uv}
        )
        first = round((sound.zero_s - _KEPT_BEFORE_MS / 1000) * RATE_HZ)
        kept = samples[first:]
        if name in STIMULI:
            kept = kept[: round((_KEPT_BEFORE_MS + _SWEEP_KEPT_MS) * RATE_HZ / 1000)]
        fields = Fields(
            subject=subject,
            stimulus="tone" if tone else label,
            frequency_hz=float(name.removeprefix("tone")) if tone else None,
            level_db=level_db,
            level_reference=unit,
        )
        text = recipe("ronne", stimulus=label, level_db=level_db, unitary_response=origin, nerve_hz=fs)
        made.traces.append(
            new_trace(
                f"{subject} {label} {level_db:g}dB",
                -_KEPT_BEFORE_MS,
                1000 / RATE_HZ,
                kept,
                fields,
                simulation=text,
            )
        )
    return made


def _levels_db(asked_db: Sequence[float] | None, swept: bool, unit: str) -> list[float]:
    usual_db, allowed_db = ((20, 40, 60), Span(-30, 100)) if swept else ((60, 80, 100), Span(0, 135))
    levels_db = list(dict.fromkeys(map(float, usual_db if asked_db is None else asked_db)))
    check_levels(levels_db, allowed_db.low, allowed_db.high, unit)
    return levels_db


def unitary_from(average: Average, click_rate: Callable[[float], Floats], fs: int) -> Floats:
    """Scaled, as the authors' is, so that a click at 40 dB nHL gives the measured mean wave V."""
    from abrviewer.simulation.ronne.response import abr_uv, deconvolve, wave_v

    check_levels([average.level_nhl], 10, 100, "nHL")
    zero_s = stimulus("click", fs).zero_s
    kernel = deconvolve(click_rate(average.level_nhl), zero_s, average.time_ms, average.samples_uv)
    _, amplitude_uv = wave_v(abr_uv(click_rate(_CALIBRATION_NHL), kernel), zero_s)
    return kernel * _CALIBRATION_UV / amplitude_uv


def _read_unitary(path: Path) -> Floats:
    """Two columns: ms from 0 at 30 kHz, and µV per spike per second. It is used as it stands."""
    sheet = open_sheet(path)
    skip = next(
        (k for k, row in enumerate(sheet.head) if sheet.value(sheet.cells(row)[0]) is not None),
        len(sheet.head),
    )
    time_ms, kernel = sheet.columns(skip, 2)
    if not (
        _UNITARY_SAMPLES.holds(len(kernel))
        and np.isfinite(kernel).all()
        and np.allclose(time_ms, np.arange(len(kernel)) / _UNITARY_KHZ, atol=_UNITARY_JITTER_MS)
    ):
        raise FileError(path, "a unitary response needs times in ms from 0 at 30 kHz, and a value for each")
    return np.asarray(kernel)
