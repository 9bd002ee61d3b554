"""The threshold of a level series: proposed from the marks, or set by the examiner."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from abrviewer.model.project import Project
from abrviewer.model.protocol import Species
from abrviewer.model.review import Annotation, Threshold
from abrviewer.model.waves import WAVES, Status, Wave


class Verdict(NamedTuple):
    kind: Threshold
    level_db: float | None = None  # for ALL_RESPOND, the lowest level recorded

    def __str__(self) -> str:
        if self.kind is Threshold.HERE:
            return f"{self.level_db:g} dB"
        if self.kind is Threshold.ALL_RESPOND:
            return f"all respond, down to {self.level_db:g} dB"
        return "no response" if self.kind else "unknown"


def proposed_threshold(project: Project, series: Sequence[int], reviews: Sequence[Annotation]) -> Verdict:
    """The lowest level that responds, looking no further down than two silent levels in a row."""
    waves = (Wave.V,) if project.settings.protocol.species is Species.HUMAN else WAVES[1:6]
    votes = defaultdict(list)
    for position, review in zip(series, reviews, strict=True):
        said = {review.marks[wave].status for wave in waves}
        if said & {Status.PRESENT, Status.ABSENT}:
            votes[project.traces[position].fields.level_db].append(Status.PRESENT in said)
    lowest, silent = None, 0
    for level_db, answers in votes.items():
        if 2 * sum(answers) >= len(answers):
            lowest, silent = level_db, 0
        elif lowest is not None and (silent := silent + 1) == 2:
            break
    if lowest is None:
        return Verdict(Threshold.NO_RESPONSE if votes else Threshold.NONE)
    return Verdict(Threshold.HERE if silent else Threshold.ALL_RESPOND, lowest)


def set_threshold(project: Project, source: str, series: Sequence[int]) -> Verdict | None:
    """The source's own verdict. After a merge there can be several, and the latest stands."""
    if source not in project.sources:
        return None
    rows = project.sources[source].annotations[list(series)]
    given = rows[(rows["threshold"] > 0) & (rows["state"] > 0)]
    if not len(given):
        return None
    latest = given[given["time_us"].argmax()]
    kind = Threshold(latest["threshold"])
    at = latest["trace"] if kind is Threshold.HERE else series[-1]
    return Verdict(kind, None if kind is Threshold.NO_RESPONSE else project.traces[at].fields.level_db)


def with_threshold(reviews: dict[int, Annotation], position: int, kind: Threshold) -> dict[int, Annotation]:
    return {
        at: replace(review, threshold=kind if at == position else Threshold.NONE)
        for at, review in reviews.items()
    }
