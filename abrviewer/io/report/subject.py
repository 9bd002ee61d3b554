"""What the report on a subject's visit says."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial

from abrviewer.agreement.viewpoint import viewpoint_of
from abrviewer.analysis.figure import Figure
from abrviewer.analysis.subject.audiogram import audiograms
from abrviewer.analysis.subject.cells import PageTable
from abrviewer.analysis.subject.latencies import latency_figure
from abrviewer.analysis.subject.page import EarSeries, Level, SubjectPage, level_unit, subject_page
from abrviewer.analysis.subject.tables import page_tables, threshold_table
from abrviewer.analysis.subject.visits import SubjectVisit
from abrviewer.io.report import waterfall
from abrviewer.io.report.axes import number_text
from abrviewer.io.report.choosing import source_words, usual_source
from abrviewer.io.report.document import (
    WIDTH_PT,
    Block,
    Document,
    Facts,
    Heading,
    Paragraph,
    Pictures,
    Section,
    Table,
    Tone,
)
from abrviewer.io.report.drawing import Drawing
from abrviewer.io.report.figures import figure_drawing
from abrviewer.model.project import Project


def subject_document(
    project: Project, visits: Sequence[SubjectVisit], source: str | None, study: str
) -> Document:
    """With no `source`, each visit has its usual one."""
    viewpoint = cache(partial(viewpoint_of, project))  # that of the consensus reads the whole study

    def section(visit: SubjectVisit) -> Section:
        shown = usual_source(project, visit) if source is None else source
        return _section(subject_page(project, visit, viewpoint(shown)), study)

    return Document(f"Auditory evoked responses: {study}", [partial(section, visit) for visit in visits])


def _section(page: SubjectPage, study: str) -> Section:
    title = page.title
    if any(trace.waveform.trace.simulation for trace in page.traces):
        title += " (simulated)"  # the title is on every sheet, and the notice only on the first
    return Section(title, [*_opening(page, study), *_body(page), *_closing(page)])


def _opening(page: SubjectPage, study: str) -> Iterator[Block]:
    protocol = page.project.settings.protocol
    yield Facts([("Study", study), ("Examiner", source_words(page)), ("Protocol", protocol.caption())])
    warnings = list(page.remarks)
    if page.has_unconfirmed_marks:
        warnings.append("Marks and numbers with “?” are unconfirmed. The last table lists them.")
    if warnings:
        yield Paragraph(" ".join(warnings), Tone.NOTICE)


def _body(page: SubjectPage) -> Iterator[Block]:
    """Where several stimuli have thresholds, those are the finding, and so come before the evidence."""
    stepped = [each for each in page.stimuli if any(len(series.levels) > 1 for series in each.series)]
    figures = [figure for stimulus in stepped if (figure := latency_figure(page, stimulus))]
    tables = page_tables(page)
    if len(stepped) > 1:
        thresholds = threshold_table(page)
        yield from _plots(audiograms(page))
        yield from _tables([table for table in tables if table.title == thresholds.title])
        tables = [table for table in tables if table.title != thresholds.title]
    else:
        figures = [*audiograms(page), *figures]
    for count, row in enumerate(_waterfall_rows(page)):
        yield row
        if count == 0:
            yield Paragraph(waterfall.KEY, Tone.SMALL)
    yield from _plots(figures)
    yield from _tables(tables)


def _waterfall_rows(page: SubjectPage) -> Iterator[Pictures]:
    """An ear that is alone with its stimulus shares a row with the next such."""
    waves = page.project.settings.options.waves
    width_pt = WIDTH_PT / 2 if len(page.series) > 1 else WIDTH_PT
    lone: list[Drawing] = []
    for stimulus in page.stimuli:
        for ears in waterfall.waterfalls(stimulus, waves, width_pt):
            if len(ears) == 1:
                lone += ears
            else:
                yield from _rows(lone)
                yield from _rows(ears)
                lone = []
    yield from _rows(lone)


def _plots(figures: Sequence[Figure]) -> Iterator[Pictures]:
    return _rows([figure_drawing(figure) for figure in figures])


def _rows(drawings: Sequence[Drawing]) -> Iterator[Pictures]:
    """The drawings are all of one width."""
    per_row = round(WIDTH_PT / drawings[0].width) if drawings else 1
    for first in range(0, len(drawings), per_row):
        yield Pictures(drawings[first : first + per_row])


def _tables(tables: Sequence[PageTable]) -> Iterator[Block]:
    for table in tables:
        yield Table(table.headings, [[cell.text for cell in row] for row in table.rows], table.title)
        if table.remark:
            yield Paragraph(table.remark, Tone.SMALL)


def _closing(page: SubjectPage) -> Iterator[Block]:
    if page.notes:
        yield Heading("Notes")
        yield from (Paragraph(f"{note.about}: {note.text}") for note in page.notes)
    if page.has_unconfirmed_marks:
        yield Table(["Stimulus", "Ear", "Where", "Waves"], list(_unconfirmed_rows(page)), "Unconfirmed marks")
        yield Paragraph("These include waves that are proposed to be absent, or are in dispute.", Tone.SMALL)


def _unconfirmed_rows(page: SubjectPage) -> Iterator[list[str]]:
    """Levels that wait for the same waves share a row."""
    for stimulus in page.stimuli:
        for series in stimulus.series:
            levels_by_waves: dict[str, list[Level]] = defaultdict(list)
            for level in series.levels:
                if names := ", ".join(wave.name for wave in page.unconfirmed_waves(level)):
                    levels_by_waves[names].append(level)
            for names, levels in levels_by_waves.items():
                yield [stimulus.title, series.ear or "not known", _levels_text(series, levels), names]


def _levels_text(series: EarSeries, levels: Sequence[Level]) -> str:
    if len(levels) == len(series.levels):
        return "at every level"
    numbers = ("unknown" if level.level_db is None else number_text(level.level_db) for level in levels)
    return f"at {', '.join(numbers)} {level_unit(series.fields)}"
