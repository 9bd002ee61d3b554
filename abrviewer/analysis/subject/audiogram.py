"""Thresholds by frequency, drawn as an audiogram. Levels on different scales never share an axis."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from abrviewer.analysis.figure import Arrow, Figure, Kind, Layer
from abrviewer.analysis.subject.cells import UNCONFIRMED, decibels
from abrviewer.analysis.subject.page import SubjectPage
from abrviewer.analysis.subject.symbols import key_to, symbol_of
from abrviewer.analysis.subject.thresholds import (
    ESTIMATED_UNIT,
    Bound,
    ThresholdLevel,
    estimated_level,
    measured_level,
)
from abrviewer.model.protocol import Species
from abrviewer.model.trace import Fields, conditions_of
from abrviewer.model.waves import Span

_HZ_PER_KHZ = 1000
_HUMAN_OCTAVES, _RODENT_OCTAVES = Span(-1, 2), Span(2, 5)  # from 1 kHz: 0.5 to 4 kHz, and 4 to 32 kHz
_MARGIN_OCTAVES = 0.6
_BESIDE_OCTAVES = 0.14  # each ear stands to its own side of a column, so that equal thresholds both show
_USUAL_LEVELS_DB = Span(0, 100)
_STEP_DB = 10
_ARROWS = {Bound.ABOVE: Arrow.DOWN, Bound.AT_MOST: Arrow.UP}
_ARROW_KEYS = {Arrow.DOWN: "↓ no response at the highest level.", Arrow.UP: "↑ at this level or lower."}


class _Point(NamedTuple):
    conditions: Fields  # a stimulus's key
    ear: str
    threshold: ThresholdLevel
    confirmed: bool
    faint: bool


class _Axis(NamedTuple):
    """In octaves from 1 kHz. Stimuli that have no frequency stand in columns of their own, to the right."""

    octaves: range
    columns: dict[str, float]

    def place(self, point: _Point) -> float:
        if frequency_hz := _frequency_hz(point):
            return math.log2(frequency_hz / _HZ_PER_KHZ)
        side = {"right": -1, "left": 1}.get(point.ear, 0)
        return self.columns[point.conditions.stimulus] + side * _BESIDE_OCTAVES

    def ticks(self) -> list[tuple[float, str]]:
        named = [(place, stimulus or "not known") for stimulus, place in self.columns.items()]
        return [*((float(octave), f"{2.0**octave:g}") for octave in self.octaves), *named]


def audiograms(page: SubjectPage, other: SubjectPage | None = None) -> list[Figure]:
    """The estimated hearing levels come first, if the study's corrections give any."""
    by_unit = defaultdict(list)
    for point in (*(_points(other, faint=True) if other else ()), *_points(page, faint=False)):
        by_unit[point.threshold.unit].append(point)
    units = sorted(by_unit, key=lambda unit: (unit != ESTIMATED_UNIT, unit))
    return [_audiogram(page, other, unit, by_unit[unit]) for unit in units]


def _points(page: SubjectPage, faint: bool) -> list[_Point]:
    points = []
    for stimulus in page.stimuli:
        for series in stimulus.series:
            confirmed = bool(series.threshold and series.threshold.confirmed)
            levels = (measured_level(series), estimated_level(page.project.settings, series))
            points += [_Point(stimulus.key, series.ear, level, confirmed, faint) for level in levels if level]
    return points


def _audiogram(page: SubjectPage, other: SubjectPage | None, unit: str, points: list[_Point]) -> Figure:
    axis, numbers = _axis(page, points), _setup_numbers(points)
    curves = defaultdict(list)
    for point in points:
        curves[point.faint, point.ear, replace(point.conditions, frequency_hz=None)].append(point)
    layers = [layer for curve in curves.values() for layer in _layers(curve, axis, numbers)]
    sentences = key_to(layers, other)
    sentences += [
        words for arrow, words in _ARROW_KEYS.items() if any(each.arrow is arrow for each in layers)
    ]
    sentences += [f"{number}: {words}." for words, number in numbers.items()]
    x_ticks, levels_db = axis.ticks(), _level_ticks(points)
    return Figure(
        "Estimated hearing levels" if unit == ESTIMATED_UNIT else "ABR thresholds",
        "Frequency (kHz)" if axis.octaves else "Stimulus",
        f"Level ({unit})",
        layers,
        x_ticks,
        y_ticks=[(float(level_db), decibels(level_db)) for level_db in levels_db],
        x_range=Span(x_ticks[0][0] - _MARGIN_OCTAVES, x_ticks[-1][0] + _MARGIN_OCTAVES),
        y_range=Span(levels_db[0], levels_db[-1]),
        y_downwards=True,
        caption=" ".join(sentences),
    )


def _layers(curve: list[_Point], axis: _Axis, numbers: dict[str, int]) -> list[Layer]:
    """As on any audiogram, the line joins true thresholds alone, and breaks at an arrow."""

    def layer(kind: Kind, points: Sequence[_Point], bound: Bound) -> Layer:
        drawn = [point.threshold.bound is bound for point in points]
        return Layer(
            kind,
            np.array([axis.place(point) for point in points]),
            np.where(drawn, [point.threshold.level_db for point in points], np.nan),
            colour=None,
            positions=np.array([point.threshold.position for point in points], np.intp),
            ear=points[0].ear,
            symbol=symbol_of(points[0].ear),
            arrow=_ARROWS.get(bound),
            texts=[
                _text(point, numbers) if shown else "" for point, shown in zip(points, drawn, strict=True)
            ],
            faint=points[0].faint,
        )

    layers = []
    tones = sorted(filter(_frequency_hz, curve), key=axis.place)
    if any(point.threshold.bound is Bound.EXACT for point in tones):
        layers.append(layer(Kind.LINKED, tones, Bound.EXACT))
    for bound in Bound:
        apart = [
            point
            for point in curve
            if point.threshold.bound is bound and not (bound is Bound.EXACT and _frequency_hz(point))
        ]
        if apart:
            layers.append(layer(Kind.POINTS, apart, bound))
    return layers


def _frequency_hz(point: _Point) -> float | None:
    frequency_hz = point.conditions.frequency_hz
    return frequency_hz if frequency_hz and frequency_hz > 0 else None


def _axis(page: SubjectPage, points: list[_Point]) -> _Axis:
    places = [math.log2(hz / _HZ_PER_KHZ) for point in points if (hz := _frequency_hz(point))]
    octaves = range(0)
    if places:
        places += (
            _HUMAN_OCTAVES if page.project.settings.protocol.species is Species.HUMAN else _RODENT_OCTAVES
        )
        octaves = range(math.floor(min(places)), math.ceil(max(places)) + 1)
    broadband = {point.conditions.stimulus for point in points if not _frequency_hz(point)}
    names = sorted(broadband, key=lambda name: (name != "click", name))
    return _Axis(octaves, {name: float(place) for place, name in enumerate(names, octaves.stop)})


def _setup_numbers(points: list[_Point]) -> dict[str, int]:
    """Where two conditions share a frequency or a column, a number beside each point says which it is."""
    at_place = defaultdict(set)
    for point in points:
        at_place[_frequency_hz(point) or point.conditions.stimulus].add(_condition_words(point))
    if all(len(conditions) == 1 for conditions in at_place.values()):
        return {}
    return {words: number for number, words in enumerate(dict.fromkeys(map(_condition_words, points)), 1)}


def _condition_words(point: _Point) -> str:
    return conditions_of(replace(point.conditions, frequency_hz=None)) or "stimulus not known"


def _text(point: _Point, numbers: dict[str, int]) -> str:
    number = str(numbers[_condition_words(point)]) if numbers else ""
    return number if point.confirmed else f"{number}{UNCONFIRMED}"


def _level_ticks(points: list[_Point]) -> range:
    """With a step to spare at each end, for the arrows."""
    levels_db = [point.threshold.level_db for point in points]
    low = min(math.floor(min(levels_db) / _STEP_DB) - 1, int(_USUAL_LEVELS_DB.low) // _STEP_DB)
    high = max(math.ceil(max(levels_db) / _STEP_DB) + 1, int(_USUAL_LEVELS_DB.high) // _STEP_DB)
    return range(low * _STEP_DB, (high + 1) * _STEP_DB, _STEP_DB)
