"""The agreement report: one HTML file that needs nothing beside it."""

from collections.abc import Sequence
from datetime import date
from html import escape
from pathlib import Path

from abrviewer.agreement.comparison import Agreement, Row, all_sides
from abrviewer.agreement.disputes import Opinions
from abrviewer.agreement.meanings import MEANINGS
from abrviewer.agreement.plots import agreement_figures
from abrviewer.agreement.summary import TITLES, dispute_counts, methods_paragraph, summarise
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.io.export.svg import to_svg
from abrviewer.io.export.table import Table, readable
from abrviewer.io.files import replacing
from abrviewer.model.source import CONSENSUS
from abrviewer.model.waves import Wave

_PLOTTED_WAVES = (Wave.SP, Wave.I, Wave.III, Wave.V)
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
    columns = {column: MEANINGS[column] for column in (rows[0] if rows else ("n",))}
    return Table(name, columns, [list(row.values()) for row in rows], len(rows))


def write_report(path: Path, agreement: Agreement, study: str) -> None:
    project = agreement.project
    parts = [
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Agreement: '
        f"{escape(study)}</title><style>{_STYLE}</style>",
        f"<h1>Agreement: {escape(study)}</h1>",
        f"<p>{date.today()}{escape(f'; split by {agreement.by}') * bool(agreement.by)}</p>",
        f"<h2>Methods</h2><p>{escape(methods_paragraph(project))}</p><p>{KEY}</p>",
    ]
    for name, rows in summarise(agreement).items():
        if rows and name != "blinding":  # the methods paragraph has said it
            parts.append(f"<h2>{TITLES[name]}</h2>")
            if name == "disputes":
                opinions = Opinions(project)
                parts.append(f"<p>{'. '.join(dispute_counts(opinions, opinions.disputes()))}.</p>")
                parts += [f"<p>The first {_MOST_DISPUTES} are listed.</p>"] * (len(rows) > _MOST_DISPUTES)
                rows = rows[:_MOST_DISPUTES]
            parts.append(_table(rows))
    thresholds = ThresholdAgreement(agreement)
    for sides in all_sides(project):
        if CONSENSUS in sides.sources:
            continue
        measures = [name for name in sides.measures() if name.split()[0] in ("peak_ms", "peak_uv")]
        cells = [(m, wave, group) for wave in _PLOTTED_WAVES for m in measures for group in agreement.groups]
        drawn = [
            agreement_figures(agreement, sides, *cell)
            for cell in cells
            if len(agreement.ratings(sides, *cell)[1]) > 2
        ]
        drawn += [
            thresholds.figures(sides, row.get("group", "all"))
            for row in thresholds.rows(sides)
            if row["n"] > 2
        ]
        if plots := [f"<div>{''.join(map(to_svg, figures))}</div>" for figures in drawn]:
            parts += [f"<h2>Plots: {escape(sides.title)}</h2>", *plots]
    with replacing(path) as temporary:
        temporary.write_text("\n".join([*parts, "</html>"]), encoding="utf-8", errors="replace")


def _table(rows: Sequence[Row]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in rows[0])
    body = "\n".join(
        f"<tr>{''.join(f'<td>{escape(readable(cell))}</td>' for cell in row.values())}</tr>" for row in rows
    )
    return f"<div><table><tr>{head}</tr>{body}</table></div>"
