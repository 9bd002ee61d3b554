"""What the commands print: summaries, tables, errors and a progress bar."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from abrviewer import api
from abrviewer.io.readers.tables.layout import NotUnderstood
from abrviewer.model.column import readable
from abrviewer.model.errors import AbrError, Question
from abrviewer.model.progress import Progress

_THRESHOLD_COLUMNS = (
    "a",
    "b",
    "group",
    "series",
    "exact_share",
    "within_5_db_share",
    "within_10_db_share",
    "n",
    "both_accepted",
    "icc",
    "bias",
    "note",
)
_PAIR_COLUMNS = (
    "a",
    "b",
    "group",
    "wave",
    "measure",
    "n",
    "both_accepted",
    "icc",
    "icc_low",
    "icc_high",
    "bias",
    "loa_low",
    "loa_high",
    "note",
)


def agreement_text(
    project: str, as_json: bool, by: str | None, report: str | None, progress: Progress
) -> str:
    tables = api.agreement(project, by=by, report=report, progress=progress)
    if as_json:
        return json.dumps(tables, allow_nan=False)
    if not tables["pairs"] and not tables["thresholds"]:
        return "There are no two sources with marks on the same traces."
    text = _aligned(tables["pairs"], _PAIR_COLUMNS) if tables["pairs"] else ""
    if tables["thresholds"]:
        text += f"\n\nThresholds (dB)\n{_aligned(tables['thresholds'], _THRESHOLD_COLUMNS)}"
    disputes, blinding = tables["disputes"], tables["blinding"][0]["statement"]
    open_count = sum(dispute["open"] for dispute in disputes)
    return f"{text}\n{len(disputes)} disputes, of which {open_count} are open.\n{blinding}"


def simulation_text(call: Callable[..., dict[str, Any]], as_json: bool, **options: object) -> str:
    outcome = call(**options)
    return json.dumps(outcome, allow_nan=False) if as_json else str(outcome["summary"])


def print_summary(text: str | None) -> None:
    if text:
        print(text)


def print_errors(*errors: AbrError) -> None:
    for error in errors:
        print(f"abrviewer: {error}{_advice(error)}", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {remaining}"
    hidden = not (sys.stderr and sys.stderr.isatty())
    with tqdm(desc=title, total=1, leave=False, delay=0.5, disable=hidden, bar_format=layout) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def _aligned(rows: list[dict[str, Any]], wanted: tuple[str, ...]) -> str:
    names = [name for name in wanted if name in rows[0]]
    lines = [names, *([readable(row[name]) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in lines)


def _advice(error: AbrError) -> str:
    """The flag that would put it right, if there is one."""
    if isinstance(error, Question):
        choices = f" with one of: {', '.join(error.choices)}" if error.choices else ""
        return f". Pass --{error.option.replace('_', '-')}{choices}"
    if isinstance(error, NotUnderstood):
        return ". Describe it in the window (File > Import files, then Layout), save that, and pass --layout"
    return ""
