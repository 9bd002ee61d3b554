"""What the agreement report says."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress, groupby, product

from abrviewer.agreement.columns import Row
from abrviewer.agreement.comparison import Agreement, Sides, all_sides
from abrviewer.agreement.disputes import Opinions
from abrviewer.agreement.methods import dispute_counts, methods_paragraph
from abrviewer.agreement.overview import LEAST_JUDGED, Overview, is_judged, overview_of
from abrviewer.agreement.plots import agreement_figures
from abrviewer.agreement.readable import detail_table, main_table, measure_words
from abrviewer.agreement.summary import TITLES, summarise
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.analysis.figure import Figure
from abrviewer.io.report.document import Block, Document, Heading, Paragraph, Pictures, Section, Table, Tone
from abrviewer.io.report.figures import figure_drawing
from abrviewer.model.shown import ShownTable, coefficient
from abrviewer.model.source import CONSENSUS
from abrviewer.model.waves import Wave

_PLOTTED_WAVES = (Wave.SP, Wave.I, Wave.III, Wave.V)
_PLOTTED_COLUMNS = ("peak_ms", "peak_uv")
_LEAST_PLOTTED = 3  # points
_MOST_DISPUTES = 2000


def agreement_document(agreement: Agreement, study: str) -> Document:
    title = f"Agreement: {study}"
    return Document(title, [partial(_section, agreement, title)])


def _section(agreement: Agreement, title: str) -> Section:
    # The methods paragraph says all that the table of blinding does.
    tables = {name: rows for name, rows in summarise(agreement).items() if rows and name != "blinding"}
    return Section(
        title,
        [*_opening(agreement), *_main_tables(agreement, tables), *_plots(agreement), *_detail_tables(tables)],
    )


def _opening(agreement: Agreement) -> Iterator[Block]:
    project = agreement.project
    if any(trace.simulation for trace in compress(project.traces, project.included)):
        yield Paragraph("This study holds simulated traces.", Tone.NOTICE)
    if agreement.by:
        yield Paragraph(f"The traces are split by {agreement.by}.")
    for sides in all_sides(project):
        if set(sides.sources) <= set(project.examiners) and not sides.is_marks_against_fits:
            overview = overview_of(agreement, sides, agreement.measured(sides))
            yield Heading(sides.title)
            yield Paragraph(overview.sentence)
            if overview.cells:
                yield _at_a_glance(overview)
    yield Heading("Methods")
    yield Paragraph(methods_paragraph(project))


def _at_a_glance(overview: Overview) -> Table:
    def cell(row: Row | None) -> str:
        return coefficient(row["icc"]) if row and is_judged(row) else "–"

    rows = [[wave, *map(cell, measured)] for wave, measured in overview.cells.items()]
    headings = ["Wave", *(measure_words(measure).capitalize() for measure in overview.measures)]
    return Table(headings, rows, f"ICC, where at least {LEAST_JUDGED} traces were compared")


def _main_tables(agreement: Agreement, tables: dict[str, list[Row]]) -> Iterator[Block]:
    for name, rows in tables.items():
        yield Heading(TITLES[name])
        if name == "disputes":
            opinions = Opinions(agreement.project)
            yield Paragraph(f"{'. '.join(filter(None, dispute_counts(opinions, opinions.disputes())))}.")
            if len(rows) > _MOST_DISPUTES:
                yield Paragraph(f"The first {_MOST_DISPUTES} are listed.")
        yield from _by_comparison(rows[:_MOST_DISPUTES] if name == "disputes" else rows, main_table)


def _detail_tables(tables: dict[str, list[Row]]) -> Iterator[Block]:
    """One table of every statistic would be twice as wide as the paper."""
    for name, rows in tables.items():
        if blocks := list(_by_comparison(rows, detail_table, with_notes=False)):
            yield Heading(f"Details: {TITLES[name]}")
            yield from blocks


def _by_comparison(
    rows: Sequence[Row], worded: Callable[[Sequence[Row]], ShownTable | None], *, with_notes: bool = True
) -> Iterator[Block]:
    """A table for each, and then a key to their headings."""
    meanings: dict[str, str] = {}
    for compared, some in groupby(rows, _compared):
        own = list(some)
        if (table := worded([row | {"note": ""} for row in own])) is None:
            continue
        meanings |= zip(table.headings, table.meanings, strict=True)
        notes = [row.get("note", "") if with_notes else "" for row in own]
        yield from _with_footnotes(Table(table.headings, table.rows, compared), notes)
    if meanings:
        yield Paragraph(
            " ".join(f"{heading}: {meaning}" for heading, meaning in meanings.items()), Tone.SMALL
        )


def _with_footnotes(table: Table, notes: Sequence[str]) -> Iterator[Block]:
    """A note says why a number is missing or not to be trusted, but is too long to stand in its row."""
    signs = {note: f"[{number}]" for number, note in enumerate(dict.fromkeys(filter(None, notes)), 1)}
    if not signs:
        yield table
        return
    rows = [[*row, signs.get(note, "")] for row, note in zip(table.rows, notes, strict=True)]
    yield Table([*table.headings, "Note"], rows, table.caption)
    yield Paragraph("\n".join(f"{sign} {note}" for note, sign in signs.items()), Tone.SMALL)


def _compared(row: Row) -> str:
    return " against ".join(dict.fromkeys(row[side] for side in ("a", "b") if side in row))


def _plots(agreement: Agreement) -> Iterator[Block]:
    thresholds = ThresholdAgreement(agreement)
    for sides in all_sides(agreement.project):
        if CONSENSUS in sides.sources:
            continue
        if figure_pairs := list(_figure_pairs(agreement, thresholds, sides)):
            yield Heading(f"Plots: {sides.title}")
            yield from (Pictures([figure_drawing(each) for each in figures]) for figures in figure_pairs)


def _figure_pairs(
    agreement: Agreement, thresholds: ThresholdAgreement, sides: Sides
) -> Iterator[list[Figure]]:
    measures = [name for name, compared in sides.measures().items() if compared[0].column in _PLOTTED_COLUMNS]
    for wave, measure, group in product(_PLOTTED_WAVES, measures, agreement.groups):
        _, positions = agreement.ratings(sides, measure, wave, group)
        if len(positions) >= _LEAST_PLOTTED:
            yield agreement_figures(agreement, sides, measure, wave, group)
    for row in thresholds.rows(sides):
        if row["n"] >= _LEAST_PLOTTED:
            yield thresholds.figures(sides, row.get("group", "all"))
