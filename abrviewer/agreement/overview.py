"""Agreement at a glance: waves against measures, and one sentence on where the sides differ."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from abrviewer.agreement.columns import Row
from abrviewer.agreement.comparison import Agreement, Sides
from abrviewer.agreement.independence import why_circular
from abrviewer.agreement.readable import icc_decimals, icc_text, measure_meaning, measure_title, measure_words
from abrviewer.model.shown import ShownTable, fixed
from abrviewer.model.waves import Wave

LEAST_JUDGED = 10  # traces; with fewer, the interval of a good ICC spans every rating
WEAK_RATINGS = ("poor", "moderate")


class Overview(NamedTuple):
    measures: Sequence[str]  # by name
    cells: dict[str, list[Row | None]]  # by the wave's name, with its group; one for each measure
    sentence: str
    weakest: Row | None  # the one that the sentence names

    def table(self) -> ShownTable:
        return ShownTable(
            ["Wave", *map(measure_title, self.measures)],
            ["The wave, and the group if the traces are split.", *map(measure_meaning, self.measures)],
            [[wave, *(" ".join(cell_lines(row)) for row in rows)] for wave, rows in self.cells.items()],
        )


def overview_of(agreement: Agreement, sides: Sides, measured: Sequence[Row]) -> Overview:
    """`measured` is what `agreement.measured` gives for those sides."""
    measures = [name for name in sides.measures() if any(row["measure"] == name for row in measured)]
    cells: dict[str, list[Row | None]] = {}
    for row in measured:
        wave = f"{row['wave']}, {row['group']}" if "group" in row else row["wave"]
        cells.setdefault(wave, [None] * len(measures))[measures.index(row["measure"])] = row
    judged = [row for row in measured if is_judged(row)]
    weakest = min(judged, key=lambda row: row["icc"], default=None)
    return Overview(measures, cells, _sentence(agreement, sides, measured, weakest), weakest)


def is_judged(row: Row) -> bool:
    return row["icc"] is not None and row["n"] >= LEAST_JUDGED


def cell_lines(row: Row | None) -> list[str]:
    """The ICC with its interval, and under it the rating in a word."""
    if row is None:
        return []
    if row["icc"] is None:
        return [f"not rated, n = {row['n']}"]
    return [icc_text(row), f"{row['rating'] if is_judged(row) else 'too few'}, n = {row['n']}"]


def _sentence(agreement: Agreement, sides: Sides, measured: Sequence[Row], weakest: Row | None) -> str:
    if why := why_circular(agreement.project, sides.sources):
        return f"{why.rstrip('.')}."
    who = _who(agreement, sides)
    clauses = [_on_values(who, measured, weakest) if weakest else _why_unjudged(who, measured)]
    if on_presence := _on_presence(agreement.presence(sides)):
        clauses.append(on_presence)
    sentence = "; ".join(clauses)
    if caution := agreement.caution(sides):
        sentence += f" ({caution})"
    return f"{sentence[0].upper()}{sentence[1:]}."


def _who(agreement: Agreement, sides: Sides) -> str:
    if sides.is_marks_against_fits:
        return "the marks and the fits"
    return "the examiners" if set(sides.sources) <= set(agreement.project.examiners) else "the two sources"


def _on_values(who: str, measured: Sequence[Row], weakest: Row) -> str:
    judged = [row for row in measured if is_judged(row)]
    weak = sum(row["rating"] in WEAK_RATINGS for row in judged)
    every = f"all {len(judged)} rated measures" if len(judged) > 1 else "the one rated measure"
    if weakest["icc"] == 1:
        return f"{who} give the same values on {every}"
    where = f"the {measure_words(weakest['measure'])} of {Wave[weakest['wave']].title}"
    if "group" in weakest:
        where += f" in the group “{weakest['group']}”"
    where += f" (ICC {fixed(weakest['icc'], icc_decimals(weakest['icc']))}, {weakest['rating']})"
    if not weak:
        return f"{who} agree well on {every}, and least on {where}"
    return f"{who} differ most on {where}, and agree less than well on {weak} of {len(judged)} measures"


def _why_unjudged(who: str, measured: Sequence[Row]) -> str:
    most = max((row["n"] for row in measured), default=0)
    if most >= LEAST_JUDGED:
        return f"the values do not vary between traces, so no ICC can say where {who} differ"
    if not most and not any(row["both_accepted"] for row in measured):
        return f"no trace has a latency or an amplitude from each of {who}, so those cannot be compared"
    clause = (
        f"too little is compared to say where {who} differ in latency or amplitude: that takes "
        f"{LEAST_JUDGED} traces with a value from each, and the most is {most}"
    )
    if any(row["both_accepted"] for row in measured):
        clause += ", since proposals that were accepted unchanged do not count"
    return clause


def _on_presence(presence: Sequence[Row]) -> str:
    """An ICC counts only the waves that every side saw, and so is blind to these."""
    differing = Counter[str]()
    for row in presence:
        differing[row["wave"]] += row["n"] - row["all_present"] - row["all_absent"]
    if not differing.total():
        return ""
    judgements = sum(row["n"] for row in presence)
    clause = f"they disagree on whether a wave is there in {differing.total()} of {judgements} cases"
    most = max(differing.values())
    waves = " and ".join(Wave[name].title for name, count in differing.items() if count == most)
    return f"{clause} ({waves})" if most == differing.total() else f"{clause} (most often {waves})"
