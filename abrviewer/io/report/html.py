"""A document as one HTML file that needs nothing beside it, and prints whole from a browser."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

from abrviewer.io.files import replacing
from abrviewer.io.report.document import (
    DISCLAIMER,
    MARGIN_PT,
    WIDTH_PT,
    Block,
    Document,
    Facts,
    Heading,
    Paragraph,
    Pictures,
    Section,
    Table,
    imprint,
)
from abrviewer.io.report.drawing import INK, MUTED, RULE, SHADE
from abrviewer.io.report.svg import to_svg
from abrviewer.model.errors import FileError
from abrviewer.model.progress import Progress, silent

_SUFFIXES = (".html", ".htm")
_LONGEST_WORD = 14  # letters; a longer one may be broken, lest it push its table off the page
_STYLE = f"""
@page {{
  margin: {MARGIN_PT}pt;
  @top-left {{ font: 7pt sans-serif }}
  @bottom-left {{ content: "{DISCLAIMER}"; font: 7pt sans-serif }}
  @bottom-right {{ content: "Page " counter(page) " of " counter(pages); font: 7pt sans-serif }}
}}
body {{ font: 8.5pt/1.3 Helvetica, Arial, sans-serif; color: {INK}; background: white; margin: 0 auto;
  max-width: {WIDTH_PT}pt; print-color-adjust: exact }}
@media screen {{ body {{ zoom: 1.4; padding: 0 12pt }} section {{ margin: 20pt 0 40pt }} }}
section + section {{ break-before: page }}
h1, h2, p, dd, .caption, .long {{ overflow-wrap: anywhere }}
h1 {{ font-size: 15pt; margin: 0 0 5pt; border-bottom: 1pt solid }}
h2 {{ font-size: 10.5pt; margin: 9pt 0 3pt; break-after: avoid }}
p {{ margin: 4pt 0; white-space: pre-line }}
.small, footer {{ font-size: 7pt; color: {MUTED}; break-before: avoid }}
.notice {{ font-weight: bold; border-left: 2.5pt solid; padding: 1pt 6pt; background: {SHADE} }}
dl {{ display: grid; grid-template-columns: max-content 1fr; gap: 0 10pt; margin: 4pt 0 }}
dt {{ color: {MUTED} }}
dd {{ margin: 0; white-space: pre-line }}
figure {{ display: flex; align-items: start; margin: 4pt 0; break-inside: avoid }}
table {{ border-collapse: collapse; width: 100%; font-size: 7pt; margin: 4pt 0 }}
.caption {{ font-size: 8.5pt; padding: 2pt 0; border: none }}
tr {{ break-inside: avoid }}
th, td {{ padding: 1pt 3pt; text-align: left; vertical-align: top; white-space: pre-line }}
th {{ border-bottom: .7pt solid; vertical-align: bottom }}
tbody tr:nth-child(even) {{ background: {SHADE} }}
.number {{ text-align: right }}
td.number {{ white-space: nowrap }}
footer {{ border-top: .5pt solid {RULE}; margin-top: 6pt; padding-top: 2pt }}
"""


def check_name(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise FileError(path, "the name of a report must end in .html")


def write_html(path: Path, document: Document, progress: Progress = silent) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace") as file:
        file.write(
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            f"<title>{escape(document.title)}</title><style>{_STYLE}</style></head><body>\n"
        )
        for number, section in enumerate(document.sections(progress)):
            file.writelines(f"{part}\n" for part in _section(section, f"section{number}"))
        file.write("</body></html>\n")


def _section(section: Section, page_name: str) -> Iterator[str]:
    running_title = "".join(f"\\{ord(letter):06x}" for letter in section.title)  # so that none is read as CSS
    yield f'<style>@page {page_name} {{ @top-left {{ content: "{running_title}" }} }}</style>'
    yield f'<section style="page:{page_name}">'
    yield f"<h1>{escape(section.title)}</h1>"
    yield from map(_block, section.blocks)
    yield f"<footer>{escape(section.title)}. {imprint()}</footer></section>"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"<h2>{escape(block.text)}</h2>"
        case Paragraph():
            return f'<p class="{block.tone}">{escape(block.text)}</p>'
        case Facts():
            pairs = (f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in block.pairs)
            return f"<dl>{''.join(pairs)}</dl>"
        case Table():
            return _table(block)
        case Pictures():
            return (
                f"<figure>{''.join(to_svg(each, each.width / WIDTH_PT) for each in block.drawings)}</figure>"
            )


def _table(table: Table) -> str:
    numeric = [table.is_numeric(column) for column in range(len(table.headings))]
    caption = ""
    if table.caption:  # a row of the head is repeated on each page, and a <caption> is not
        caption = f'<tr><th class="caption" colspan="{len(numeric)}">{escape(table.caption)}</th></tr>'
    head = "".join(_cell("th", *each) for each in zip(table.headings, numeric, strict=True))
    body = "\n".join(
        f"<tr>{''.join(_cell('td', *each) for each in zip(row, numeric, strict=True))}</tr>"
        for row in table.rows
    )
    return f"<table><thead>{caption}<tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(element: str, text: str, is_numeric: bool) -> str:
    classes = ["number"] if is_numeric else []
    if any(len(word) > _LONGEST_WORD for word in text.split()):
        classes.append("long")
    attribute = f' class="{" ".join(classes)}"' if classes else ""
    return f"<{element}{attribute}>{escape(text)}</{element}>"
