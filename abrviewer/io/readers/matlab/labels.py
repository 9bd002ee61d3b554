"""What a MAT-file says of its traces, in variables beside them and in numbers before their samples."""

import math
import re
from functools import cache, partial

import numpy as np

from abrviewer.io.readers.field_cells import described
from abrviewer.io.readers.matlab.scope import Scope
from abrviewer.io.readers.matlab.variables import Variable
from abrviewer.io.readers.naming import ear_named
from abrviewer.io.readers.titles import column_role
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats

# No role for a name or a date, which could identify a person.
MEANINGS = {
    "level_db": "the level",
    "frequency_hz": "the frequency",
    "sweep_count": "the number of sweeps",
    "rate_hz": "the stimulus rate",
    "subject": "the subject",
    "ear": "the ear",
    "stimulus": "the stimulus",
    "channel": "the channel",
    "polarity": "the polarity",
}
_RANGES = {"level_db": (-30, 140), "frequency_hz": (0, 150_000), "sweep_count": (1, 1e7), "rate_hz": (1, 500)}
_LOWEST_TONE_HZ = 125  # a smaller frequency is in kHz
_LEAST_TOP_LEVEL_DB = 20  # below it, a column is more likely a count or a code

Labels = dict[str, tuple[str, list[str]]]  # by role: the variable's name, and its text for each trace
_SHORTEST_COUNT = 3  # values, as in 1, 2, 3


@cache
def role_of(name: str) -> str | None:
    """Of `stimLevel` or `data.levels` as of a column "Level"."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name.rpartition(".")[2])
    bare = re.sub(r"^stim(?:ulus)?[ _]?", "", words, flags=re.IGNORECASE)
    spellings = (words, bare, re.sub(r"ies$", "y", bare).removesuffix("s"))
    return next((role for role in map(column_role, spellings) if role in MEANINGS), None)


def label_names(scope: Scope) -> dict[str, list[str]]:
    """By role."""
    named = {role: scope.nearest(partial(_has_role, role)) for role in MEANINGS}
    return {role: names for role, names in named.items() if names}


def labels_beside(scope: Scope, names: dict[str, list[str]], matrix: Variable, rows: int) -> Labels:
    """A role stays open unless just one variable fits it."""
    labels = {}
    for role, candidates in names.items():
        fitting = [
            (name, texts)
            for name in candidates
            if (texts := scope.texts(name, matrix, rows)) and all(_suits(role, text) for text in texts)
        ]
        if len(fitting) == 1:
            labels[role] = fitting[0]
    return labels


def roles_of_columns(columns: Floats) -> dict[str, int]:
    """Which untitled column holds the frequency and which the level, where only one can."""
    fitting: dict[str, list[int]] = {"frequency_hz": [], "level_db": []}
    for at, values in enumerate(columns.T):
        tones = values[values != 0]  # a click has the frequency 0
        if _within("level_db", values):
            is_count = len(values) >= _SHORTEST_COUNT and (np.diff(values) == 1).all()
            could_be_khz = values.min() > 0 and (np.log2(values) % 1 == 0).all()
            if values.max() >= _LEAST_TOP_LEVEL_DB and not is_count and not could_be_khz:
                fitting["level_db"].append(at)
        elif _within("frequency_hz", values) and tones.min() >= _LOWEST_TONE_HZ:
            fitting["frequency_hz"].append(at)
    return {role: places[0] for role, places in fitting.items() if len(places) == 1}


def fields_of(base: Fields, labels: Labels, row: int) -> Fields:
    cells = []
    for role, (name, texts) in labels.items():
        title, text = name.rpartition(".")[2], texts[row]
        if role == "frequency_hz":
            title = "kHz" if float(text) < _LOWEST_TONE_HZ else "Hz"
        if text != "nan":
            cells.append((role, title, text))
    return described(base, cells, _number)


def _has_role(role: str, name: str) -> bool:
    return role_of(name) == role


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _within(role: str, values: Floats | float) -> bool:
    low, high = _RANGES[role]
    return bool(np.all((low <= values) & (values <= high)))


def _suits(role: str, text: str) -> bool:
    number = _number(text)
    if role in _RANGES:
        return number is not None and (math.isnan(number) or _within(role, number))
    if role == "ear":
        return bool(ear_named(text))
    return role != "stimulus" or number is None
