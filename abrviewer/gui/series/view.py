"""What a waterfall shows of one series, gathered from the session."""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from abrviewer.analysis.batch import refresh_traces
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.threshold import (
    detected_answers,
    is_finished,
    level_of,
    marked_answers,
    marked_threshold,
    provisional_threshold,
    set_threshold,
)
from abrviewer.analysis.measures.threshold_rule import Verdict
from abrviewer.analysis.signal.artefact import artefacts_of_ms
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.gui.common.theme import LIGHT
from abrviewer.gui.plots.marks import extent_uv, usual_view_ms
from abrviewer.gui.series.rung import Level, Rung
from abrviewer.gui.series.waterfall import Frame, Waterfall
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.column import finite_or_none
from abrviewer.model.project import Project
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation
from abrviewer.model.source import AUTO
from abrviewer.model.trace import conditions_of

_ANSWER_WORDS = {
    Response.CLEAR: "▲ clear",
    Response.ABSENT: "○ absent",
    Response.INCONCLUSIVE: "■ inconclusive",
}
_ANSWER_COLOURS = {Response.CLEAR: 2, Response.ABSENT: None, Response.INCONCLUSIVE: 1}
_SMALLEST_P = 1e-6  # stronger evidence is drawn at this height, so that the levels near threshold stay apart


class ShownThreshold(NamedTuple):
    verdict: Verdict
    words: str


class _Detected(NamedTuple):
    response: Response
    p_value: float  # NaN where there was no test
    expected_v_ms: float


@dataclass(frozen=True, eq=False)
class SeriesView:
    """True until the next edit. Moving the cursor changes only which repeat of a level has the marks."""

    session: ReviewSession
    members: list[int]
    levels: list[Level]
    reviews: Mapping[int, Annotation]  # by position
    artefact_ends_ms: dict[int, float] = field(default_factory=dict)  # of the traces drawn so far

    @classmethod
    def of(
        cls, session: ReviewSession, members: list[int], reviews: Mapping[int, Annotation] | None = None
    ) -> "SeriesView":
        """`reviews` are those that the examiner sees, if the caller has them already."""
        if reviews is None:
            reviews = {position: session.reviews.annotation(position) for position in members}
        return cls(session, members, levels_of(session.project, members), reviews)

    def after_edit(self, reviews: Mapping[int, Annotation]) -> "SeriesView":
        """The waveforms stay the same objects, by which a waterfall knows that it need not draw them."""
        return replace(self, reviews=reviews)

    @property
    def has_threshold(self) -> bool:
        """A lone level has none, and nor has a series of masker levels."""
        project = self.session.project
        return len(self.levels) > 1 and len(project.series(self.members[0])) > 1

    def rungs(self) -> list[Rung]:
        current = self.session.cursor.position
        marked = {
            current if current in level.waveforms else next(iter(level.waveforms)): level
            for level in self.levels
        }
        new = {at: level.waveforms[at] for at, level in marked.items() if at not in self.artefact_ends_ms}
        self.artefact_ends_ms.update(zip(new, artefacts_of_ms(list(new.values())), strict=True))
        return [self._rung(level, position) for position, level in marked.items()]

    @cached_property
    def threshold(self) -> ShownThreshold:
        project = self.session.project
        if own := set_threshold(project, self.session.examiner.name, self.members):
            return ShownThreshold(own, f"Threshold: {own} (set by you)")
        if not self._detected or is_finished(project, self.session.examiner.name, self.members):
            marked = marked_threshold(project, self.session.examiner.name, self.members)
            words = f"Threshold: {marked} (from your marks)" if marked.kind else "Threshold: not set"
            return ShownThreshold(marked, words)
        proposed = provisional_threshold(project, self.session.examiner.name, self.members)
        return ShownThreshold(proposed, f"Threshold: {proposed} (proposed)")

    def evidence(self) -> Figure | None:
        """Each answer has the shape that the captions of the waterfall give it."""
        tested = {at: each for at, each in self._detected.items() if not math.isnan(each.p_value)}
        if not tested:
            return None
        at, answers = np.array(list(tested)), np.array([detection.response for detection in tested.values()])
        levels = np.array([level_of(self.session.project, position) for position in tested])
        p_values = np.array([detection.p_value for detection in tested.values()], float)
        strength = -np.log10(np.maximum(p_values, _SMALLEST_P))
        layers = [
            Layer(Kind.GUIDE, levels[[0, -1]], np.zeros(2), colour=None),
            Layer(Kind.LINE, levels, strength, colour=None, hollow=True),
        ]
        for answer, colour in _ANSWER_COLOURS.items():
            own, hollow = answers == answer, answer is Response.ABSENT
            layers.append(
                Layer(Kind.POINTS, levels[own], strength[own], answer.word, colour, at[own], hollow=hollow)
            )
        ear = self.session.project.traces[self.members[0]].fields.ear
        return Figure(f"Evidence of a response: {ear_title(ear).lower()}", "Level (dB)", "−log₁₀ p", layers)

    def for_print(
        self,
        normalised: bool = False,
        zoom: float = 1.0,
        overlaid: Sequence[Level] = (),
        overlaid_visit: str = "",
    ) -> Waterfall:
        project, plot = self.session.project, Waterfall(LIGHT)
        frame = Frame.around([*self.levels, *overlaid])
        plot.show_rungs(self.rungs(), -1, normalised, zoom, reframe=True, frame=frame, overlaid=overlaid)
        for index in range(len(plot.rungs)):
            plot.show_marks(index, project.settings.options.waves)
        plot.join_marks()
        plot.show_threshold(self.threshold.verdict if self.has_threshold else None)
        name = series_name(project, self.members)
        if overlaid:
            name = f"{name}; dashed: {overlaid_visit}"
        simulated = project.traces[self.members[0]].simulation
        plot.entitle(plot.plot, f"{name} (simulated)" if simulated else name)
        return plot

    @cached_property
    def _detected(self) -> dict[int, _Detected]:
        """By position. Empty where the study withholds the proposals."""
        project = self.session.project
        if project.settings.options.withhold_proposals:
            return {}
        refresh_traces(project, AUTO, self.members)
        rows = project.current_results(AUTO, np.array(self.members))
        return {
            position: _Detected(
                Response(row["response"]), float(row["response_p"]), float(row["expected_v_ms"])
            )
            for position, row in zip(self.members, rows, strict=True)
        }

    def _rung(self, level: Level, position: int) -> Rung:
        detected = self._detected.get(position)
        unclear = detected is not None and detected.response is Response.INCONCLUSIVE
        return Rung(
            level,
            position,
            self.reviews[position],
            self._captions[level.level_db or 0.0],
            finite_or_none(detected.expected_v_ms) if detected and unclear else None,
            self.artefact_ends_ms[position],
        )

    @cached_property
    def _captions(self) -> dict[float, str]:
        """The program's answer at each level, with a tick if the examiner agrees, or else theirs under it."""
        project, captions = self.session.project, {}
        detected = detected_answers(project, self.members) if self._detected else {}
        for level_db, own in marked_answers(project, self.session.examiner.name, self.members).items():
            lines = [_ANSWER_WORDS[detected[level_db]]] if detected.get(level_db) else []
            if own and own is detected.get(level_db):
                lines = [f"{_ANSWER_WORDS[own]} ✓"]  # a second line would crowd a series of twenty levels
            elif own:
                lines.append(f"you: {own.word}")
            captions[level_db] = "\n".join(lines)
        return captions


def levels_of(project: Project, members: list[int]) -> list[Level]:
    """In the order of `members`."""
    by_level: dict[float | None, dict[int, Waveform]] = defaultdict(dict)
    waveforms = prepare([project.traces[position] for position in members], project.settings.protocol)
    for position, waveform in zip(members, waveforms, strict=True):
        by_level[waveform.trace.fields.level_db][position] = waveform

    def level(level_db: float | None, repeats: dict[int, Waveform]) -> Level:
        most_sweeps_first = sorted(repeats, key=lambda at: -(repeats[at].trace.fields.sweep_count or 0))
        extents_uv = [extent_uv(each, usual_view_ms(each)) for each in repeats.values()]
        height_uv = statistics.median(extent.high - extent.low for extent in extents_uv)
        return Level(level_db, {position: repeats[position] for position in most_sweeps_first}, height_uv)

    return [level(level_db, repeats) for level_db, repeats in by_level.items()]


def ear_title(ear: str) -> str:
    return {"right": "Right ear", "left": "Left ear", "both": "Both ears"}.get(ear, "Ear not known")


def series_name(project: Project, members: list[int]) -> str:
    trace = project.traces[members[0]]
    whose = [trace.fields.subject, trace.fields.visit]
    if project.settings.options.hide_identity:  # "before" or "after" would tell an examiner what to expect
        whose = [f"Series {trace.id[:6]}"]
    return " · ".join(filter(None, (*whose, conditions_of(trace.fields, level=False))))
