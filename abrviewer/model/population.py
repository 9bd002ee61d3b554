"""Whose ears a study records: where their waves are to be expected. Populations are data, kept as TOML."""

import math
from typing import NamedTuple

from msgspec import Struct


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
    first_is_largest: bool = False  # as at the round window, where a large SP comes before it

    def __post_init__(self) -> None:
        if not all(0 < value < math.inf for value in (*self.first_ms, *self.interval_ms)):
            raise ValueError(
                "first_ms and interval_ms must each be [usual, earlier by, later by], all above 0"
            )


# What a protocol that names no population stands for
ADULT = Population("adult", Usual(1.5, 0.5, 0.7), Usual(4.05, 0.45, 0.6), "People from about three years on")
MOUSE = Population("mouse", Usual(1.4, 0.35, 1.0), Usual(3.9, 0.5, 0.7), "Mice, with needle electrodes")
