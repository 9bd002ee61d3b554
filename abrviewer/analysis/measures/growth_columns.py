"""The columns that describe how one wave of one series grows with level."""

import math
from collections.abc import Callable

from abrviewer.analysis.measures.growth import Growth
from abrviewer.model.column import Column, finite_or_none
from abrviewer.model.shown import significant


def _number(
    name: str, heading: str, unit: str, meaning: str, value: Callable[[Growth], float]
) -> Column[Growth]:
    return Column(
        name, heading, unit, meaning, lambda growth: finite_or_none(value(growth)), shown_as=significant
    )


def _levels_used(growth: Growth) -> str:
    return " ".join(f"{level.level_db:g}" for level in growth.levels[: growth.used])


def _origins_of_sds(growth: Growth) -> str:
    estimates = (growth.latency_slope, growth.amplitude_slope, growth.ratio)
    if not any(math.isfinite(estimate.sd) for estimate in estimates):
        return ""
    return " and ".join(sorted({level.errors_from for level in growth.levels[: growth.used]}))


LEVELS_RULE = Column[Growth](
    "levels_rule",
    "Rule for levels",
    "",
    "all levels, or two highest if some level was not measurable. Never pool the two kinds.",
    lambda growth: growth.rule,
)
GROWTH_COLUMNS: tuple[Column[Growth], ...] = (
    Column("wave", "Wave", "", "I or V.", lambda growth: growth.wave.name),
    Column(
        "n_levels", "Number of levels", "", "How many levels the slopes rest on.", lambda growth: growth.used
    ),
    _number(
        "latency_slope_ms_per_db",
        "Latency slope",
        "ms/dB",
        "The slope of latency against level.",
        lambda growth: growth.latency_slope.value,
    ),
    _number(
        "amplitude_slope_db_per_db",
        "Amplitude slope",
        "dB/dB",
        "The slope of amplitude, in dB re 1 µV, against level.",
        lambda growth: growth.amplitude_slope.value,
    ),
    _number(
        "growth_ratio",
        "Growth ratio",
        "",
        "The latency slope over the amplitude slope.",
        lambda growth: growth.ratio.value,
    ),
    _number(
        "latency_slope_sd_ms_per_db",
        "SD of the latency slope",
        "ms/dB",
        "The SD of the latency slope.",
        lambda growth: growth.latency_slope.sd,
    ),
    _number(
        "amplitude_slope_sd_db_per_db",
        "SD of the amplitude slope",
        "dB/dB",
        "The SD of the amplitude slope.",
        lambda growth: growth.amplitude_slope.sd,
    ),
    _number(
        "growth_ratio_sd",
        "SD of the growth ratio",
        "",
        "The SD of the growth ratio, propagated from those two.",
        lambda growth: growth.ratio.sd,
    ),
    LEVELS_RULE,
    Column("levels_db", "Levels used", "dB", "The levels that were used.", _levels_used),
    Column("sd_from", "SDs from", "", "What the SDs come from.", _origins_of_sds),
    Column(
        "remark",
        "Remark",
        "",
        "Why something is missing, or to be read with care.",
        lambda growth: growth.remark,
    ),
)
