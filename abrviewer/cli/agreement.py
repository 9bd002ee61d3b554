"""The main tables of agreement as plain text, in the words of the window."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from abrviewer.agreement.columns import Row
from abrviewer.agreement.readable import main_table
from abrviewer.agreement.summary import TITLES
from abrviewer.cli.streams import as_printed

_PRINTED = ("pairs", "all_examiners", "thresholds")


def agreement_in_words(tables: dict[str, list[Row]]) -> str:
    blocks = [block for name in _PRINTED for block in _comparisons(TITLES[name], tables[name])]
    if not blocks:
        return "There are no two sources with marks on the same traces."
    closing = [
        "Bias is the first source less the second. --report FILE.html writes every statistic, with plots.",
        _disputes(tables["disputes"]),
        tables["blinding"][0]["statement"],
    ]
    return "\n\n".join([*blocks, "\n".join(closing)])


def _comparisons(title: str, rows: Sequence[Row]) -> Iterator[str]:
    """A note says why a number is missing or not to be trusted, but is too long to stand in its row."""
    for (first, second), some in groupby(rows, lambda row: (row["a"], row["b"])):
        own = list(some)
        notes = [row.get("note") or "" for row in own]
        signs = {note: f"[{number}]" for number, note in enumerate(dict.fromkeys(filter(None, notes)), 1)}
        table = main_table(own)
        lines = [[*table.headings, "Note" if signs else ""]]
        lines += [[*cells, signs.get(note, "")] for cells, note in zip(table.rows, notes, strict=True)]
        footnotes = [f"{sign} {note}" for note, sign in signs.items()]
        yield "\n".join([f"{title}: {first} against {second}", *_aligned(lines), *footnotes])


def _aligned(lines: Sequence[Sequence[str]]) -> list[str]:
    printed = [[as_printed(cell) for cell in cells] for cells in lines]
    widths = [max(map(len, column)) for column in zip(*printed, strict=True)]
    return ["  ".join(map(str.ljust, cells, widths)).rstrip() for cells in printed]


def _disputes(disputes: Sequence[Row]) -> str:
    open_count = sum(dispute["open"] for dispute in disputes)
    noun, verb = "dispute" if len(disputes) == 1 else "disputes", "is" if open_count == 1 else "are"
    return f"{len(disputes)} {noun}, of which {open_count} {verb} open."
