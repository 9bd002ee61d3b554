"""Whose ears a study records: where their waves are to be expected. Populations are data, kept as TOML."""

import math
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct

# Beyond these, the waves would run into one another, or out of the stretch that is searched.
_SHORTEST_INTERVAL_MS, _LATEST_FIFTH_MS = 2.0, 12.0


class Species(StrEnum):
    HUMAN = "human"
    RODENT = "rodent"


class Usual(NamedTuple):
    """A typical value in ms, and how much less and more it may well be."""

    centre: float
    early: float
    late: float


class Population(Struct, frozen=True, forbid_unknown_fields=True):
    """Latencies are those of a loud click. The stimulus and its level add their own delay."""

    name: str
    first_ms: Usual  # the latency of wave I
    interval_ms: Usual  # from wave I to wave V
    description: str = ""
    species: Species = Species.HUMAN
    first_is_largest: bool = False  # as at the round window, where a large SP comes before it

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise ValueError("a population needs a name")
        if not all(0 < value < math.inf for value in (*self.first_ms, *self.interval_ms)):
            raise ValueError(
                "first_ms and interval_ms must each be [usual, earlier by, later by], all above 0"
            )
        if self.first_ms.centre + self.interval_ms.centre > _LATEST_FIFTH_MS:
            raise ValueError(f"first_ms and interval_ms must put wave V within {_LATEST_FIFTH_MS:g} ms")
        if self.interval_ms.centre < _SHORTEST_INTERVAL_MS:
            raise ValueError(f"the usual interval_ms must be at least {_SHORTEST_INTERVAL_MS:g}")

    @property
    def reference(self) -> "Population":
        """The population that protocols, templates and checks are written for."""
        return USUAL_POPULATIONS[self.species]

    @property
    def pace(self) -> float:
        """How many times as long as the reference's its intervals are."""
        return self.interval_ms.centre / self.reference.interval_ms.centre


# What a protocol that names no population stands for. resources/populations has them too, with their sources.
ADULT = Population(
    "adult", Usual(1.5, 0.5, 0.7), Usual(4.05, 0.45, 0.6), "Adults, and children from about three years"
)
MOUSE = Population(
    "mouse", Usual(1.4, 0.35, 1.0), Usual(3.9, 0.5, 0.7), "Mice, with needle electrodes", Species.RODENT
)
USUAL_POPULATIONS = {Species.HUMAN: ADULT, Species.RODENT: MOUSE}
