"""One measure at one level of one ear, with its repeats averaged, and whether a person has confirmed it."""

import math
from statistics import fmean
from typing import NamedTuple

from abrviewer.analysis.measures.ratios import Measures, measure_columns
from abrviewer.analysis.subject.page import Level, ShownTrace, SubjectPage
from abrviewer.model.column import Column
from abrviewer.model.waves import Landmark, Status, Wave

_STATUS_WORDS = {
    Status.OPEN: "disputed",
    Status.PRESENT: "present",  # imported marks may give no time
    Status.ABSENT: "absent",
    Status.UNSCORABLE: "unscorable",
}


class PageMeasure(NamedTuple):
    """A measure with the marks that it rests on."""

    name: str
    waves: tuple[Wave, ...]
    needs_troughs: bool = False

    @property
    def column(self) -> Column[Measures]:
        return measure_columns(fitted=False)[self.name]

    def is_marked_in(self, page: SubjectPage) -> bool:
        """Nobody is asked to look at a wave that the study does not mark."""
        return set(self.waves) <= set(page.project.settings.options.waves)


class Value(NamedTuple):
    number: float | None
    confirmed: bool
    position: int  # a trace that it comes from
    word: str = ""  # why a wave has no number, such as "absent"
    share: str = ""  # such as "2/3", where only some of the repeats have it


def latency_of(wave: Wave) -> PageMeasure:
    return PageMeasure(f"{wave.name}_latency_ms", (wave,))


MAIN_WAVES = (Wave.I, Wave.III, Wave.V)
INTERVALS = (
    PageMeasure("i_iii_ms", (Wave.I, Wave.III)),
    PageMeasure("iii_v_ms", (Wave.III, Wave.V)),
    PageMeasure("i_v_ms", (Wave.I, Wave.V)),
)
WAVE_I_AMPLITUDE = PageMeasure("I_amplitude_uv", (Wave.I,))


def value_at(page: SubjectPage, level: Level, measure: PageMeasure) -> Value:
    """Once a repeat is confirmed the others' proposals no longer count, as they never do in an export."""
    if measure in INTERVALS:  # from the averaged latencies, so that a row of the table adds up
        early, late = (value_at(page, level, latency_of(wave)) for wave in measure.waves)
        return difference(late, early)
    confirmed = [trace for trace in level.traces if _is_confirmed(trace, measure)]
    traces, numbers = confirmed or level.traces, page.measure(measure.name)
    if known := [trace.position for trace in traces if not math.isnan(numbers[trace.position])]:
        share = f"{len(known)}/{len(traces)}" if len(known) < len(traces) else ""
        return Value(fmean(numbers[position] for position in known), bool(confirmed), known[0], share=share)
    word = ""
    if len(measure.waves) == 1:
        said = {trace.annotation.marks[measure.waves[0]].status for trace in traces}
        word = next((word for status, word in _STATUS_WORDS.items() if status in said), "")
    return Value(None, bool(confirmed), traces[0].position, word)


def difference(value: Value, less: Value) -> Value:
    number = None if value.number is None or less.number is None else value.number - less.number
    return Value(number, value.confirmed and less.confirmed, value.position)


def _is_confirmed(trace: ShownTrace, measure: PageMeasure) -> bool:
    def trough_stands(wave: Wave) -> bool:
        mark = trace.annotation.marks[wave]
        return not measure.needs_troughs or mark.trough_ms is None or mark.confirmed(Landmark.TROUGH)

    return all(trace.is_confirmed(wave) and trough_stands(wave) for wave in measure.waves)
