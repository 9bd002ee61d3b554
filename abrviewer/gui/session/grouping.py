"""A study's traces by subject, visit, ear and series."""

from collections.abc import Hashable, Iterable
from enum import IntEnum

import numpy as np

from abrviewer.gui.session.listing import beside_parents
from abrviewer.model.project import Project
from abrviewer.model.trace import Fields, conditions_of
from abrviewer.model.waves import Floats, Ints

_EARS = ("right", "left", "both")  # in the order of an audiogram
_NAMED_IF_THEY_VARY = ("stimulus", "frequency_hz", "rate_hz", "masker", "channel", "polarity")


class Tier(IntEnum):
    SUBJECT = 0
    VISIT = 1
    EAR = 2
    SERIES = 3
    TRACE = 4


GROUP_TIERS = (Tier.SUBJECT, Tier.VISIT, Tier.EAR, Tier.SERIES)


class Grouping:
    """Groups come in the order of import, but right ears before left and levels from the highest down.

    It holds until the traces or their fields change. A trace without a subject is a group of its own.
    """

    def __init__(self, project: Project) -> None:
        self.epoch = project.epoch
        imported = beside_parents(project, np.arange(len(project.traces)))
        fields = [project.traces[position].fields for position in imported.tolist()]
        series = _numbered(each.series if each.subject else row for row, each in enumerate(fields))
        heads = [fields[row] for row in np.unique(series, return_index=True)[1].tolist()]
        self._varying = {
            name
            for name in (*_NAMED_IF_THEY_VARY, "visit")
            if len({getattr(head, name) for head in heads}) > 1
        }

        subjects = _numbered(head.subject or number for number, head in enumerate(heads))
        visits = _numbered((head.subject, head.visit) for head in heads)
        ears = _numbered([*_EARS, *(head.ear for head in heads)])[len(_EARS) :]
        keys = np.array([subjects[series], visits[series], ears[series], series])
        levels_db = np.array([each.level_db for each in fields], float)
        by_group = np.lexsort((-levels_db, *keys[::-1]))

        self.order: Ints = imported[by_group]
        self._places = np.argsort(self.order)
        keys = keys[:, by_group]
        begins = np.logical_or.accumulate(np.diff(keys, axis=1, prepend=-1) != 0, axis=0)
        self._starts = [np.append(np.flatnonzero(tier), len(fields)) for tier in begins]
        # Both are tiers × positions: the number of a trace's group, and whether that group has a name.
        self.groups: Ints = (np.cumsum(begins, axis=1) - 1)[:, self._places]
        named = np.array([[bool(self.name(head, tier)) for head in heads] for tier in GROUP_TIERS], bool)
        self.is_named = named[:, series[by_group][self._places]]
        counted = project.included[self.order]
        self.repeats = np.zeros(len(fields), np.intp)  # by position; 0 for a trace that has no repeat
        self.repeats[self.order[counted]] = _repeats(series[by_group][counted], levels_db[by_group][counted])

    def sorted(self, positions: Ints) -> Ints:
        return positions[np.argsort(self._places[positions])]

    def members(self, position: int, tier: Tier) -> Ints:
        """All the traces that share this one's subject, visit, ear or series."""
        group, starts = self.groups[tier, position], self._starts[tier]
        return self.order[starts[group] : starts[group + 1]]

    def name(self, fields: Fields, tier: Tier) -> str:
        """What is the same throughout the study tells nothing apart, and is left out."""
        match tier:
            case Tier.SUBJECT:
                return fields.subject
            case Tier.VISIT:
                return fields.visit if "visit" in self._varying else ""
            case Tier.EAR:
                return {"": "", "both": "Both ears"}.get(fields.ear, fields.ear.capitalize())
            case Tier.SERIES:
                told = {name: getattr(fields, name) for name in _NAMED_IF_THEY_VARY if name in self._varying}
                stimulus = Fields(stimulus=fields.stimulus, frequency_hz=fields.frequency_hz)
                return conditions_of(Fields(**told)) or conditions_of(stimulus)
        return conditions_of(Fields(level_db=fields.level_db, level_reference=fields.level_reference))


def _repeats(series: Ints, levels_db: Floats) -> Ints:
    """Counts from 1 through each run of traces with the same series and level."""
    begins = (np.diff(series, prepend=-1) != 0) | (np.diff(levels_db, prepend=np.nan) != 0)
    runs = np.cumsum(begins) - 1
    numbers = np.arange(len(series)) - np.flatnonzero(begins)[runs] + 1
    return np.where(np.bincount(runs)[runs] > 1, numbers, 0)


def _numbered(keys: Iterable[Hashable]) -> Ints:
    """Equal keys get the same number, counted in the order in which they first appear."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
