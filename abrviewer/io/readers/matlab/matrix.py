"""One matrix of a MAT-file as traces: which way they run, their times and their fields."""

import dataclasses
import re
from dataclasses import dataclass

import numpy as np

from abrviewer.io.limits import MAX_TIME_VALUE
from abrviewer.io.readers.matlab.labels import (
    MEANINGS,
    fields_of,
    label_names,
    labels_beside,
    role_of,
    roles_of_columns,
)
from abrviewer.io.readers.matlab.scope import Scope
from abrviewer.io.readers.matlab.variables import Variable
from abrviewer.io.readers.naming import file_fields
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.plausibility import implausibility, is_straight, leading_labels
from abrviewer.io.readers.titles import is_time
from abrviewer.io.readers.units import (
    TIME_UNITS,
    amplitude_unit_in,
    sampling_step_ms,
    time_axis,
    time_unit_in,
)
from abrviewer.model.errors import Question
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats, Span

_RATE = re.compile(
    r"(?:.*\.)?(?:fs|sr|srate|sfreq|samp(?:le|ling)?_?(?:rate|freq(?:uency)?))(?:_?hz)?", re.IGNORECASE
)
_PERIOD = re.compile(r"(?:.*\.)?(?:dt|samp(?:le|ling)?_?(?:p|period|interval))(?:_?[mu]?s)?", re.IGNORECASE)
_UNIT = re.compile(r"(?:.*\.)?(?:amp(?:litude)?_?|y_?)?units?", re.IGNORECASE)
_RATES_HZ = Span(500, 1e7)
_PERIODS_MS = Span(0.002, 1)  # less than a factor of 1,000 apart, so that only one unit can fit
LEAST_SAMPLES = 32
_MOST_LABELS = 12
_WAYS = ("columns", "rows")
_MOST_STEP_RATIO = 1.5  # of the longest to the shortest step of a time vector


@dataclass
class Block:
    """The traces of one matrix."""

    samples: Floats  # a row per trace, in the file's unit
    axis: tuple[float, float]  # start and step in ms
    fields: list[Fields]
    unit: str | None


class MatrixReader:
    def __init__(
        self, parsed: ParsedFile, options: ReadOptions, variables: list[Variable], scope: Scope, way: str
    ) -> None:
        self.parsed, self.options, self.scope, self.way = parsed, options, scope, way
        self.used: dict[str, str] = {}  # what each variable was taken as
        clocks = {variable.name for variable in variables if is_clock(variable)}
        given = options.time_variable
        self._clocks = [given] if given in clocks and given else scope.nearest(clocks.__contains__)
        self._labels = label_names(scope)
        self._rates, self._periods, self._units = (
            scope.nearest(each.fullmatch) for each in (_RATE, _PERIOD, _UNIT)
        )

    def block(self, variable: Variable) -> Block:
        assert variable.numbers is not None
        matrix = np.atleast_2d(variable.numbers)
        clock, times = self._clock(variable, matrix)
        matrix = self._a_row_per_trace(variable.name, matrix, times)
        count = leading_labels(matrix) if times is None else matrix.shape[1] - len(times)
        columns, matrix = matrix[:, :count], matrix[:, count:]
        if len(matrix) > 1 and is_straight(matrix[0]) and matrix[0, -1] > matrix[0, 0] and times is None:
            times, matrix, columns = matrix[0], matrix[1:], columns[1:]
            self.parsed.use(f"the first series of “{variable.name}”", "the times")
        if doubt := implausibility(matrix):
            if not self.way:
                cause = f"in {variable.name}, {doubt}. To read it as it is, say where its traces lie"
                raise Question(self.parsed.path, cause, "variable", _both_ways(variable.name))
            self.parsed.inferred["plausibility"] = doubt
        axis = self._axis(variable, clock, times)
        return Block(np.array(matrix, order="C"), axis, self._fields(variable, columns), self._unit(variable))

    def _clock(self, variable: Variable, matrix: Floats) -> tuple[str, Floats | None]:
        """A time vector is as long as the traces, without any labels before them."""
        lengths = set(matrix.shape)
        fitting = {}
        for name in self._clocks:
            clock = self.scope.element(name, variable)
            if clock and clock.numbers is not None and is_clock(clock):
                count = len(clock.numbers)
                if count in lengths or any(_has_labels_before(each, count) for each in (matrix, matrix.T)):
                    fitting[name] = clock.numbers
        chosen = chosen_name(
            self.parsed, self.options.time_variable, list(fitting), "time_variable", "the times"
        )
        if chosen is None:
            return "", None
        self.used[chosen] = "the times"
        return chosen.rpartition(".")[2], fitting[chosen]

    def _a_row_per_trace(self, name: str, matrix: Floats, times: Floats | None) -> Floats:
        if times is None:
            fits = [size >= LEAST_SAMPLES for size in matrix.shape]
        elif len(times) in matrix.shape:
            fits = [size == len(times) for size in matrix.shape]
        else:
            fits = [_has_labels_before(each, len(times)) for each in (matrix.T, matrix)]
        if self.way not in _WAYS and all(fits):
            cause = f"the traces of {name} could be its columns or its rows"
            raise Question(self.parsed.path, cause, "variable", _both_ways(name))
        in_columns = self.way == "columns" if all(fits) else fits[0]
        return matrix.T if in_columns else matrix

    def _axis(self, variable: Variable, clock: str, times: Floats | None) -> tuple[float, float]:
        options = self.options
        if not options.sampling_hz and (times is None or (np.diff(times) == 1).all()):
            options = dataclasses.replace(options, sampling_hz=self._stated_rate_hz(variable))
        if times is None:
            return 0.0, sampling_step_ms(self.parsed, options, "there is no time vector")
        return time_axis(self.parsed, times, time_unit_in(clock), options)

    def _stated_rate_hz(self, variable: Variable) -> float | None:
        rates = {
            name: value
            for name, value in self._scalars(self._rates, variable).items()
            if _RATES_HZ.low <= value < _RATES_HZ.high
        }
        rates = rates or {
            name: 1000 / (value * to_ms)
            for name, value in self._scalars(self._periods, variable).items()
            for to_ms in TIME_UNITS.values()
            if _PERIODS_MS.low <= value * to_ms < _PERIODS_MS.high
        }
        if len(set(rates.values())) != 1:
            return None
        self.used |= {name: f"the sampling rate, {rate_hz:g} Hz" for name, rate_hz in rates.items()}
        return next(iter(rates.values()))

    def _scalars(self, names: list[str], variable: Variable) -> dict[str, float]:
        elements = (self.scope.element(name, variable) for name in names)
        return {
            each.name: float(each.numbers)
            for each in elements
            if each and each.numbers is not None and each.numbers.ndim == 0
        }

    def _unit(self, variable: Variable) -> str | None:
        for name in self._units:
            element = self.scope.element(name, variable)
            if element and (unit := amplitude_unit_in(element.text or "")):
                self.used[name] = "the unit of amplitude"
                return unit
        return amplitude_unit_in(variable.title) if "_" in variable.title else None

    def _fields(self, variable: Variable, columns: Floats) -> list[Fields]:
        labels = labels_beside(self.scope, self._labels, variable, len(columns))
        self.used |= {name: MEANINGS[role] for role, (name, _) in labels.items()}
        roles = {at: role for role, at in roles_of_columns(columns).items() if role not in labels}
        for at, values in enumerate(columns.T):
            part = f"value {at + 1} of each trace in “{variable.name}”"
            if at in roles:
                labels[roles[at]] = "", [str(value) for value in values]
                self.parsed.use(part, MEANINGS[roles[at]])
            else:
                self.parsed.leave_out(part, "a label, not a sample")
        base = file_fields(self.parsed.path.stem)
        return [fields_of(base, labels, row) for row in range(len(columns))]


def is_clock(variable: Variable) -> bool:
    values = variable.numbers
    if (
        values is None
        or values.ndim != 1
        or len(values) < LEAST_SAMPLES
        or not (np.abs(values) < MAX_TIME_VALUE).all()
    ):
        return False
    steps = np.diff(values)
    is_even = bool(steps.min() > 0 and steps.max() < _MOST_STEP_RATIO * steps.min())
    return is_time(variable.title) or (is_even and not role_of(variable.name))


def _has_labels_before(rows: Floats, samples: int) -> bool:
    return 0 < rows.shape[1] - samples <= _MOST_LABELS and leading_labels(rows) == rows.shape[1] - samples


def _both_ways(name: str) -> tuple[str, ...]:
    return tuple(f"{name}:{way}" for way in _WAYS)


def chosen_name(
    parsed: ParsedFile, given: str | None, choices: list[str], option: str, what: str
) -> str | None:
    if (given and given not in choices) or (not given and len(choices) > 1):
        cause = f"“{given}” cannot hold {what}" if given else f"more than one variable could hold {what}"
        raise Question(parsed.path, cause, option, tuple(choices))
    return given or next(iter(choices), None)
