"""The examiner's gestures on marks and bounds, shared by Review, Overview and Subject."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from abrviewer.analysis.batch import refresh_proposal
from abrviewer.analysis.editing import marking
from abrviewer.analysis.editing.snapping import Landmarks
from abrviewer.analysis.evaluate import LiveFit
from abrviewer.analysis.picking.anyway import propose_anyway
from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.session.history import AT_ONCE
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.edits import SetAnnotation
from abrviewer.model.errors import EditRefused
from abrviewer.model.progress import Progress, silent
from abrviewer.model.response import Detection, Response
from abrviewer.model.review import Annotation, Reading, Result, State
from abrviewer.model.waves import Complex, Landmark, Status, Wave

Gesture = Callable[[Annotation], Annotation]
_SEARCH_FROM_MS = 0.3  # for a first mark with no earlier one to follow


@dataclass(frozen=True)
class Shown:
    waveform: Waveform
    annotation: Annotation
    result: Result
    detection: Detection | None = None

    def reading(self, wave: Wave) -> Reading:
        """A wave that nobody has marked may have a Gaussian, so that its neighbours' come out right.

        Showing that Gaussian would suggest a mark to an examiner from whom proposals are withheld.
        """
        unmarked = self.annotation.marks[wave].status is Status.UNMARKED
        stand_in = unmarked and self.result.group_of(wave) is Complex.WHOLE
        return Reading() if stand_in else self.result.readings[wave]


class _Preview(NamedTuple):
    action: str
    gesture: Gesture
    shown: Shown


class _Tools(NamedTuple):
    """What is worked out once for the trace on show."""

    live_fit: LiveFit
    landmarks: Landmarks


class Editor(QObject):
    """A drag is previewed from the review as it stood before, and becomes one edit on release."""

    previewed = Signal()

    def __init__(self, session: ReviewSession) -> None:
        super().__init__(session)
        self.session = session
        self._tools: _Tools | None = None
        self._before: Annotation | None = None
        self._detection: Detection | None = None
        self._preview: _Preview | None = None
        for signal in (session.events.moved, session.events.edited, session.events.rearranged):
            signal.connect(self._forget_drag)

    @property
    def landmarks(self) -> Landmarks:
        return self._current_tools().landmarks

    @property
    def waveform(self) -> Waveform:
        return self.landmarks.waveform

    def shown(self) -> Shown:
        if self._preview:
            return self._preview.shown
        reviews, position = self.session.reviews, self.session.cursor.position
        return Shown(self.waveform, reviews.annotation(position), reviews.result(position), self.detection())

    def detection(self) -> Detection | None:
        """The program's answer on the trace on show, unless the study withholds it with the proposals."""
        project, position = self.session.project, self.session.cursor.position
        if project.settings.options.withhold_proposals:
            return None
        refresh_proposal(project, self.session.examiner.name, position)
        return project.proposal_result(self.session.examiner.name, position).detection

    # ---- Drags

    def begin(self) -> None:
        self.session.events.leaving.emit()
        self.session.store.check_writable()
        self._before, self._detection = (
            self.session.reviews.annotation(self.session.cursor.position),
            self.detection(),
        )

    def preview(self, action: str, gesture: Gesture) -> None:
        if self._before is None:
            return
        try:
            annotation = gesture(self._before)
        except EditRefused as refusal:  # the drag rests at its last good place
            self.session.events.hinted.emit(str(refusal))
            return
        if not self._preview or annotation != self._preview.shown.annotation:
            result = self._current_tools().live_fit.evaluate(annotation)
            self._preview = _Preview(
                action, gesture, Shown(self.waveform, annotation, result, self._detection)
            )
            self.previewed.emit()

    def finish(self) -> None:
        preview = self._preview
        self._forget_drag()
        try:
            if preview:
                self.edit(preview.action, preview.gesture)
        finally:
            self.previewed.emit()

    def abandon(self) -> None:
        self._forget_drag()
        self.previewed.emit()

    # ---- Edits

    def edit(self, action: str, gesture: Gesture, positions: Iterable[int] | None = None) -> None:
        at = [self.session.cursor.position] if positions is None else list(positions)
        self.session.events.leaving.emit()
        self.session.sign_in.require()

        def changes(progress: Progress) -> list[SetAnnotation]:
            made = []
            for count, position in enumerate(at):
                made += self._change(position, gesture(self.session.reviews.annotation(position)))
                progress(count, len(at))
            return made

        self.session.history.do(
            action, self.session.jobs.run(action, changes) if len(at) > AT_ONCE else changes(silent)
        )

    def commit(self, action: str, reviews: dict[int, Annotation]) -> None:
        self.session.history.do(
            action, [change for each in reviews.items() for change in self._change(*each)]
        )

    def placing(self, wave: Wave, landmark: Landmark, time_ms: float, snap: bool) -> tuple[str, Gesture]:
        landmarks, settings = self.landmarks, self.session.project.settings
        time_ms = landmarks.waveform.span_ms.clip(time_ms)
        time_ms = landmarks.snap(time_ms, landmark) if snap else landmarks.waveform.nearest_ms(time_ms)
        if landmark is Landmark.TROUGH:
            return f"Move the trough of {wave.title}", lambda review: marking.place_trough(
                review, wave, time_ms
            )
        return f"Move {wave.title}", lambda review: marking.place_peak(
            review, wave, time_ms, landmarks, settings
        )

    def nudge(self, direction: int, one_sample: bool) -> None:
        """A wave that has no mark yet gets one: by its neighbour's side, or at the first candidate."""
        self.session.sign_in.require()
        position, wave, landmark = self.session.cursor.place
        marks = self.session.reviews.annotation(position).marks
        now_ms = marks[wave].time_ms(landmark)
        if now_ms is None:
            earlier = marks[: wave + 1] if landmark is Landmark.TROUGH else marks[:wave]
            peaks_ms = [mark.peak_ms for mark in earlier if mark.peak_ms is not None]
            time_ms = self.landmarks.following(max(peaks_ms, default=_SEARCH_FROM_MS), landmark, 1)
        elif one_sample:
            time_ms = now_ms + direction * self.waveform.step_ms
        else:
            time_ms = self.landmarks.following(now_ms, landmark, direction)
        self.edit(*self.placing(wave, landmark, time_ms, snap=False))

    def strike(self, status: Status) -> None:
        wave = self.session.cursor.wave
        if self.session.cursor.landmark is Landmark.TROUGH and status is Status.ABSENT:
            self.edit(
                f"Remove the trough of {wave.title}", lambda review: marking.place_trough(review, wave, None)
            )
        else:
            self.edit(
                f"Call {wave.title} {status.name.lower()}",
                lambda review: marking.strike(review, wave, status),
            )

    def accept(self, positions: Iterable[int] | None = None) -> None:
        options = self.session.project.settings.options

        def accepted(review: Annotation) -> Annotation:
            unmarked = [wave.title for wave in options.waves if review.marks[wave].status is Status.UNMARKED]
            if unmarked and options.withhold_proposals:
                raise EditRefused(
                    f"First mark {', '.join(unmarked)}, or press Delete for a wave that is absent."
                )
            if positions is None:
                return marking.accept_singly(review, options.waves)
            return marking.accept_in_bulk(review, options.waves)

        self.edit("Accept", accepted, positions)

    def propose(self) -> None:
        self.require_proposals()
        project, position = self.session.project, self.session.cursor.position
        fresh, detection = self.session.reviews.proposal(position), self.detection()
        unclear = detection is not None and detection.response is not Response.CLEAR
        # The first press shows the waves that there would be, and the second goes back.
        if unclear and self.session.reviews.annotation(position).marks == fresh.marks:
            lessons = project.study_lessons + project.taught_lessons(self.session.examiner.name)
            fresh = propose_anyway(project.traces[position], project.settings.protocol, lessons)
            self.session.events.hinted.emit(
                "No clear response was found here: these are only the likeliest peaks."
            )
        self.edit(
            "Propose again", lambda old: replace(fresh, note=old.note, threshold=old.threshold, mode=old.mode)
        )

    def require_proposals(self) -> None:
        if self.session.project.settings.options.withhold_proposals:
            raise EditRefused("This study withholds the proposals.")

    def commands(self) -> dict[str, Callable[[], object]]:
        return {
            "earlier": lambda: self.nudge(-1, one_sample=False),
            "later": lambda: self.nudge(1, one_sample=False),
            "sample_earlier": lambda: self.nudge(-1, one_sample=True),
            "sample_later": lambda: self.nudge(1, one_sample=True),
            "absent": lambda: self.strike(Status.ABSENT),
            "unscorable": lambda: self.strike(Status.UNSCORABLE),
            "propose": self.propose,
        }

    def _change(self, position: int, review: Annotation) -> list[SetAnnotation]:
        session = self.session
        if review.state is State.REVIEWED:  # it stays finished, with whatever followed the edit
            review = marking.accept(review, session.project.settings.options.waves)
        return (
            []
            if review == session.reviews.annotation(position)
            else [session.project.annotate(session.examiner.name, position, review)]
        )

    def _forget_drag(self) -> None:
        self._before = self._preview = None

    def _current_tools(self) -> _Tools:
        project = self.session.project
        trace = project.traces[self.session.cursor.position]
        tools = self._tools
        if tools and tools.live_fit.waveform.trace is trace and tools.live_fit.settings is project.settings:
            return tools
        live_fit = LiveFit(trace, project.settings)
        self._tools = _Tools(live_fit, Landmarks(live_fit.waveform))
        return self._tools
