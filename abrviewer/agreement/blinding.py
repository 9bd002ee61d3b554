"""The entries that the log gets when someone sees what marking hides, and whether the blinding held."""

import re
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from abrviewer.model.edits import LogEntry
from abrviewer.model.errors import EditRefused
from abrviewer.model.project import Project
from abrviewer.model.review import State
from abrviewer.model.settings import Options
from abrviewer.model.source import TRUTH

CHANGE_EXAMINER = "Change examiner to"
_OUTSIDE = "from the command line or a script"
_NAMELESS = "with no examiner's name set"
# Version 1 projects have these entries too.
_PROGRESS = re.compile(r" with (?P<done>\d+) of (?P<total>\d+) traces reviewed$")
_SWITCH = re.compile(r"Switch (?P<state>on|off) “(?P<option>.+)”")
_LETTERS = "letters instead of names"
_OPTIONS = {
    "hide_identity": "hide subject and group",
    "withhold_proposals": "withhold the proposals",
    "blind_arbitration": _LETTERS,
}
_MOST_NAMED = 3
_UNSEEN = (
    "The log cannot show what was read from the project file with other programs, seen in a copy that was "
    "never merged, seen by the makers of imported marks, or passed on outside abrviewer."
)


class Outcome(StrEnum):
    HELD = "held"
    IN_DOUBT = "in doubt"
    BROKEN = "broken"


class Look(NamedTuple):
    entry: LogEntry
    outcome: Outcome
    marked_afterwards: int  # traces; by anyone, where the log cannot say who looked


def progress_of(project: Project, examiner: str) -> tuple[int, int]:
    """How many traces the examiner has finished, and how many there are."""
    own, included = project.sources.get(examiner), project.included
    done = 0 if own is None else np.count_nonzero((own.annotations["state"] == State.REVIEWED) & included)
    return int(done), int(np.count_nonzero(included))


def hides_anything(project: Project, examiner: str = "") -> bool:
    options = project.settings.options
    others = set(project.examiners) - {examiner}
    return bool(others or TRUTH in project.sources or options.hide_identity or options.withhold_proposals)


def in_window(project: Project, examiner: str, deed: str) -> str:
    """The log's words for a deed such as "Open Agreement"."""
    if not examiner:
        return f"{deed} {_NAMELESS}"
    done, total = progress_of(project, examiner)
    return f"{deed} with {done} of {total} traces reviewed"


def outside_window(deed: str) -> str:
    return f"{deed} {_OUTSIDE}"


def switches(before: Options, after: Options) -> list[str]:
    """The log's words for each option that blinds and was changed."""
    return [
        f"Switch {'on' if getattr(after, name) else 'off'} “{words}”"
        for name, words in _OPTIONS.items()
        if getattr(before, name) != getattr(after, name)
    ]


def looks(project: Project) -> list[Look]:
    examiners = project.examiners
    entries = sorted(project.log, key=lambda entry: entry.time_us)
    return [look for entry in entries if (look := _judged(project, examiners, entry))]


def outcome_of(all_looks: list[Look]) -> Outcome:
    return max((look.outcome for look in all_looks), key=list(Outcome).index, default=Outcome.HELD)


def blinding_sentences(project: Project) -> str:
    all_looks = looks(project)
    outcome = outcome_of(all_looks)
    if outcome is Outcome.HELD:
        return (
            "The blinding held, as far as the log shows: no examiner saw what marking hides before they had "
            f"finished. {_UNSEEN}"
        )
    worst = [look for look in all_looks if look.outcome is outcome]
    cases = [
        f"{look.entry.author}: {look.entry.action}; traces marked afterwards: {look.marked_afterwards}"
        for look in worst[:_MOST_NAMED]
    ]
    if len(worst) > _MOST_NAMED:
        cases.append(f"and {len(worst) - _MOST_NAMED} more")
    opening = "The blinding did not hold"
    if outcome is Outcome.IN_DOUBT:
        opening = "The blinding may not have held, as the log cannot tell who was at the computer"
    return f"{opening} ({'. '.join(cases)}). {_UNSEEN}"


def _judged(project: Project, examiners: list[str], entry: LogEntry) -> Look | None:
    """None for an entry that has nothing to do with blinding."""
    if switch := _SWITCH.fullmatch(entry.action):
        return _judged_switch(project, examiners, entry, switch["state"] == "on", switch["option"])
    if progress := _PROGRESS.search(entry.action):
        # Someone who never marks, such as an arbiter, may see everything.
        own = [name for name in examiners if name == _present_name(project, entry.author)]
        afterwards = _marked_after(project, own, entry.time_us)
        if not own or not (afterwards or int(progress["done"]) < int(progress["total"])):
            return Look(entry, Outcome.HELD, afterwards)
        # Handing the computer over looks the same as borrowing a name.
        handed_over = entry.action.startswith(CHANGE_EXAMINER)
        return Look(entry, Outcome.IN_DOUBT if handed_over else Outcome.BROKEN, afterwards)
    if entry.action.endswith((_OUTSIDE, _NAMELESS)):
        blinded = [name for name in examiners if hides_anything(project, name)]
        afterwards = _marked_after(project, blinded, entry.time_us)
        return Look(entry, Outcome.IN_DOUBT if afterwards else Outcome.HELD, afterwards)
    return None


def _judged_switch(project: Project, examiners: list[str], entry: LogEntry, on: bool, words: str) -> Look:
    """An option holds if it was the same for all the work, so setting a study up breaks nothing."""
    afterwards = _marked_after(project, examiners, entry.time_us)
    if words == _LETTERS:
        times_us = np.array([decision.time_us for decision in project.decisions], np.int64)
    else:
        versions = (project.sources[name].versions()["time_us"] for name in examiners)
        times_us = np.concatenate([np.zeros(0, np.int64), *versions])
    work_before, work_after = (times_us < entry.time_us).any(), (times_us > entry.time_us).any()
    claimed = any(getattr(project.settings.options, name) for name in _OPTIONS if _OPTIONS[name] == words)
    broken = work_before if on else work_after and (work_before or claimed)
    return Look(entry, Outcome.BROKEN if broken else Outcome.HELD, afterwards)


def _present_name(project: Project, author: str) -> str:
    """An entry keeps the name of its day. An account's name need not be one that an examiner could have."""
    try:
        return project.spelled(author)
    except EditRefused:
        return author


def _marked_after(project: Project, examiners: list[str], time_us: int) -> int:
    later = np.zeros(len(project.traces), bool)
    for name in examiners:
        later |= project.sources[name].annotations["time_us"] > time_us
    return int(later.sum())
