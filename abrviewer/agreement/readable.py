"""The tables of agreement as people read them, in the window and in the report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from abrviewer.agreement.columns import COLUMNS, Row
from abrviewer.agreement.statistics import rating_of
from abrviewer.analysis.measures.wave_columns import WAVE_COLUMNS
from abrviewer.model.column import Column, readable
from abrviewer.model.shown import (
    COEFFICIENT_DECIMALS,
    ShownTable,
    coefficient,
    fixed,
    p_value,
    percentage,
    with_interval,
)

_AGAINST = " against "  # joins the names of a mark's measure and a fit's
_DIFFERENCE_DECIMALS = {"ms": 3, "µV": 3, "dB": 1}  # examiners differ by far less than the values do
_NRMSE_DECIMALS = 3


def measure_words(measure: str) -> str:
    """As within a sentence: "peak latency", or "peak latency against fitted latency"."""
    return _AGAINST.join(WAVE_COLUMNS[name].heading.lower() for name in measure.split(_AGAINST))


def measure_title(measure: str) -> str:
    return f"{measure_words(measure).capitalize()} ({_unit_of(measure)})"


def measure_meaning(measure: str) -> str:
    return " Against: ".join(WAVE_COLUMNS[name].meaning for name in measure.split(_AGAINST))


def icc_text(row: Row) -> str:
    if row["icc"] is None:
        return ""
    return with_interval(row["icc"], row["icc_low"], row["icc_high"], icc_decimals(row["icc"]))


def icc_decimals(icc: float) -> int:
    """Two, unless rounding would carry it into the next rating: 0.497 is poor, and 0.50 is not."""
    return next(k for k in count(COEFFICIENT_DECIMALS) if rating_of(round(icc, k)) == rating_of(icc))


def _unit_of(measure: str) -> str:
    return WAVE_COLUMNS[measure.partition(_AGAINST)[0]].unit


def _in_unit(row: Row, *names: str) -> str:
    """One difference, or a range. Only the rows of thresholds name no measure."""
    unit = _unit_of(row["measure"]) if "measure" in row else "dB"
    return " to ".join(fixed(row[name], _DIFFERENCE_DECIMALS[unit]) for name in names) + f" {unit}"


def _compared(row: Row) -> str:
    return str(row["a"]) if row["a"] == row["b"] else f"{row['a']}{_AGAINST}{row['b']}"


def _nrmse_text(row: Row) -> str:
    median, q1, q3 = (fixed(row[f"nrmse_{part}"], _NRMSE_DECIMALS) for part in ("median", "q1", "q3"))
    return f"{median} ({q1}–{q3})"


def _shown(
    name: str, text: Callable[[Row], str] | None = None, heading: str = "", meaning: str = ""
) -> Column[Row]:
    """The column of that name as text, which may take in its neighbours. It is empty where that one is."""
    column = COLUMNS[name]

    def cell(row: Row) -> str:
        if row.get(name) is None:
            return ""
        return text(row) if text else readable(row[name])

    return replace(column, heading=heading or column.heading, meaning=meaning or column.meaning, value=cell)


def _share(name: str, heading: str, meaning: str = "") -> Column[Row]:
    return _shown(name, lambda row: percentage(row[name]), heading, meaning)


def _difference(name: str) -> Column[Row]:
    return _shown(name, lambda row: _in_unit(row, name))


_SIDES = _shown("a", _compared, "Compared", "Whose marks are compared. Differences are first less second.")
_NAMING = (
    *map(_shown, ("source", "examiner", "group", "trace", "wave", "complex")),
    _shown("measure", lambda row: measure_title(row["measure"]), meaning="What is compared, and its unit."),
)
_MAIN = (
    _shown("landmark"),
    _shown("open", lambda row: "yes" if row["open"] else "no"),
    _shown("series"),
    _share("exact_share", "Identical"),
    _share("within_5_db_share", "Within 5 dB"),
    _share("within_10_db_share", "Within 10 dB"),
    _shown("n", heading="n"),
    _shown(
        "icc",
        icc_text,
        "ICC (95 % CI)",
        "ICC(A,1): two-way, absolute agreement, single measure; with its 95 % confidence interval.",
    ),
    _shown("rating"),
    _shown("p", lambda row: p_value(row["p"]), "Significance", "The F test of whether the ICC is above 0."),
    _difference("bias"),
    _shown(
        "loa_low",
        lambda row: _in_unit(row, "loa_low", "loa_high"),
        "Limits of agreement",
        "The bias ± 1.96 SD, within which 95 % of the differences are expected.",
    ),
    *map(_shown, ("all_present", "all_absent")),
    _shown("kappa", lambda row: f"{coefficient(row['kappa'])} ({row['statistic']})"),
    _share("success_share", "Successful fits"),
    _shown(
        "icc_median",
        lambda row: with_interval(row["icc_median"], row["icc_q1"], row["icc_q3"]),
        "Fit ICC, median (quartiles)",
        "How closely the fits follow their waveforms: 1 is a perfect fit.",
    ),
    _shown(
        "nrmse_median",
        _nrmse_text,
        "NRMSE, median (quartiles)",
        "The fits' normalised root-mean-square error: 0 is a perfect fit.",
    ),
    *map(_shown, ("not_fitted", "accepted", "placed", "imported")),
    _share("accepted_share", "Share accepted", "The share of the peak marks that were accepted proposals."),
    _shown("when", lambda row: row["when"].replace("T", " ").removesuffix("+00:00")),
    *map(_shown, ("who", "what", "marked_afterwards", "outcome", "statement", "both_accepted")),
)
_DETAILS = (
    _difference("sd"),
    _difference("within_subject_sd"),
    _shown(
        "f",
        lambda row: f"{fixed(row['f'], 1)} ({row['df1']}, {row['df2']})",
        "F (df)",
        "The F statistic for an ICC of 0, with its degrees of freedom.",
    ),
    _shown(
        "breusch_pagan",
        lambda row: f"{fixed(row['breusch_pagan'], 2)}, {p_value(row['breusch_pagan_p'])}",
    ),
    *map(_shown, ("not_marked", "no_value", "unscorable_or_open", "unfinished", "failed_fits")),
)
_NOTE = _shown("note")


def whole_table(rows: Sequence[Row], *, name_sides: bool = False) -> ShownTable:
    """Of any table of agreement, row for row. Its sides need naming where they are not said beside it."""
    return _table(rows, (*_MAIN, *_DETAILS, _NOTE), name_sides)


def main_table(rows: Sequence[Row], *, name_sides: bool = False) -> ShownTable:
    """What a paper would quote, which fits the width of a page."""
    return _table(rows, _MAIN, name_sides)


def detail_table(rows: Sequence[Row], *, name_sides: bool = False) -> ShownTable | None:
    """All that `main_table` leaves out, if it leaves out anything."""
    details = (*_DETAILS, _NOTE)
    return _table(rows, details, name_sides) if _filled(details, rows) else None


def _filled(columns: Sequence[Column[Row]], rows: Sequence[Row]) -> list[Column[Row]]:
    return [column for column in columns if any(column.read(row) for row in rows)]


def _table(rows: Sequence[Row], statistics: Sequence[Column[Row]], name_sides: bool) -> ShownTable:
    naming = (_SIDES, *_NAMING) if name_sides else _NAMING
    columns = _filled((*naming, *statistics), rows)
    return ShownTable(
        [column.title for column in columns],
        [column.meaning for column in columns],
        [[column.read(row) for column in columns] for row in rows],
    )
