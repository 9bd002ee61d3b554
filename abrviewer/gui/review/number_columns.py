"""The columns of the waves table that stand beside the waveform, under headings short enough to fit.

They read the review on show, which during a drag is not yet in the project.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from abrviewer.analysis.measures.wave_columns import WAVE_COLUMNS
from abrviewer.gui.review.wording import number_text
from abrviewer.gui.session.editor import Shown
from abrviewer.model.column import Column
from abrviewer.model.flags import Flag
from abrviewer.model.review import Component, Mark, Reading
from abrviewer.model.waves import Origin, Status, Wave

About = TypeVar("About")
_MOST_PERCENT = 99  # no proposal is certain, so none is rounded up to 100 %


class MarkedWave(NamedTuple):
    mark: Mark
    reading: Reading


def _narrow(name: str, heading: str, value: Callable[[About], object], decimals: int = 2) -> Column[About]:
    return replace(WAVE_COLUMNS[name].reading(value), heading=heading, shown_decimals=decimals)


def _peak_to_trough_uv(wave: MarkedWave) -> float | None:
    peak_uv, trough_uv = wave.reading.peak_uv, wave.reading.trough_uv
    return None if peak_uv is None or trough_uv is None else peak_uv - trough_uv


def _chance(wave: MarkedWave) -> str:
    if wave.mark.probability is None or wave.mark.origin > Origin.ACCEPTED:
        return ""
    return f"{min(round(100 * wave.mark.probability), _MOST_PERCENT)} %"


MARK_COLUMNS: Sequence[Column[MarkedWave]] = (
    _narrow("peak_ms", "Peak", lambda wave: wave.mark.peak_ms),
    _narrow("peak_uv", "Height", lambda wave: wave.reading.peak_uv, decimals=3),
    _narrow("trough_ms", "Trough", lambda wave: wave.mark.trough_ms),
    _narrow("peak_to_trough_uv", "Fall", _peak_to_trough_uv, decimals=3),
    _narrow("probability", "Chance right", _chance),
)
FIT_COLUMNS: Sequence[Column[Component]] = (
    _narrow("fit_latency_ms", "Latency", lambda gaussian: gaussian.latency_ms),
    _narrow("fit_amplitude_uv", "Height", lambda gaussian: gaussian.amplitude_uv, decimals=3),
    _narrow("fit_width_ms", "Width", lambda gaussian: gaussian.width_ms),
    _narrow("fit_area_uv_ms", "Area", lambda gaussian: gaussian.area_uv_ms, decimals=3),
    _narrow("fit_onset_ms", "Onset", lambda gaussian: gaussian.onset_ms),
)


def mark_cells(shown: Shown, wave: Wave, asked: bool) -> Sequence[str]:
    mark = shown.annotation.marks[wave]
    if not asked:
        return ("not marked in this study",)
    if mark.status is Status.UNMARKED:
        return ("no mark",)
    if mark.status is not Status.PRESENT:
        word = mark.status.name.lower()
        return (f"{word} (proposed)" if mark.origin is Origin.PROPOSED else word,)
    return _cells(MARK_COLUMNS, MarkedWave(mark, shown.result.readings[wave]))


def fit_cells(shown: Shown, wave: Wave) -> Sequence[str]:
    reading = shown.reading(wave)
    if reading.component is None:
        return ("no height",) if reading.flags & Flag.NO_HEIGHT else ("not fitted",)
    return _cells(FIT_COLUMNS, reading.component)


def _cells(columns: Sequence[Column[About]], about: About) -> tuple[str, ...]:
    cells = []
    for column in columns:
        value = column.read(about)
        cells.append(value if isinstance(value, str) else number_text(value, column.shown_decimals or 0))
    return tuple(cells)
