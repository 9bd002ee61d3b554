"""From each level's answer to a verdict on the series. docs/thresholds.md states the same rule in words."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from abrviewer.model.response import Response
from abrviewer.model.review import THRESHOLD_WORDS, Threshold

WIDEST_STEP_DB = 10.0  # clinics bracket a threshold with an absent response at most this far below it
_RUN = 2  # this many levels are no longer one odd level

Answers = dict[float, Response]  # by level in dB, from the highest down


class Verdict(NamedTuple):
    kind: Threshold
    level_db: float | None = None  # for ALL_RESPOND, the lowest level recorded
    flags: tuple[str, ...] = ()  # reasons to look again, in words

    @property
    def word(self) -> str:
        return "threshold" if self.kind is Threshold.HERE else THRESHOLD_WORDS[self.kind]

    @property
    def threshold_db(self) -> float | None:
        return self.level_db if self.kind in (Threshold.HERE, Threshold.AT_MOST) else None

    def flagged(self, *flags: str) -> "Verdict":
        return self._replace(flags=(*self.flags, *flags))

    def __str__(self) -> str:
        if self.kind is Threshold.HERE:
            return f"{self.level_db:g} dB"
        if self.kind is Threshold.AT_MOST:
            return f"at most {self.level_db:g} dB"
        if self.kind is Threshold.ALL_RESPOND:
            return f"all respond, down to {self.level_db:g} dB"
        return self.word or "unknown"


def verdict_of(answers: Answers, false_alarms: bool = False) -> Verdict:
    """With `false_alarms`, as a statistical test has, a lone response under a run of doubt is not trusted."""
    if not any(answers.values()):
        return Verdict(Threshold.NONE)
    clear, absent = _levels(answers, Response.CLEAR), _levels(answers, Response.ABSENT)
    unjudged = [level for level in answers if level not in clear + absent]
    if not clear:
        kind = Threshold.NO_RESPONSE if max(answers) in absent else Threshold.INCONCLUSIVE
        return Verdict(kind, None, _naming("could not be judged at", unjudged))

    absent_above, unjudged_above = _above(absent, clear[0]), _above(unjudged, clear[0])
    responding = _unbroken(clear, absent, unjudged, false_alarms)
    lowest, strays = responding[-1], clear[len(responding) :]
    doubted_start = absent_above or (false_alarms and len(unjudged_above) >= _RUN)
    if len(absent_above) >= _RUN or (doubted_start and len(responding) < _RUN):
        reason = (
            f"a response at {_listed(clear)}, but none seen at {_listed(_above(list(answers), clear[0]))}"
        )
        return Verdict(Threshold.INCONCLUSIVE, None, (reason,))
    if len(strays) >= _RUN and len(strays) >= len(silent := _between(absent, lowest, strays[0])):
        reason = f"responses at {_listed(strays)}, below an absent one at {_listed(silent)}"
        return Verdict(Threshold.INCONCLUSIVE, None, (reason,))

    absent_below = [level for level in absent if level < lowest]
    if absent_below:
        kind, unjudged = Threshold.HERE, _above(unjudged, absent_below[0])
    elif lowest == min(answers) and not absent:
        kind = Threshold.ALL_RESPOND
    else:
        kind = Threshold.AT_MOST
    flags = (
        *_naming("no response above the threshold, at", _above(absent, lowest)),
        *_naming("could not be judged at", unjudged),
        *_naming("an isolated response was not counted, at", strays),
        *_wide_step(lowest, absent_below),
    )
    return Verdict(kind, lowest, flags)


def doubts_about(verdict: Verdict, answers: Answers) -> tuple[str, ...]:
    """Where a verdict that a person set goes against their marks, or beyond what was recorded."""
    clear, absent = _levels(answers, Response.CLEAR), _levels(answers, Response.ABSENT)
    if verdict.kind is Threshold.INCONCLUSIVE:
        return ()
    if verdict.level_db is None:
        return _naming("contradicts the response marked at", clear)
    lowest = verdict.level_db
    flags = (
        *_naming("contradicts the absence marked at", [level for level in absent if level >= lowest]),
        *_naming("contradicts the response marked at", [level for level in clear if level < lowest]),
    )
    if answers[lowest] is Response.INCONCLUSIVE:
        flags += _naming("the marks could not be judged at", [lowest])
    if verdict.kind is not Threshold.HERE:
        return flags
    below = [level for level in answers if level < lowest]
    if not below:
        return (*flags, "no lower level was recorded")
    return flags + _wide_step(
        lowest, [level for level in below if answers[level] is not Response.INCONCLUSIVE]
    )


def _unbroken(
    clear: list[float], absent: list[float], unjudged: list[float], false_alarms: bool
) -> list[float]:
    """The responding levels from the top, down to the first gap that is more than one odd level."""
    for count, (upper, lower) in enumerate(pairwise(clear), 1):
        is_run = len(_between(absent + unjudged, upper, lower)) >= _RUN
        is_lone = false_alarms and lower == clear[-1]
        if is_run and (_between(absent, upper, lower) or is_lone):
            return clear[:count]
    return clear


def _wide_step(lowest_db: float, absent_below: list[float]) -> tuple[str, ...]:
    if absent_below and (step_db := round(lowest_db - absent_below[0], 6)) > WIDEST_STEP_DB:
        return (f"the next level without a response is {step_db:g} dB lower",)
    return ()


def _levels(answers: Answers, answer: Response) -> list[float]:
    return [level for level, given in answers.items() if given is answer]


def _above(levels: list[float], low: float) -> list[float]:
    return [level for level in levels if level > low]


def _between(levels: list[float], high: float, low: float) -> list[float]:
    return [level for level in levels if low < level < high]


def _naming(reason: str, levels: Sequence[float]) -> tuple[str, ...]:
    return (f"{reason} {_listed(levels)}",) if levels else ()


def _listed(levels: Sequence[float]) -> str:
    return f"{', '.join(f'{level:g}' for level in levels)} dB"
