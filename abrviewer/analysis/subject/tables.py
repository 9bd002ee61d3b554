"""The tables of one visit: waves and intervals, interaural differences, ECochG ratios and thresholds."""

from collections.abc import Iterator, Sequence

from abrviewer.analysis.measures.norms import norm_for
from abrviewer.analysis.measures.trace_columns import EAR, LEVEL, STIMULUS
from abrviewer.analysis.subject.cells import (
    NOT_KNOWN,
    Cell,
    PageTable,
    Row,
    decibels,
    page_table,
    value_cell,
    word_cell,
)
from abrviewer.analysis.subject.page import EarSeries, Level, Stimulus, SubjectPage, level_unit
from abrviewer.analysis.subject.thresholds import (
    correction_db,
    estimated_level,
    measured_level,
    threshold_words,
)
from abrviewer.analysis.subject.values import (
    INTERVALS,
    MAIN_WAVES,
    WAVE_I_AMPLITUDE,
    PageMeasure,
    difference,
    latency_of,
    value_at,
)
from abrviewer.model.waves import Wave

_TIMES = (*(latency_of(wave) for wave in MAIN_WAVES), *INTERVALS)
_SP_AP = PageMeasure("sp_ap_amplitude_ratio", (Wave.SP, Wave.I))
_ECOCHG = (
    PageMeasure("SP_amplitude_uv", (Wave.SP,)),
    WAVE_I_AMPLITUDE,
    _SP_AP,
    PageMeasure("sp_ap_area_ratio", (Wave.SP, Wave.I)),
)
_INTERAURAL_NORMS = {latency_of(Wave.V): "interaural_v_ms"}


def page_tables(page: SubjectPage, stimulus: Stimulus | None = None) -> list[PageTable]:
    """Those that have rows. Thresholds are always of every stimulus."""
    tables = (
        wave_table(page, stimulus),
        interaural_table(page, stimulus),
        ecochg_table(page, stimulus),
        threshold_table(page),
    )
    return [table for table in tables if table.rows]


def wave_table(page: SubjectPage, stimulus: Stimulus | None = None) -> PageTable:
    measures = [measure for measure in _TIMES if measure.is_marked_in(page)]
    places = list(_places(page, stimulus)) if measures else []
    headings = (*_stimulus_heading(stimulus), EAR.title, _level_heading(page, stimulus))
    rows = [(*naming, *(_cell(page, level, measure) for measure in measures)) for naming, level in places]
    return page_table(
        "Latencies and intervals (ms)",
        (*headings, *map(_time_heading, measures)),
        rows,
        repeats_remark([level for _, level in places]),
    )


def interaural_table(page: SubjectPage, stimulus: Stimulus | None = None) -> PageTable:
    """Only between the two ears' traces of one stimulus and level."""
    measures, rows = [measure for measure in _TIMES if measure.is_marked_in(page)], []
    for each in _chosen(page, stimulus):
        for left, right in like_levels(each.of_ear("left"), each.of_ear("right")):
            cells = [_interaural_cell(page, left, right, measure) for measure in measures]
            if any(cell.value is not None for cell in cells):
                rows.append((*_stimulus_cell(each, stimulus), level_cell(left), *cells))
    headings = (*_stimulus_heading(stimulus), _level_heading(page, stimulus), *map(_time_heading, measures))
    return page_table("Interaural differences, left − right (ms)", headings, rows)


def ecochg_table(page: SubjectPage, stimulus: Stimulus | None = None) -> PageTable:
    """At each ear's highest level, and wherever the marks are confirmed.

    Lower down an SP is lost in the noise, and the ratio of two proposals there would mean nothing.
    """
    highest = {series.levels[0].traces[0].position for series in page.series}

    def has_ratio(level: Level) -> bool:
        ratio = value_at(page, level, _SP_AP)
        return ratio.number is not None and (ratio.confirmed or level.traces[0].position in highest)

    places = [
        (naming, level)
        for naming, level in _places(page, stimulus)
        if _SP_AP.is_marked_in(page) and has_ratio(level)
    ]
    rows = [(*naming, *(_cell(page, level, measure) for measure in _ECOCHG)) for naming, level in places]
    headings = (*_stimulus_heading(stimulus), EAR.title, _level_heading(page, stimulus))
    return page_table(
        "ECochG ratios",
        (*headings, *(measure.column.title for measure in _ECOCHG)),
        rows,
        "The AP is wave I, and heights are from the baseline.",
        repeats_remark([level for _, level in places]),
    )


def threshold_table(page: SubjectPage) -> PageTable:
    settings, rows = page.project.settings, []
    has_estimates = any(estimated_level(settings, series) for series in page.series)
    for stimulus in page.stimuli:
        for series in stimulus.series:
            if series.threshold is None:
                continue
            measured = threshold_cell(series)
            estimate = _estimate_cells(page, series, measured) if has_estimates else ()
            origin = series.threshold.origin if series.threshold.verdict.kind else ""
            flags = "; ".join(series.threshold.verdict.flags)
            rows.append(
                (Cell(stimulus.title), ear_cell(series), measured, *estimate, Cell(origin), Cell(flags))
            )
    estimate_headings = ("Correction (dB)", "Estimated HL") if has_estimates else ()
    return page_table(
        "Thresholds",
        (STIMULUS.title, EAR.title, "Threshold", *estimate_headings, "Origin", "Remarks"),
        rows,
        "The corrections are the study's own." if has_estimates else "",
    )


def like_levels(one: EarSeries | None, other: EarSeries | None) -> list[tuple[Level, Level]]:
    if one is None or other is None:
        return []
    others = {level.level_db: level for level in other.levels}
    return [(level, others[level.level_db]) for level in one.levels if level.level_db in others]


def ear_cell(series: EarSeries) -> Cell:
    return Cell(series.ear or NOT_KNOWN)


def level_cell(level: Level) -> Cell:
    text = NOT_KNOWN if level.level_db is None else decibels(level.level_db)
    return Cell(text, level.level_db, position=level.traces[0].position)


def threshold_cell(series: EarSeries) -> Cell:
    measured, threshold = measured_level(series), series.threshold
    confirmed = threshold is None or threshold.confirmed or not threshold.verdict.kind
    position = measured.position if measured else series.positions[0]
    return word_cell(threshold_words(series), confirmed, position)


def repeats_remark(levels: Sequence[Level]) -> str:
    if any(len(level.traces) > 1 for level in levels):
        return "Repeats are averaged: the confirmed ones, if there are any. (2/3): found in two of three."
    return ""


def _estimate_cells(page: SubjectPage, series: EarSeries, measured: Cell) -> Row:
    settings = page.project.settings
    add_db, estimate = correction_db(settings, series.fields), estimated_level(settings, series)
    if add_db is None or estimate is None:
        return Cell(""), Cell("")
    correction = Cell(f"+{decibels(add_db)}" if add_db > 0 else decibels(add_db), add_db)
    return correction, word_cell(str(estimate), measured.confirmed, estimate.position)


def _chosen(page: SubjectPage, stimulus: Stimulus | None) -> Sequence[Stimulus]:
    return [stimulus] if stimulus else page.stimuli


def _places(page: SubjectPage, stimulus: Stimulus | None) -> Iterator[tuple[Row, Level]]:
    """Each level, with the cells that name it."""
    for each in _chosen(page, stimulus):
        for series in each.series:
            for level in series.levels:
                yield (*_stimulus_cell(each, stimulus), ear_cell(series), level_cell(level)), level


def _stimulus_heading(only: Stimulus | None) -> tuple[str, ...]:
    return () if only else (STIMULUS.title,)


def _stimulus_cell(stimulus: Stimulus, only: Stimulus | None) -> Row:
    return () if only else (Cell(stimulus.title),)


def _level_heading(page: SubjectPage, stimulus: Stimulus | None) -> str:
    """Where there are several scales, each stimulus's title names its own."""
    units = {level_unit(each.key) for each in _chosen(page, stimulus)}
    return f"{LEVEL.heading} ({units.pop()})" if len(units) == 1 else LEVEL.title


def _time_heading(measure: PageMeasure) -> str:
    return "–".join(wave.name for wave in measure.waves)


def _cell(page: SubjectPage, level: Level, measure: PageMeasure) -> Cell:
    norm = norm_for(page.project.settings.norms, measure.name, level.traces[0].fields)
    return value_cell(value_at(page, level, measure), measure.column, norm)


def _interaural_cell(page: SubjectPage, left: Level, right: Level, measure: PageMeasure) -> Cell:
    value, norm = difference(value_at(page, left, measure), value_at(page, right, measure)), None
    if name := _INTERAURAL_NORMS.get(measure):
        norm = norm_for(page.project.settings.norms, name, left.traces[0].fields)
    return value_cell(value, measure.column, norm, signed=True)
