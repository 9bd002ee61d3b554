"""MATLAB: a matrix of traces, with a time vector or a sampling rate."""

import re
from dataclasses import replace as changed

import numpy as np
from msgspec.structs import replace

from abrviewer.io.readers.found import Found, ReadOptions
from abrviewer.io.readers.matfile import read_arrays
from abrviewer.io.readers.naming import column_role, file_fields
from abrviewer.io.readers.units import (
    amplitude_scale,
    amplitude_unit_in,
    sampling_step_ms,
    scaled,
    time_axis,
    time_unit_in,
)
from abrviewer.io.readers.wide import is_time, mean_of, trimmed
from abrviewer.model.errors import FileError, Question
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Floats

_RATE = re.compile(r"(?:fs|sr|srate|sfreq|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))(?:_?hz)?", re.I)
_LEAST_SAMPLES = 32
_WAYS = ("columns", "rows")


def read(found: Found, options: ReadOptions) -> None:
    arrays = {name: np.squeeze(values) for name, values in read_arrays(found.path).items()}
    clocks = {name: values for name, values in arrays.items() if _is_clock(name, values)}
    choices = [
        n
        for n, v in arrays.items()
        if v.ndim in (1, 2)
        and v.size
        and max(v.shape) >= _LEAST_SAMPLES
        and n not in clocks
        and not column_role(_last(n))
    ]
    wanted, _, way = (options.variable or "").partition(":")
    name = _chosen(found, wanted, choices, "variable", "the traces")
    if name is None:
        raise FileError(found.path, "no variable is a vector or matrix of samples")
    matrix = np.atleast_2d(arrays[name])
    timing = [each for each, values in clocks.items() if len(values) in matrix.shape]
    clock = _chosen(found, options.time_variable, timing, "time_variable", "the times")
    matrix = _a_row_per_trace(found, matrix, name, way, len(clocks[clock]) if clock else None)
    rates = [
        float(values) for each, values in arrays.items() if values.ndim == 0 and _RATE.fullmatch(_last(each))
    ]
    rate_hz = options.sampling_hz or (rates[0] if len(set(rates)) == 1 and 500 <= rates[0] < 1e7 else None)
    if clock:
        counted = (np.diff(clocks[clock]) == 1).all()
        axis = time_axis(
            found,
            clocks[clock],
            time_unit_in(_last(clock)),
            changed(options, sampling_hz=rate_hz) if counted else options,
        )
    else:
        axis = 0.0, sampling_step_ms(found, changed(options, sampling_hz=rate_hz), "there is no time vector")
    scaled(
        matrix,
        amplitude_scale(
            found,
            matrix[:: len(matrix) // 500 + 1],
            amplitude_unit_in(_last(name)) if "_" in _last(name) else None,
            options,
        ),
    )
    base, stem = file_fields(found.path.stem), found.path.stem
    if options.sweeps:
        found.add(
            stem,
            *axis,
            mean_of(matrix),
            replace(base, sweep_count=float(len(matrix))),
            label="",
            buffers=Buffers.SWEEPS,
            buffers_uv=matrix,
        )
        return
    levels = [
        v
        for n, v in arrays.items()
        if v.shape == matrix.shape[:1] and column_role(_last(n).removesuffix("s")) == "level_db"
    ]
    for k, samples in enumerate(matrix):
        fields = replace(base, level_db=float(levels[0][k])) if len(levels) == 1 else base
        found.add(
            f"{stem} {k + 1}" if len(matrix) > 1 else stem, *axis, trimmed(samples), fields, label=str(k)
        )
    found.inferred["variables"] = (
        f"{len(matrix)} traces taken from {name}{f', and times from {clock}' * bool(clock)}"
    )


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _is_clock(name: str, values: Floats) -> bool:
    if values.ndim != 1 or len(values) < _LEAST_SAMPLES or not (np.abs(values) < 1e15).all():
        return False
    steps = np.diff(values)
    return is_time(_last(name)) or bool(steps.min() > 0 and steps.max() < 1.5 * steps.min())


def _chosen(found: Found, given: str | None, choices: list[str], option: str, what: str) -> str | None:
    if (given and given not in choices) or (not given and len(choices) > 1):
        cause = f"“{given}” cannot hold {what}" if given else f"more than one variable could hold {what}"
        raise Question(found.path, cause, option, tuple(choices))
    return given or next(iter(choices), None)


def _a_row_per_trace(found: Found, matrix: Floats, name: str, way: str, samples: int | None) -> Floats:
    fits = [size == samples if samples else size >= _LEAST_SAMPLES for size in matrix.shape]
    if way not in _WAYS and all(fits):
        raise Question(
            found.path,
            f"the traces of {name} could be its columns or its rows",
            "variable",
            tuple(f"{name}:{each}" for each in _WAYS),
        )
    in_columns = way == "columns" if all(fits) else fits[0]
    return np.ascontiguousarray(matrix.T if in_columns else matrix)
