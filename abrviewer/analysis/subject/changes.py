"""What changed between two visits of one subject, in like conditions."""

from collections.abc import Iterator

from abrviewer.analysis.measures.trace_columns import EAR, LEVEL, STIMULUS
from abrviewer.analysis.study.visits import visit_order
from abrviewer.analysis.subject.cells import Cell, PageTable, decibels, page_table, value_cell, word_cell
from abrviewer.analysis.subject.page import EarSeries, Stimulus, SubjectPage, level_unit
from abrviewer.analysis.subject.tables import ear_cell, like_levels, repeats_remark, threshold_cell
from abrviewer.analysis.subject.thresholds import Bound, ThresholdLevel, measured_level
from abrviewer.analysis.subject.values import WAVE_I_AMPLITUDE, PageMeasure, difference, latency_of, value_at
from abrviewer.model.waves import Wave

_WAVE_I = (
    PageMeasure("I_peak_to_trough_uv", (Wave.I,), needs_troughs=True),
    WAVE_I_AMPLITUDE,
    latency_of(Wave.I),
)
_UNKNOWN = "cannot be told"


def change_tables(page: SubjectPage, other: SubjectPage) -> list[PageTable]:
    """Those that have rows. A change is from the earlier visit to the later, whichever is on show."""
    earlier, later = sorted((page, other), key=lambda each: (visit_order(each.visit.visit), each.visit.visit))
    tables = (_threshold_changes(earlier, later), _wave_i_changes(earlier, later))
    return [table for table in tables if table.rows]


def visit_name(page: SubjectPage) -> str:
    return page.visit.visit or "the unnamed visit"


def threshold_change(earlier: ThresholdLevel | None, later: ThresholdLevel | None) -> str:
    """No more than the two allow: a threshold beyond the recorded levels only limits the change."""
    if earlier is None or later is None:
        return _UNKNOWN
    rise_db = round(later.level_db - earlier.level_db, 6)
    if earlier.bound is later.bound is Bound.EXACT:
        return f"{'worse' if rise_db > 0 else 'better'} by {abs(rise_db):g} dB" if rise_db else "no change"
    if earlier.bound is later.bound:
        return _UNKNOWN
    beyond_the_top = Bound.ABOVE in (earlier.bound, later.bound)
    if later.bound is Bound.ABOVE or earlier.bound is Bound.AT_MOST:
        return _at_least(rise_db, "worse", "no better", beyond_the_top)
    return _at_least(-rise_db, "better", "no worse", beyond_the_top)


def _at_least(least_db: float, direction: str, if_zero: str, exceeded: bool) -> str:
    """A level with no response lies below the threshold, so the change then exceeds `least_db`."""
    if least_db < 0:
        return _UNKNOWN
    if least_db == 0:
        return direction if exceeded else if_zero
    return f"{direction} by {'more than' if exceeded else 'at least'} {least_db:g} dB"


def _like_series(earlier: SubjectPage, later: SubjectPage) -> Iterator[tuple[Stimulus, EarSeries, EarSeries]]:
    for stimulus in earlier.stimuli:
        like = later.like(stimulus)
        for before in stimulus.series:
            if like and (after := like.of_ear(before.ear)):
                yield stimulus, before, after


def _threshold_changes(earlier: SubjectPage, later: SubjectPage) -> PageTable:
    rows = []
    for stimulus, before, after in _like_series(earlier, later):
        if before.threshold and after.threshold:
            words = threshold_change(measured_level(before), measured_level(after))
            old, new = threshold_cell(before), threshold_cell(after)
            change = word_cell(words, old.confirmed and new.confirmed, after.positions[0])
            rows.append((Cell(stimulus.title), ear_cell(before), old, new, change))
    headings = (STIMULUS.title, EAR.title, visit_name(earlier), visit_name(later), "Change")
    return page_table("Change in threshold", headings, rows, _direction(earlier, later))


def _wave_i_changes(earlier: SubjectPage, later: SubjectPage) -> PageTable:
    rows, levels = [], []
    measures = [measure for measure in _WAVE_I if measure.is_marked_in(earlier)]
    for stimulus, before, after in _like_series(earlier, later):
        for old_level, new_level in like_levels(before, after):
            if old_level.level_db is None:  # nothing says that the two were alike
                continue
            level = Cell(f"{decibels(old_level.level_db)} {level_unit(stimulus.key)}")
            for measure in measures:
                old, new = value_at(earlier, old_level, measure), value_at(later, new_level, measure)
                if old.number is None and new.number is None:
                    continue
                column = measure.column
                naming = (Cell(stimulus.title), ear_cell(before), level, Cell(column.title))
                change = value_cell(difference(new, old), column, signed=True)
                rows.append((*naming, value_cell(old, column), value_cell(new, column), change))
                levels += [old_level, new_level]
    headings = (STIMULUS.title, EAR.title, LEVEL.heading, "Measure", visit_name(earlier), visit_name(later))
    remarks = (_direction(earlier, later), repeats_remark(levels))
    return page_table("Change in wave I", (*headings, "Change"), rows, *remarks)


def _direction(earlier: SubjectPage, later: SubjectPage) -> str:
    """Visits are ordered by their names alone, so the reader is told which way the change runs."""
    return f"From {visit_name(earlier)} to {visit_name(later)}, in like conditions."
