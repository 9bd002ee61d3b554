"""Which traces an examiner is shown, under what names, and in what order."""

import zlib
from dataclasses import dataclass
from enum import Enum
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np

from abrviewer.model.flags import Flag, doubt
from abrviewer.model.project import Project
from abrviewer.model.review import State
from abrviewer.model.source import Source
from abrviewer.model.trace import CONDITION, Fields, conditions_of
from abrviewer.model.waves import WAVES, Floats, Ints, Origin, Status


class Show(Enum):
    ALL = "All traces"
    TO_DO = "To do"
    REVIEWED = "Reviewed"
    DOUBTFUL = "Doubtful"
    NOTED = "With a note"
    RIGHT = "Right ears"
    LEFT = "Left ears"
    EXCLUDED = "Excluded"
    PARENTS = "Parts of sums"


_SEARCHED = ("ear", *CONDITION)
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing: 2**64 over the golden ratio
DOUBTFUL = 1.0  # less than this is a remark on a minor wave
# The doubt from flags that ranks with an even chance of a wrong peak. An inconclusive trace has about this,
# and the least that earns a question mark then ranks with a proposal that has only just earned one.
_DOUBT_OF_EVEN_CHANCE = 6.0


@dataclass(frozen=True)
class Listing:
    search: str = ""
    show: Show = Show.ALL
    doubtful_first: bool = False

    @property
    def is_narrowed(self) -> bool:
        return bool(self.search.strip()) or self.show is not Show.ALL

    def is_tree(self, project: Project) -> bool:
        """Branches would undo a shuffle, and tell which hidden traces are one person's."""
        options = project.settings.options
        return not (self.doubtful_first or options.shuffle or options.hide_identity)

    def positions(self, project: Project, examiner: str) -> Ints:
        order = beside_parents(project, np.flatnonzero(self._shown(project, examiner)))
        order = searched(project, order, self.search)
        if project.settings.options.shuffle:
            seed = zlib.crc32(f"{project.study_id} {examiner}".encode())
            ids = np.array([int(project.traces[p].id[:15], 16) for p in order.tolist()], np.uint64)
            order = order[np.argsort((ids ^ np.uint64(seed)) * _SCATTER)]
        if self.doubtful_first:
            order = order[np.argsort(_trust(project, examiner, order), kind="stable")]
        return order

    def _shown(self, project: Project, examiner: str) -> np.ndarray:
        every, included = np.arange(len(project.traces)), project.included
        match self.show:
            case Show.EXCLUDED:
                return np.array([t.fields.excluded and not t.fields.removed for t in project.traces], bool)
            case Show.PARENTS:
                kept = [p for p in project.displaced if not project.traces[p].fields.removed]
                return np.isin(every, kept)
            case Show.TO_DO | Show.REVIEWED:
                done = states_of(project, examiner, every) == State.REVIEWED
                return np.asarray(included & (done == (self.show is Show.REVIEWED)))
            case Show.DOUBTFUL:
                return included & (doubt(flags_of(project, examiner, every)) >= DOUBTFUL)
            case Show.NOTED:
                own = project.sources.get(examiner)
                return included & (own is not None and own.annotations["note"] != "")
            case Show.RIGHT | Show.LEFT:
                return _in_view(project) & np.array(
                    [t.fields.ear == self.show.name.lower() for t in project.traces], bool
                )
        return _in_view(project)


def _in_view(project: Project) -> np.ndarray:
    """A difference of polarities is there to be looked at, though it is not counted."""
    shown = project.included.copy()
    for position in np.flatnonzero(~shown).tolist():
        fields = project.traces[position].fields
        shown[position] = fields.is_difference and not (fields.excluded or fields.removed)
    return shown


def beside_parents(project: Project, positions: Ints) -> Ints:
    """A combined trace takes the place of its first recording, so a series stays in order."""
    places = [min(project.lineage(p)) if project.traces[p].parents else p for p in positions.tolist()]
    return positions[np.argsort(places, kind="stable")]


def lineage_notes(project: Project, position: int) -> list[str]:
    """What a trace was made from, and why it is not counted if that is due to combining."""
    trace, notes = project.traces[position], []
    if position in project.displaced:
        notes.append(f"not counted: {trace_name(project, project.displaced[position])} stands in for it")
    elif trace.fields.is_difference:
        notes.append("not counted")
    if trace.parents:
        names = ", ".join(trace_name(project, parent) for parent in project.parents(position))
        notes.append(f"made from {names} ({trace.method})")
    return notes


def states_of(project: Project, examiner: str, positions: Ints) -> np.ndarray:
    own = project.sources.get(examiner)
    return own.annotations["state"][positions] if own else np.zeros(len(positions), np.uint8)


def flags_of(project: Project, examiner: str, positions: Ints) -> np.ndarray:
    """Of the examiner's own review, or else of the proposal; only for the waves to be marked."""

    def flags(source: Source) -> np.ndarray:
        results = source.results
        return np.where(results["current"][positions, None], results["flags"][positions], 0)

    options = project.settings.options
    shown = flags(project.proposals_for(examiner))
    if options.withhold_proposals:
        shown = np.zeros_like(shown)
    if examiner in project.sources:
        has_own_marks = states_of(project, examiner, positions) > 0
        shown = np.where(has_own_marks[:, None], flags(project.sources[examiner]), shown)
    to_be_marked = [wave in options.waves for wave in WAVES]
    return np.where(to_be_marked, shown, 0)


def _trust(project: Project, examiner: str, positions: Ints) -> Floats:
    """From 0 to 1: the probability of a trace's least likely proposal, or less if it has other flags."""
    other_doubt = doubt(flags_of(project, examiner, positions) & ~np.uint32(Flag.DOUBTFUL))
    by_flags = _DOUBT_OF_EVEN_CHANCE / (_DOUBT_OF_EVEN_CHANCE + other_doubt)
    return np.asarray(np.minimum(_lowest_probability(project, examiner, positions), by_flags))


def _lowest_probability(project: Project, examiner: str, positions: Ints) -> Floats:
    """Of the same marks as `flags_of`. It is 1 where there is no proposal."""
    options = project.settings.options

    def lowest(source: Source) -> Floats:
        marks = source.annotations
        as_proposed = (marks["status"] == Status.PRESENT) & (marks["origin"] <= Origin.ACCEPTED)
        chances = np.where(as_proposed, marks["probability"], np.nan)[:, list(options.waves)]
        return np.asarray(np.fmin.reduce(chances, axis=1, initial=1.0)[positions])

    probability = np.ones(len(positions))
    if not options.withhold_proposals:
        proposals = project.proposals_for(examiner)
        probability = np.where(proposals.results["current"][positions], lowest(proposals), probability)
    if examiner in project.sources:
        probability = np.where(
            states_of(project, examiner, positions) > 0, lowest(project.sources[examiner]), probability
        )
    return probability


def trace_name(project: Project, position: int) -> str:
    trace = project.traces[position]
    return f"Trace {trace.id[:6]}" if project.settings.options.hide_identity else trace.name


def visit_shown(project: Project, position: int) -> str:
    """A visit is hidden with the subject: it may be a date, or tell before from after."""
    return "" if project.settings.options.hide_identity else project.traces[position].fields.visit


def searched(project: Project, positions: Ints, words: str) -> Ints:
    for word in words.casefold().split():
        positions = _matching(project, positions, word)
    return positions


def _matching(project: Project, positions: Ints, word: str) -> Ints:
    @cache
    def in_conditions(condition: tuple[Any, ...]) -> bool:
        return word in conditions_of(Fields(**dict(zip(_SEARCHED, condition, strict=True)))).casefold()

    traces, condition_of = (
        [project.traces[position] for position in positions.tolist()],
        attrgetter(*_SEARCHED),
    )
    if project.settings.options.hide_identity:
        names = [trace_name(project, position) for position in positions.tolist()]
    else:
        names = [f"{trace.name} {trace.fields.subject} {trace.fields.visit}" for trace in traces]
    pairs = zip(names, traces, strict=True)
    return positions[
        np.array(
            [word in name.casefold() or in_conditions(condition_of(t.fields)) for name, t in pairs], bool
        )
    ]
