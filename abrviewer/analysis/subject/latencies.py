"""The latency–level functions of one stimulus, for both ears, over the study's normative ranges."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.norms import norm_for
from abrviewer.analysis.subject.cells import UNCONFIRMED
from abrviewer.analysis.subject.page import EarSeries, Stimulus, SubjectPage, level_unit
from abrviewer.analysis.subject.symbols import key_to, symbol_of
from abrviewer.analysis.subject.values import MAIN_WAVES, latency_of, value_at
from abrviewer.model.waves import Floats, Span, Wave

_MARGIN_DB = 10.0  # beside the recorded levels: room for the waves' names
_LONE_BAND_DB = 2.0  # a range that is known at one level alone is drawn this far to each side


def latency_figure(page: SubjectPage, stimulus: Stimulus, other: SubjectPage | None = None) -> Figure | None:
    """None if no wave is marked at a known level."""
    waves = [wave for wave in MAIN_WAVES if latency_of(wave).is_marked_in(page)]
    by_wave = {
        wave: _functions(page, stimulus, wave) + _faint_functions(other, stimulus, wave) for wave in waves
    }
    if not any(by_wave.values()):
        return None
    none_confirmed = all(_is_all_unconfirmed(layer) for layers in by_wave.values() for layer in layers)
    functions = []
    for wave, layers in by_wave.items():
        functions += _named(wave, [_unsigned(layer) for layer in layers] if none_confirmed else layers)
    levels_db = sorted({level_db for layer in functions for level_db in layer.x.tolist()})
    bands = [band for wave in waves for band in _bands(page, stimulus, wave, levels_db)]
    sentences = key_to(functions, other)
    if none_confirmed:
        sentences.append("None of these marks is confirmed.")
    if bands:
        sentences.append("Shaded: the study's normative ranges.")
    return Figure(
        f"Latency against level: {stimulus.title}",
        f"Level ({level_unit(stimulus.key)})",
        "Latency (ms)",
        [*bands, *reversed(functions)],  # the visit on show lies on top
        x_range=Span(levels_db[0] - _MARGIN_DB, levels_db[-1] + _MARGIN_DB),
        caption=" ".join(sentences),
    )


def _functions(page: SubjectPage, stimulus: Stimulus, wave: Wave) -> list[Layer]:
    layers = (_function(page, series, wave) for series in stimulus.series)
    return [layer for layer in layers if np.isfinite(layer.y).any()]


def _faint_functions(other: SubjectPage | None, stimulus: Stimulus, wave: Wave) -> list[Layer]:
    if other and (like := other.like(stimulus)):
        return [replace(layer, faint=True) for layer in _functions(other, like, wave)]
    return []


def _function(page: SubjectPage, series: EarSeries, wave: Wave) -> Layer:
    """A level without the wave breaks the line."""
    levels = [level for level in series.levels if level.level_db is not None]
    values = [value_at(page, level, latency_of(wave)) for level in levels]
    return Layer(
        Kind.LINKED,
        np.array([level.level_db for level in levels], float),
        np.array([value.number for value in values], float),
        colour=None,
        positions=np.array([value.position for value in values], np.intp),
        ear=series.ear,
        symbol=symbol_of(series.ear),
        texts=["" if value.confirmed or value.number is None else UNCONFIRMED for value in values],
    )


def _is_all_unconfirmed(layer: Layer) -> bool:
    return list(layer.texts or ()).count(UNCONFIRMED) == int(np.isfinite(layer.y).sum())


def _unsigned(layer: Layer) -> Layer:
    """A sign beside every point would only hide the lines, so the caption says it once."""
    return replace(layer, texts=[""] * len(layer.x))


def _named(wave: Wave, layers: list[Layer]) -> list[Layer]:
    """The wave's name stands once, beside its point at the highest level."""
    if not layers:
        return []
    loudest = max(layers, key=lambda layer: layer.x[np.isfinite(layer.y)].max())
    texts, first = list(loudest.texts or ()), int(np.isfinite(loudest.y).argmax())
    texts[first] = f"{texts[first]}  {wave.name}".strip()
    return [replace(layer, texts=texts) if layer is loudest else layer for layer in layers]


def _bands(page: SubjectPage, stimulus: Stimulus, wave: Wave, levels_db: list[float]) -> list[Layer]:
    """A range with one limit alone is a dashed line. Neither reaches beyond the levels that have a range."""
    norms, name = page.project.settings.norms, latency_of(wave).name
    limits = []
    for level_db in levels_db:
        if norm := norm_for(norms, name, structs.replace(stimulus.key, level_db=level_db)):
            limits.append((level_db, norm.low, norm.high))
    two_sided = [limit for limit in limits if None not in limit]
    layers = []
    if two_sided:
        x, low_ms, high_ms = _widened(two_sided).T
        middle_ms, half_ms = (low_ms + high_ms) / 2, (high_ms - low_ms) / 2
        layers.append(Layer(Kind.LINE, x, middle_ms, colour=None, spread=half_ms, hollow=True))
    lower = [(level_db, low) for level_db, low, high in limits if high is None and low is not None]
    upper = [(level_db, high) for level_db, low, high in limits if low is None and high is not None]
    for one_sided in filter(None, (lower, upper)):
        x, limit_ms = _widened(one_sided).T
        layers.append(Layer(Kind.GUIDE, x, limit_ms, colour=None))
    return layers


def _widened(rows: Sequence[tuple[float | None, ...]]) -> Floats:
    """Rows that start with a level. A single one becomes two, so that it can be seen."""
    table = np.array(rows, float)
    if len(table) == 1:
        table = np.repeat(table, 2, axis=0)
        table[:, 0] += (-_LONE_BAND_DB, _LONE_BAND_DB)
    return table
