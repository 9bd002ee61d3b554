"""The columns of the tables of agreement, whose rows hold their values by name.

A statistic's columns read its result. Counts are filled in where the traces are sorted out.
Bias, SDs and limits are in the unit of the row's measure, and so have none here.
"""

from collections.abc import Iterable
from typing import Any

from abrviewer.agreement.statistics import BlandAltman, BreuschPagan, Icc
from abrviewer.model.column import Column, by_name

Row = dict[str, Any]

_ALL: tuple[Column[Any], ...] = (
    Column("a", "First source", "", "The first source."),
    Column(
        "b",
        "Second source",
        "",
        "The second source, or all the others. Marks against fits repeats the first: the fits are auto's.",
    ),
    Column("source", "Source", "", "Whose fits these are."),
    Column("examiner", "Examiner", "", "Whose marks these are."),
    Column("group", "Group", "", "The value of the field that the traces were split by."),
    Column("trace", "Trace", "", "The trace's name."),
    Column("wave", "Wave", "", "SP, or I to VI; empty for a threshold."),
    Column(
        "complex",
        "Complex",
        "",
        "I or V: the fit that holds that wave, which may be the fit of the whole waveform.",
    ),
    Column("measure", "Measure", "", "The column of the waves table that is compared."),
    Column("landmark", "Differ on", "", "peak, trough, status or threshold: what the examiners differ on."),
    Column("open", "Undecided", "", "Whether it still awaits a decision."),
    Column(
        "n",
        "Counted",
        "",
        "The traces that were counted; for thresholds, the series in which every side found one.",
    ),
    Column(
        "series",
        "Level series",
        "",
        "The level series on which every side has a verdict of its own. The shares are of these.",
    ),
    Column(
        "unfinished",
        "Unfinished",
        "",
        "Level series left out, since a side has not finished them or they are in dispute.",
    ),
    Column("exact_share", "Share identical", "", "The share with the same verdict at the same level."),
    Column(
        "within_5_db_share",
        "Share within 5 dB",
        "",
        "The share with the same kind of verdict, at most 5 dB apart.",
    ),
    Column(
        "within_10_db_share",
        "Share within 10 dB",
        "",
        "The share with the same kind of verdict, at most 10 dB apart.",
    ),
    Column("not_marked", "Not marked", "", "Left out, since a side has not marked or confirmed this wave."),
    Column(
        "no_value",
        "No value",
        "",
        "Left out, since a side has the wave absent, unscorable, in dispute or without this value.",
    ),
    Column[Icc](
        "icc",
        "ICC",
        "",
        "ICC(A,1): two-way, absolute agreement, single measure. It can be negative.",
        lambda icc: icc.value,
    ),
    Column[Icc](
        "icc_low", "ICC, lower limit", "", "The lower end of the ICC's 95 % interval.", lambda icc: icc.low
    ),
    Column[Icc](
        "icc_high", "ICC, upper limit", "", "The upper end of the ICC's 95 % interval.", lambda icc: icc.high
    ),
    Column[Icc](
        "icc_floored",
        "ICC, at least 0",
        "",
        "The ICC with a negative value shown as 0, as in the Kamerer papers.",
        lambda icc: max(icc.value, 0.0),
    ),
    Column[Icc](
        "rating",
        "Rating",
        "",
        "poor below 0.5, moderate below 0.75, good below 0.9, else excellent.",
        lambda icc: icc.rating,
    ),
    Column[Icc]("f", "F", "", "The F statistic for an ICC of 0.", lambda icc: icc.f),
    Column[Icc]("df1", "df between", "", "n − 1.", lambda icc: icc.df1),
    Column[Icc]("df2", "df of error", "", "(n − 1)(k − 1), for k sides.", lambda icc: icc.df2),
    Column[Icc]("p", "p", "", "The p of the F test.", lambda icc: icc.p),
    Column[BlandAltman](
        "bias", "Bias", "", "The mean of the first side less the second.", lambda limits: limits.bias
    ),
    Column[BlandAltman](
        "sd", "SD of differences", "", "The SD of those differences.", lambda limits: limits.sd
    ),
    Column[BlandAltman](
        "loa_low",
        "Lower limit of agreement",
        "",
        "The lower limit of agreement: the bias less 1.96 SD.",
        lambda limits: limits.low,
    ),
    Column[BlandAltman](
        "loa_high",
        "Upper limit of agreement",
        "",
        "The upper limit of agreement: the bias plus 1.96 SD.",
        lambda limits: limits.high,
    ),
    Column[BlandAltman](
        "within_subject_sd",
        "Within-subject SD",
        "",
        "The root of half the mean squared difference.",
        lambda limits: limits.within_subject_sd,
    ),
    Column[BreuschPagan](
        "breusch_pagan",
        "Breusch–Pagan",
        "",
        "Koenker's statistic for whether latency differences spread with the wave's amplitude.",
        lambda test: test.statistic,
    ),
    Column[BreuschPagan](
        "breusch_pagan_p",
        "Breusch–Pagan p",
        "",
        "Its p, from chi-squared with one degree of freedom.",
        lambda test: test.p,
    ),
    Column("note", "Note", "", "Why a number or a rating is missing."),
    Column(
        "failed_fits",
        "Failed fits",
        "",
        "Left out of Bland–Altman and Breusch–Pagan, since a compared fit has an ICC below 0.75.",
    ),
    Column(
        "unscorable_or_open",
        "Unscorable or disputed",
        "",
        "Left out, since a side has the wave unscorable or in dispute.",
    ),
    Column("all_present", "Seen by all", "", "Traces on which every side saw the wave."),
    Column("all_absent", "Seen by none", "", "Traces on which no side saw the wave."),
    Column("statistic", "Kind of kappa", "", "Cohen for two sides, Fleiss for more."),
    Column("kappa", "Kappa", "", "Agreement on present or absent, beyond chance."),
    Column("not_fitted", "Not fitted", "", "Marked traces with no fit of this complex."),
    Column(
        "success_share", "Share of successful fits", "", "The share of the fits with an ICC of 0.75 or more."
    ),
    Column("icc_median", "Median ICC", "", "The median of the fits' ICC."),
    Column("icc_q1", "ICC, first quartile", "", "The first quartile of the fits' ICC."),
    Column("icc_q3", "ICC, third quartile", "", "The third quartile of the fits' ICC."),
    Column("nrmse_median", "Median NRMSE", "", "The median of the fits' NRMSE."),
    Column("nrmse_q1", "NRMSE, first quartile", "", "The first quartile of the fits' NRMSE."),
    Column("nrmse_q3", "NRMSE, third quartile", "", "The third quartile of the fits' NRMSE."),
    Column("accepted", "Accepted", "", "Peak marks that were proposals, accepted unchanged."),
    Column("placed", "Placed", "", "Peak marks that the examiner placed or struck out."),
    Column("imported", "Imported", "", "Peak marks that came from a file."),
    Column("accepted_share", "Share accepted", "", "accepted over n."),
    Column(
        "both_accepted",
        "Accepted by both",
        "",
        "Left out, since two sides have it from the program's proposal, unchanged.",
    ),
    Column(
        "outcome",
        "Blinding",
        "",
        "held, in doubt or broken: what became of the blinding, as far as the log shows.",
    ),
    Column("statement", "Statement", "", "The same in words, as in the methods paragraph."),
    Column("when", "When", "UTC", "The time of the entry in the log, in UTC."),
    Column("who", "Who", "", "The examiner, or the computer's account where no examiner was named."),
    Column("what", "What", "", "The entry in the log."),
    Column(
        "marked_afterwards",
        "Marked afterwards",
        "",
        "Traces marked or changed later: by that examiner, or by any if none was named.",
    ),
)
COLUMNS = by_name(_ALL)

ICC_NUMBERS = ("icc", "icc_low", "icc_high", "f", "df1", "df2", "p")
LIMITS = ("bias", "sd", "loa_low", "loa_high", "within_subject_sd")
SPREAD = ("breusch_pagan", "breusch_pagan_p")


def statistic_cells(names: Iterable[str], result: Icc | BlandAltman | BreuschPagan | None) -> Row:
    """Empty cells where the statistic could not be computed."""
    return {name: None if result is None else COLUMNS[name].read(result) for name in names}


def rating_cell(icc: Icc | None) -> Row:
    """A missing word is empty text, where a missing number is None."""
    return statistic_cells(["rating"], icc) if icc else {"rating": ""}
