"""What traces can be grouped or correlated by: their own fields, and the table of subjects."""

import math
import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from abrviewer.analysis.measures.trace_columns import (
    EAR,
    FREQUENCY,
    LEVEL,
    RATE,
    SETUP,
    STIMULUS,
    SUBJECT,
    VISIT,
)
from abrviewer.analysis.study.visits import visit_order
from abrviewer.model.codes import KEPT_CODE
from abrviewer.model.column import by_name
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats, Ints

FIELDS = (
    "ear",
    "stimulus",
    "frequency_hz",
    "level_db",
    "rate_hz",
    "masker",
    "channel",
    "polarity",
    "subject",
    "visit",
)
AUDIOGRAM_SLOPE = "audiogram_slope_db"
_FIELD_COLUMNS = by_name((EAR, STIMULUS, FREQUENCY, LEVEL, RATE, SUBJECT, VISIT, *SETUP))
_DPOAE_THRESHOLD = re.compile(r"dpoae_threshold_(?P<hz>[\d.]+)_db")  # as the import of DPOAEs names them
_SLOPE_FROM_HZ, _SLOPE_TO_HZ = 1000, 8000
_AUDIOGRAM = re.compile(
    r"(?:hl|ac|pta?|thr(?:eshold)?|audiogram|hz|db|x|[\W_])*"
    r"(?P<number>\d+(?:\.\d+)?)[\s_]*(?P<kilo>k?)(?:hz|db|hl|[\W_])*"
)


def factor_names(project: Project) -> list[str]:
    """Those that tell some traces from others."""
    traces = [project.traces[position] for position in np.flatnonzero(project.included).tolist()]
    fields = [n for n in FIELDS if any(getattr(t.fields, n) != getattr(traces[0].fields, n) for t in traces)]
    named = dict.fromkeys(fact.name for fact in project.settings.facts)
    facts = [name for name in named if name != KEPT_CODE and not _is_field(project, name)]
    if _has_audiogram_slope(_audiogram_columns(project)):
        facts.append(AUDIOGRAM_SLOPE)
    return [*facts, *fields]


def factor_title(name: str) -> str:
    """For people. A column of the user's own table keeps the name that they gave it."""
    if name in FIELDS:
        return _FIELD_COLUMNS[name].title
    if name == AUDIOGRAM_SLOPE:
        return "Audiogram slope, 1 to 8 kHz (dB)"
    if dpoae := _DPOAE_THRESHOLD.fullmatch(name):
        return f"DPOAE threshold at {dpoae['hz']} Hz (dB)"
    return name


def factor_texts(project: Project, name: str) -> list[str]:
    """A value per trace, empty where unknown."""
    if _is_field(project, name):
        return [_as_text(getattr(trace.fields, name)) for trace in project.traces]
    columns = _audiogram_columns(project)
    if name == AUDIOGRAM_SLOPE and _has_audiogram_slope(columns):
        slopes = factor_numbers(project, columns[_SLOPE_TO_HZ]) - factor_numbers(
            project, columns[_SLOPE_FROM_HZ]
        )
        return ["" if math.isnan(slope) else f"{slope:g}" for slope in slopes.tolist()]
    known = {(f.subject, f.visit, f.ear): f.value for f in project.settings.facts if f.name == name}

    def value_for(fields: Fields) -> str:
        """What is said of this visit or ear goes before what is said of them all."""
        for visit, ear in product((fields.visit, ""), (fields.ear, "")):
            if value := known.get((fields.subject, visit, ear)):
                return value
        return ""

    return [value_for(trace.fields) for trace in project.traces]


def factor_numbers(project: Project, name: str) -> Floats:
    return np.array([as_number(text) for text in factor_texts(project, name)], float)


def is_numeric(project: Project, name: str) -> bool:
    if name in FIELDS:
        return name.endswith(("_hz", "_db"))
    values = [as_number(fact.value) for fact in project.settings.facts if fact.name == name]
    return name == AUDIOGRAM_SLOPE or np.isfinite(values).sum() > len(values) / 2


def split(project: Project, name: str, positions: Ints) -> dict[str, Ints]:
    """The traces by value, numbers in their order. With no name, they stay together."""
    if not name:
        return {"all": positions}
    texts, groups = factor_texts(project, name), dict[str, list[int]]()
    for position in positions.tolist():
        groups.setdefault(texts[position] or "none", []).append(position)
    order = sorted(
        groups, key=lambda text: (np.nan_to_num(as_number(text), nan=math.inf), text == "none", text)
    )
    if name == "visit":
        order.sort(key=visit_order)
    return {text: np.array(groups[text], np.intp) for text in order}


def limited(groups: dict[str, Ints], most: int, name: str) -> dict[str, Ints]:
    if len(groups) > most:
        raise NotComputable(
            f"“{factor_title(name)}” has {len(groups)} values here, and at most {most} groups can be shown."
        )
    return groups


def subjects_in(project: Project, positions: Sequence[int] | Ints) -> int:
    return len({project.traces[position].fields.subject or position for position in positions})


def as_number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _as_text(value: str | float | None) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:g}"


def _has_audiogram_slope(columns: dict[float, str]) -> bool:
    return _SLOPE_FROM_HZ in columns and _SLOPE_TO_HZ in columns


def _is_field(project: Project, name: str) -> bool:
    """Where no trace has a visit, the table of subjects may have a column of that name."""
    if name == "visit":
        return any(trace.fields.visit for trace in project.traces)
    return name in FIELDS


def _audiogram_columns(project: Project) -> dict[float, str]:
    """Columns named like hl_8000, 8 kHz or AC8k, by frequency."""
    names = dict.fromkeys(fact.name for fact in project.settings.facts)
    matches = ((name, _AUDIOGRAM.fullmatch(name.lower())) for name in names)
    return {float(match["number"]) * (1000 if match["kilo"] else 1): name for name, match in matches if match}
