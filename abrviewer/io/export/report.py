"""The agreement report: one HTML file that needs nothing beside it."""

from collections.abc import Iterator, Sequence
from datetime import date
from html import escape
from itertools import product
from pathlib import Path

from abrviewer.agreement.columns import COLUMNS, Row
from abrviewer.agreement.comparison import Agreement, Sides, all_sides
from abrviewer.agreement.disputes import Opinions
from abrviewer.agreement.methods import dispute_counts, methods_paragraph
from abrviewer.agreement.plots import agreement_figures
from abrviewer.agreement.summary import TITLES, summarise
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.analysis.figure import Figure
from abrviewer.io.export.svg import to_svg
from abrviewer.io.export.table import Table
from abrviewer.io.files import replacing
from abrviewer.model.source import CONSENSUS
from abrviewer.model.waves import Wave

_PLOTTED_WAVES = (Wave.SP, Wave.I, Wave.III, Wave.V)
_PLOTTED_COLUMNS = ("peak_ms", "peak_uv")
_LEAST_PLOTTED = 3  # points
_MOST_DISPUTES = 2000
_STYLE = """
body { font: 14px/1.45 sans-serif; color: #1d2127; margin: 2em }
p { max-width: 55em }
div { overflow-x: auto }
table { border-collapse: collapse; font-size: 12px }
th, td { padding: 2px 7px; text-align: left; white-space: nowrap }
th { border-bottom: 1px solid }
tr:nth-child(even) { background: #f3f4f6 }
"""
KEY = (
    "n counts the traces with a value of its own from every side. both_accepted counts those left out as "
    "proposals accepted unchanged; not_marked and no_value count the rest. "
    "bias is the first side less the second."
)


def as_table(name: str, rows: Sequence[Row]) -> Table:
    columns = [COLUMNS[column] for column in (rows[0] if rows else ("n",))]
    return Table(name, columns, [[row[column.name] for column in columns] for row in rows], len(rows))


def write_report(path: Path, agreement: Agreement, study: str) -> None:
    project = agreement.project
    split = f"; split by {agreement.by}" if agreement.by else ""
    parts = [
        (
            '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Agreement: '
            f"{escape(study)}</title><style>{_STYLE}</style>"
        ),
        f"<h1>Agreement: {escape(study)}</h1>",
        f"<p>{date.today()}{escape(split)}</p>",
        f"<h2>Methods</h2><p>{escape(methods_paragraph(project))}</p><p>{KEY}</p>",
        *_table_sections(agreement),
        *_plot_sections(agreement),
        "</html>",
    ]
    with replacing(path) as temporary:
        temporary.write_text("\n".join(parts), encoding="utf-8", errors="replace")


def _table_sections(agreement: Agreement) -> Iterator[str]:
    for name, rows in summarise(agreement).items():
        if not rows or name == "blinding":  # the methods paragraph has said it
            continue
        yield f"<h2>{TITLES[name]}</h2>"
        if name == "disputes":
            opinions = Opinions(agreement.project)
            yield f"<p>{'. '.join(dispute_counts(opinions, opinions.disputes()))}.</p>"
            if len(rows) > _MOST_DISPUTES:
                yield f"<p>The first {_MOST_DISPUTES} are listed.</p>"
        yield _table(rows[:_MOST_DISPUTES] if name == "disputes" else rows)


def _plot_sections(agreement: Agreement) -> Iterator[str]:
    thresholds = ThresholdAgreement(agreement)
    for sides in all_sides(agreement.project):
        if CONSENSUS in sides.sources:
            continue
        if figure_pairs := list(_figure_pairs(agreement, thresholds, sides)):
            yield f"<h2>Plots: {escape(sides.title)}</h2>"
            yield from (f"<div>{''.join(map(to_svg, figures))}</div>" for figures in figure_pairs)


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


def _table(rows: Sequence[Row]) -> str:
    columns = [COLUMNS[name] for name in rows[0]]

    def line(row: Row) -> str:
        return "".join(f"<td>{escape(column.shown(row[column.name]))}</td>" for column in columns)

    head = "".join(f"<th>{escape(column.name)}</th>" for column in columns)
    body = "\n".join(f"<tr>{line(row)}</tr>" for row in rows)
    return f"<div><table><tr>{head}</tr>{body}</table></div>"
