"""Codes that a spreadsheet changes on opening a CSV file, because it takes them for numbers or dates."""

import re
from collections.abc import Sequence

from abrviewer.io.export.table import Cells

# The beginnings of the months' names in English, German, French, Spanish, Dutch and the Nordic languages.
_MONTH = """(?:jan(?:uary?|v)?|ene|feb(?:ruary?)?|févr?|mar(?:ch|s)?|märz?|mr[zt]|a[pbv]r(?:il)?|ma[yij]|mei
    |jun[ei]?|juin|jul[yi]?|juil|aug(?:ust)?|ago|août|sep(?:t|tember)?|o[ck]t(?:ober)?|nov(?:ember)?
    |d[eéi][cz](?:ember)?)"""
_CONVERTED = re.compile(
    rf"""
    \d+ (?:[-/.,:]\d+)* [-.]? \ ?(?:%|[ap]m)?    # 007, 1.10, 3-4, 12:30, 5%
    | \d{{1,3}} (?:\ \d{{3}})+ | \d+ \ \d+/\d+   # 1 000, 1 1/2
    | [.,]\d+ | \(\d+\)                          # a bracketed number is a negative one
    | \d+ (?:[.,]\d*)? e[+-]?\d+                 # 1E3
    | {_MONTH} [-/.\ ]? \d+ (?:,?\ \d+)?         # MAR1, May 3 2024
    | \d+ [-/.\ ]* {_MONTH} (?:[-/.\ ]?\d+)?     # 1-Mar
    | true | false | wahr | falsch | vrai | faux
    """,
    re.VERBOSE | re.IGNORECASE,
)
# A whole number of up to 11 digits is shown as it was written, and an ISO date stays the same date.
_UNHARMED = re.compile(r"0|[1-9]\d{0,10}|\d{4}-\d\d-\d\d(?: \d\d:\d\d(?::\d\d)?)?")
_OUR_OWN_CODES = "trace_id"  # a rare one looks like a number, and an import then goes by the trace's name
_MOST_NAMED = 5


def is_fragile(code: str) -> bool:
    return bool(_CONVERTED.fullmatch(code)) and not _UNHARMED.fullmatch(code)


def fragile_codes(columns: Sequence[str], rows: Sequence[Cells]) -> set[str]:
    """Among the cells that hold text."""
    codes: set[str] = set()
    for name, cells in zip(columns, zip(*rows, strict=True), strict=True):
        if name != _OUR_OWN_CODES:
            codes.update(cell for cell in set(cells) if isinstance(cell, str) and is_fragile(cell))
    return codes


def warning_about(codes: Sequence[str]) -> str:
    """Empty if there are none."""
    if not codes:
        return ""
    named = ", ".join(f"“{code}”" for code in codes[:_MOST_NAMED])
    if len(codes) > _MOST_NAMED:
        named += f" and {len(codes) - _MOST_NAMED} more"
    return (
        f"A spreadsheet that opens this export may take {named} for a number or a date, and change it. "
        "An .xlsx workbook keeps every code as it is."
    )
