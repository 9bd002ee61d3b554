"""What the Series workspace shows of one series, gathered from the session."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from abrviewer.analysis.batch import refresh_traces
from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.analysis.measures.norms import norm_for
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
from abrviewer.analysis.signal.waveform import prepare
from abrviewer.gui.common.theme import LIGHT, WAVE_COLOURS
from abrviewer.gui.series.waterfall import Rung, Waterfall
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.project import Project
from abrviewer.model.response import Detection, Response
from abrviewer.model.review import Annotation
from abrviewer.model.source import AUTO
from abrviewer.model.trace import conditions_of
from abrviewer.model.waves import Status, Wave

_ANSWER_WORDS = {
    Response.CLEAR: "▲ clear",
    Response.ABSENT: "○ absent",
    Response.INCONCLUSIVE: "■ inconclusive",
}
_ANSWER_COLOURS = {Response.CLEAR: 2, Response.ABSENT: None, Response.INCONCLUSIVE: 1}
_SMALLEST_P = 1e-6  # stronger evidence is drawn at this height, so that the levels near threshold stay apart


@dataclass(frozen=True)
class SeriesView:
    session: ReviewSession
    members: list[int]
    reviews: list[Annotation]
    detections: dict[int, Detection]  # by position; none where the study withholds the proposals

    @classmethod
    def of(cls, session: ReviewSession, members: list[int]) -> "SeriesView":
        detections = {}
        if members and not session.project.settings.options.withhold_proposals:
            refresh_traces(session.project, AUTO, members)
            results = {position: session.project.result(AUTO, position) for position in members}
            detections = {position: result.detection for position, result in results.items() if result}
        return cls(
            session, members, [session.reviews.annotation(position) for position in members], detections
        )

    def rungs(self) -> list[Rung]:
        project, rungs = self.session.project, []
        waveforms = prepare(
            [project.traces[position] for position in self.members], project.settings.protocol
        )
        captions = self._captions()
        described = zip(self.members, waveforms, self.reviews, strict=True)
        for level_db, group in groupby(described, lambda each: each[1].trace.fields.level_db):
            repeats = sorted(
                group,
                key=lambda each: (
                    each[0] != self.session.cursor.position,
                    -(each[1].trace.fields.sweep_count or 0),
                ),
            )
            rungs.append(
                Rung(
                    level_db or 0.0,
                    [each[0] for each in repeats],
                    [each[1] for each in repeats],
                    repeats[0][2],
                    captions[level_db or 0.0],
                    self._expected_v_ms(repeats[0][0]),
                )
            )
        return rungs

    def verdict(self) -> tuple[Verdict, str]:
        project = self.session.project
        if own := set_threshold(project, self.session.examiner.name, self.members):
            return own, f"Threshold: {own} (set by you)"
        withheld = project.settings.options.withhold_proposals
        if withheld or is_finished(project, self.session.examiner.name, self.members):
            marked = marked_threshold(project, self.session.examiner.name, self.members)
            return marked, f"Threshold: {marked} (from your marks)" if marked.kind else "Threshold: not set"
        proposed = provisional_threshold(project, self.session.examiner.name, self.members)
        return proposed, f"Threshold: {proposed} (proposed)"

    def evidence(self) -> Figure | None:
        """Each answer has a shape of its own, and the captions of the waterfall name them."""
        tested = {
            at: detection for at, detection in self.detections.items() if detection.response_p is not None
        }
        if not tested:
            return None
        at, answers = np.array(list(tested)), np.array([detection.response for detection in tested.values()])
        levels = np.array([level_of(self.session.project, position) for position in tested])
        p_values = np.array([detection.response_p for detection in tested.values()], float)
        strength = -np.log10(np.maximum(p_values, _SMALLEST_P))
        layers = [
            Layer(Kind.GUIDE, levels[[0, -1]], np.zeros(2), colour=None),
            Layer(Kind.LINE, levels, strength, colour=None, hollow=True),
        ]
        for answer, colour in _ANSWER_COLOURS.items():
            own, hollow = answers == answer, answer is Response.ABSENT
            layers.append(Layer(Kind.POINTS, levels[own], strength[own], "", colour, at[own], hollow=hollow))
        return Figure("Evidence of a response", "Level (dB)", "−log₁₀ p", layers)

    def _captions(self) -> dict[float, str]:
        """The program's answer at each level, and under it the examiner's once they have confirmed one."""
        project, captions = self.session.project, {}
        detected = detected_answers(project, self.members) if self.detections else {}
        for level_db, own in marked_answers(project, self.session.examiner.name, self.members).items():
            lines = [_ANSWER_WORDS[detected[level_db]]] if detected.get(level_db) else []
            if own:
                lines.append(f"you: {own.word}")
            captions[level_db] = "\n".join(lines)
        return captions

    def _expected_v_ms(self, position: int) -> float | None:
        detection = self.detections.get(position)
        return detection.expected_v_ms if detection and detection.response is Response.INCONCLUSIVE else None

    def latencies(self) -> Figure:
        project, layers = self.session.project, []
        fields = [project.traces[position].fields for position in self.members]
        levels = np.array([each.level_db for each in fields], float)
        for wave in sorted(
            {Wave.I, Wave.III, Wave.V, self.session.cursor.wave} & set(project.settings.options.waves)
        ):
            norms = [norm_for(project.settings.norms, f"{wave.name}_latency_ms", each) for each in fields]
            low, high = np.array([(norm.low, norm.high) if norm else (None, None) for norm in norms], float).T
            if (known := np.isfinite(low + high)).any():
                middle, half = (low + high)[known] / 2, (high - low)[known] / 2
                layers.append(
                    Layer(Kind.LINE, levels[known], middle, "", WAVE_COLOURS[wave], spread=half, hollow=True)
                )
            marks = [review.marks[wave] for review in self.reviews]
            times = np.array(
                [mark.peak_ms if mark.status is Status.PRESENT else None for mark in marks], float
            )
            layers.append(
                Layer(Kind.LINKED, levels, times, wave.name, WAVE_COLOURS[wave], np.array(self.members))
            )
        return Figure("Latency against level", "Level (dB)", "Latency (ms)", layers)

    def for_print(self, normalised: bool = False, zoom: float = 1.0) -> tuple[Waterfall, str]:
        project, plot = self.session.project, Waterfall(LIGHT)
        plot.show_rungs(self.rungs(), -1, normalised, zoom, reframe=True)
        for index in range(len(plot.rungs)):
            plot.show_marks(index, project.settings.options.waves, None, self.session.cursor.wave)
        plot.show_threshold(self.verdict()[0])
        name = series_name(project, self.members)
        simulated = project.traces[self.members[0]].simulation
        plot.entitle(plot.plot, f"{name} (simulated)" if simulated else name)
        return plot, name


def series_name(project: Project, members: list[int]) -> str:
    trace = project.traces[members[0]]
    whose = [trace.fields.subject, trace.fields.visit]
    if project.settings.options.hide_identity:  # "before" or "after" would tell an examiner what to expect
        whose = [f"Series {trace.id[:6]}"]
    return " · ".join(filter(None, (*whose, conditions_of(trace.fields, level=False))))
