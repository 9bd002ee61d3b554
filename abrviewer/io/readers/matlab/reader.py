"""MATLAB: traces in a matrix, a cell array or a struct array, with a time vector or a sampling rate."""

import numpy as np
from msgspec.structs import replace

from abrviewer.io.readers.matlab.labels import role_of
from abrviewer.io.readers.matlab.matrix import LEAST_SAMPLES, Block, MatrixReader, chosen_name, is_clock
from abrviewer.io.readers.matlab.process import read_variables
from abrviewer.io.readers.matlab.scope import Scope
from abrviewer.io.readers.matlab.variables import Variable
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.samples import mean_of, some_of, trimmed
from abrviewer.io.readers.units import (
    amplitude_scale,
    scaled,
)
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Buffers, Fields
from abrviewer.model.waves import Floats

_MOST_DIMENSIONS = 2  # a matrix


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    variables = read_variables(parsed.path)
    holders = [variable for variable in variables if _could_be_traces(variable)]
    choices = list(dict.fromkeys(variable.name for variable in holders))
    wanted, _, way = (options.variable or "").partition(":")
    name = chosen_name(parsed, wanted, choices, "variable", "the traces")
    if name is None:
        contents = ", ".join(f"{each.name} ({_description(each)})" for each in _one_per_name(variables)[:12])
        raise FileError(
            parsed.path, f"no variable is a vector or matrix of samples: it has {contents or 'none'}"
        )
    reader = MatrixReader(parsed, options, variables, Scope(variables, name, choices), way)
    blocks = [reader.block(variable) for variable in holders if variable.name == name]
    _scale(parsed, options, blocks)
    if options.sweeps:
        _add_averages(parsed, blocks)
    else:
        _add_traces(parsed, blocks)
    parsed.use(f"variable “{name}”", f"{len(parsed.traces)} traces")
    for part, meaning in reader.used.items():
        parsed.use(f"variable “{part}”", meaning)
    for variable in _one_per_name(variables):
        if variable.name != name and variable.name not in reader.used:
            parsed.leave_out(f"variable “{variable.name}”", _description(variable))
    if others := [each for each in variables if each.name == name and not _could_be_traces(each)]:
        parsed.leave_out(f"{len(others)} of the elements of “{name}”", _description(others[0]))
    parsed.used[:], parsed.left_out[:] = dict.fromkeys(parsed.used), dict.fromkeys(parsed.left_out)


def _scale(parsed: ParsedFile, options: ReadOptions, blocks: list[Block]) -> None:
    """Judged on all matrices together, since one below threshold is too small to tell its unit."""
    for unit in dict.fromkeys(block.unit for block in blocks):
        alike = [block for block in blocks if block.unit == unit]
        traces = [samples for block in alike for samples in block.samples]
        scale = amplitude_scale(parsed, some_of(traces), unit, options)
        for block in alike:
            scaled(block.samples, scale)


def _add_traces(parsed: ParsedFile, blocks: list[Block]) -> None:
    stem = parsed.path.stem
    for number, block in enumerate(blocks, 1):
        for row, (samples, fields) in enumerate(zip(block.samples, block.fields, strict=True)):
            places = [place for place, of in ((number, blocks), (row + 1, block.fields)) if len(of) > 1]
            name = f"{stem} {'.'.join(map(str, places))}"
            parsed.add(name, *block.axis, trimmed(samples), fields, label=str(len(parsed.traces)))


def _add_averages(parsed: ParsedFile, blocks: list[Block]) -> None:
    """Sweeps of both polarities go into one average; those of different levels or ears do not."""
    groups: dict[tuple[object, ...], tuple[Block, Fields, list[Floats]]] = {}
    for number, block in enumerate(blocks):
        is_mixed = len({fields.polarity for fields in block.fields}) > 1
        for samples, labelled in zip(block.samples, block.fields, strict=True):
            fields = replace(labelled, sweep_count=None, polarity="" if is_mixed else labelled.polarity)
            matrix = number if len(block.samples) > 1 else None  # a cell may hold a single sweep
            key = matrix, block.axis, len(samples), fields
            _, _, rows = groups.setdefault(key, (block, fields, []))
            rows.append(samples)
    for number, (block, fields, rows) in enumerate(groups.values(), 1):
        sweeps = np.array(rows)
        parsed.add(
            f"{parsed.path.stem} {number}" if len(groups) > 1 else parsed.path.stem,
            *block.axis,
            mean_of(sweeps),
            replace(fields, sweep_count=float(len(sweeps))),
            label="",
            buffers=Buffers.SWEEPS,
            buffers_uv=sweeps,
        )


def _could_be_traces(variable: Variable) -> bool:
    values = variable.numbers
    if values is None or not 0 < values.ndim <= _MOST_DIMENSIONS or max(values.shape) < LEAST_SAMPLES:
        return False
    is_matrix = values.ndim > 1
    return is_matrix or not (is_clock(variable) or role_of(variable.name))


def _one_per_name(variables: list[Variable]) -> list[Variable]:
    return list({variable.name: variable for variable in variables}.values())


def _description(variable: Variable) -> str:
    """Never the content, which could be a person's name."""
    if variable.numbers is None:
        return variable.unread or "text"
    shape = " × ".join(map(str, variable.numbers.shape))
    if variable.numbers.ndim > _MOST_DIMENSIONS:
        return f"{shape} numbers; save it as matrices of two dimensions"
    return f"{shape} numbers" if shape else "a number"
